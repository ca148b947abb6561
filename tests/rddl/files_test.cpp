// Finding the instance, its domain and its non-fluents, and what the instance sets.
#include "solver/dynamics/dynamics.hpp"
#include "tests/frontend/model_folder.hpp"
#include "tests/rddl/rddl_support.hpp"

namespace fmdp::testing {
namespace {

std::string lamp_domain(const std::string& name = "lamps", const std::string& sections = "") {
  return "domain " + name + R"( {
    reward = PAY * (sum_{?l : lamp} lit(?l));
    cpfs { lit'(?l) = press(?l); };
    requirements { concurrent, reward-deterministic };
    pvariables {
      PAY : { non-fluent, real, default = 1 };
      lit(lamp) : { state-fluent, bool, default = true };
      press(lamp) : { action-fluent, bool, default = false };
    };
    state-invariants { };
    types { lamp : object; };)" +
         sections + "}\n";
}

constexpr const char* lamp_non_fluents =
    "non-fluents three { domain = lamps; objects { lamp : {a, b, c}; }; non-fluents { PAY = 5; }; }\n";

std::string lamp_instance(const std::string& name = "first", const std::string& settings = "horizon = 4;") {
  return fmt::format(
      "instance {} {{ domain = lamps; non-fluents = three; init-state {{ ~lit(b); }}; discount = .9; {} }}\n",
      name, settings);
}

}  // namespace

TEST_CASE("an instance alone finds its domain and non-fluents, whatever else is in its folder") {
  const ModelFolder folder;
  const std::string instance = folder.write("first.rddl", lamp_instance());
  const ir::Error alone = error_from([&] { frontend::compile_files({instance}); });
  CHECK(errors_in(alone).front().code == "missing-block");

  folder.write("Z.RDDL", lamp_domain() + "instance broken { ??? }" + lamp_instance("other"));
  folder.write("nf.rddl.txt", lamp_non_fluents);
  folder.write("another.rddl", lamp_domain("lamps2"));
  folder.write("broken.rddl", "domain ( {");
  folder.write("binary.rddl", std::string("\1\0\0\0\2\3", 6));
  const frontend::Compiled compiled = frontend::compile_files({instance});
  CHECK(compiled.warnings.empty());
  CHECK(compiled.model.name == "first");
  CHECK(first_step(compiled.model).reward == 10);

  folder.write("rival.rddl", lamp_domain("lamps", "termination { };"));
  const ir::Error ambiguous = error_from([&] { frontend::compile_files({instance}); });
  CHECK(errors_in(ambiguous).front().code == "duplicate-definition");
  CHECK(frontend::compile_files({instance, folder.write("chosen.rddl", lamp_domain())}).model.state_count ==
        3);
}

TEST_CASE("a domain of another name serves, with a warning, if it is named or is the folder's domain.rddl") {
  const ModelFolder folder;
  const std::string instance = folder.write("instance0.rddl", lamp_non_fluents + lamp_instance());
  const std::string domain = folder.write("domain.rddl", lamp_domain("lights"));
  CHECK(warns(frontend::compile_files({instance}), "name-mismatch"));
  CHECK(warns(frontend::compile_files({domain, instance}), "name-mismatch"));
  CHECK(errors_in(error_from([&] { frontend::compile_files({domain}); })).front().code == "no-instance");
}

TEST_CASE("a task may hold everything twice") {
  const std::string task = lamp_domain() + lamp_non_fluents + lamp_instance();
  CHECK(first_step(compile_rddl(task + task).model).reward == 10);
}

TEST_CASE("several instances need a choice") {
  const std::string text =
      lamp_domain() + lamp_non_fluents + lamp_instance() + lamp_instance("second", "horizon = 9;");
  CHECK(compile_rddl(text, {.instance = "second"}).model.objective.horizon == 9);
  for (const char* name : {"", "third"}) {
    const ir::Error error = rddl_error(text, {.instance = name});
    CHECK(error.fault() == ir::Fault::usage);
    CHECK(mentions(errors_in(error).front(), "first, second"));
  }
}

TEST_CASE("the objective and the limit on actions") {
  const auto model = [](const std::string& settings, const frontend::CompileOptions& options = {}) {
    return compile_rddl(lamp_domain() + lamp_non_fluents + lamp_instance("i", settings), options).model;
  };
  const ir::Model limited = model("horizon = 4; max-nondef-actions = 2;");
  CHECK(limited.concurrency == 2);
  CHECK(limited.objective.discount == 0.9);
  const ir::Model free = model("horizon = pos-inf; max-nondef-actions = pos-inf;");
  CHECK_FALSE(free.concurrency);
  CHECK_FALSE(free.objective.horizon);
  CHECK(model("", {.horizon = 7}).objective.horizon == 7);
  CHECK(first_step(model("horizon = terminate-when (exists_{?l : lamp} ~lit(?l));")).reward == 0);
  CHECK(first_step(model("horizon = 4;", {.defines = {{"PAY", "-1.5"}}})).reward == -3);
}

TEST_CASE("a state-action constraint binds whether or not it reads an action") {
  const std::string constraints =
      "state-action-constraints { PAY > 0; exists_{?l : lamp} lit(?l); forall_{?l : lamp} press(?l) => "
      "~lit(?l); };";
  const ir::Model model =
      compile_rddl(lamp_domain("lamps", constraints) + lamp_non_fluents + lamp_instance()).model;
  CHECK(first_step(model, {setting_of(model, "press(b)", "true")}).legal);
  CHECK_FALSE(first_step(model, {setting_of(model, "press(a)", "true")}).legal);
  CHECK_FALSE(solver::Stepper(model).step({0, 0, 0}, {}).legal);
}

}  // namespace fmdp::testing
