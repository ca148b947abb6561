#include <doctest/doctest.h>
#include <fmt/format.h>

#include "frontend/compile.hpp"
#include "ir/actions.hpp"
#include "ir/expectation.hpp"
#include "solver/dynamics/dynamics.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::spudd_test {
namespace {

const std::string head = "(variables (x on off) (y 1 2 3))\n";
const std::string idle = "action idle x (SAMEx) y (SAMEy) endaction\n";

frontend::Compiled compile(const std::string& text, const frontend::CompileOptions& options = {}) {
  return frontend::compile_text(text, frontend::Language::spudd, options);
}

solver::StepResult step(const ir::Model& model, const ir::State& state, std::size_t action) {
  return solver::Stepper(model).step(state, {{model.action_variable(action), 1}});
}

ir::Error failure(const std::string& text, const frontend::CompileOptions& options = {}) {
  try {
    compile(text, options);
  } catch (const ir::Error& error) {
    return error;
  }
  return {ir::Fault::internal, "compiled", "it compiled"};
}

std::string summary(const std::vector<ir::Diagnostic>& diagnostics, ir::Severity severity) {
  std::string text;
  for (const ir::Diagnostic& found : diagnostics) {
    if (found.severity != severity) continue;
    text += fmt::format("{}{} {}:{}", text.empty() ? "" : ", ", found.code,
                        found.origin ? found.origin->line : 0, found.origin ? found.origin->column : 0);
  }
  return text;
}

std::string errors(const std::string& text) {
  return summary(failure(text).diagnostics(), ir::Severity::error);
}

double start_chance(const ir::Model& model, const ir::State& state) {
  ir::ExprPool pool = model.pool;
  std::vector<ir::ExprId> matches;
  for (std::size_t i = 0; i < state.size(); ++i) {
    matches.push_back(pool.has_value(ir::var_id(i), model.variables[i].domain, state[i]));
  }
  const ir::ExprId all = pool.make(ir::Op::all, matches);
  const ir::ExprId chance = ir::Expectation(model, model.initial, pool).of(all);
  return pool.value(chance);
}

TEST_CASE("spudd: every way to write a CPD gives the same probabilities") {
  for (const std::string cpd : {"(x (on (0.25 0.75)) (off (1 0)))", "(x (off (1, 0)) (on (.25, 7.5e-1)))",
                                "(x (on (x' (off (0.75)) (on (0.25)))) (off (x' (on (1)) (off (0)))))",
                                "(x' (on (x (on (0.25)) (off (1)))) (off (x (on (0.75)) (off (0)))))",
                                "(named)", "[+ [* (0.25) (SAMEx)] (x (on (0 0.75)) (off (1 -0.25)))]"}) {
    CAPTURE(cpd);
    const ir::Model model = compile(head + "dd named (x (on (0.25 0.75)) (off (1 0))) enddd\n" +
                                    fmt::format("action a x {} y (SAMEy) endaction", cpd))
                                .model;
    CHECK(step(model, {0, 1}, 0).next[0][0] == doctest::Approx(0.25));
    CHECK(step(model, {1, 1}, 0).next[0][0] == doctest::Approx(1));
    CHECK(step(model, {1, 1}, 0).next[1][1] == doctest::Approx(1));
  }
}

TEST_CASE("spudd: a tree may test another primed variable, and unnormalised may come last") {
  const ir::Model model =
      compile(head + "action a y (x' (on (2 2 0)) (off (0 0 5))) x (1 3) endaction unnormalised").model;
  CHECK(step(model, {0, 0}, 0).next[1] == std::vector{0.125, 0.125, 0.75});
}

TEST_CASE("spudd: a step earns the reward less the cost, and takes exactly one action") {
  const ir::Model model = compile(head + R"(
      action a 2 x (SAMEx) y (SAMEy) cost [+ (x (on (1)) (off (0))) (x (on (1)) (off (0)))] endaction
      action b x (SAMEx) y (SAMEy) cost (x (on (1)) (off (0))) endaction
      action c x (SAMEx) y (SAMEy) endaction
      reward (y (1 (10)) (2 (20)) (3 (30))) discount 0.5 horizon 7 tolerance 0.1)")
                              .model;
  CHECK(step(model, {0, 1}, 0).reward == 16);
  CHECK(step(model, {0, 1}, 1).reward == 19);
  CHECK(step(model, {0, 1}, 2).reward == 20);
  CHECK(ir::list_actions(model, 10).value_or(std::vector<ir::Action>()).size() == 3);
  CHECK_FALSE(solver::Stepper(model).step({0, 0}, {}).legal);
  CHECK(model.objective.discount == 0.5);
  CHECK(model.objective.horizon == 7);
}

TEST_CASE("spudd: the default model is what most actions share, however they spell it") {
  const ir::Model model = compile(head + R"(
      action a x (0.5 0.5) y (0.2 0.3 0.5) endaction
      action b x (x (on (1 0)) (off (0 1))) y (y' (3 (0.5)) (2 (0.3)) (1 (0.2))) endaction
      action c x (SAMEx) y (1 0 0) endaction)")
                              .model;
  const auto actions = ir::list_actions(model, 10).value_or(std::vector<ir::Action>());
  CHECK(ir::effects(model, actions) == std::vector<ir::Scope>{{ir::var_id(0)}, {}, {ir::var_id(1)}});
}

TEST_CASE("spudd: init is any joint distribution, and uniform where it says nothing") {
  CHECK(start_chance(compile(head + idle).model, {1, 2}) == doctest::Approx(1.0 / 6));
  CHECK(start_chance(compile(head + "init (x (on (0.1)) (off (0.9)))" + idle).model, {1, 2}) ==
        doctest::Approx(0.3));
  const ir::Model joint =
      compile(head + "init (y (1 (x (on (0.1)) (off (0.2)))) (2 (0)) (3 (x (on (0.7)) (off (0)))))" + idle)
          .model;
  CHECK(start_chance(joint, {0, 0}) == doctest::Approx(0.1));
  CHECK(start_chance(joint, {1, 0}) == doctest::Approx(0.2));
  CHECK(start_chance(joint, {0, 2}) == doctest::Approx(0.7));
  CHECK(start_chance(joint, {1, 2}) == 0);
}

TEST_CASE("spudd: init gets a warning only if it does not sum to 1") {
  const auto warnings = [](const std::string& init) {
    const std::string reward = "reward [* (x (on (1)) (off (0))) (y (1 (1)) (2 (0)) (3 (0)))]";
    return summary(compile(head + init + idle + reward).warnings, ir::Severity::warning);
  };
  CHECK(warnings("init (x (on (0.5)) (off (0.5)))").empty());
  CHECK(warnings("init (x (on (y (1 (0.5)) (2 (0)) (3 (0)))) (off (y (1 (0)) (2 (0.25)) (3 (0.25)))))")
            .empty());
  CHECK(warnings("init (x (on (1)) (off (1)))") == "unnormalised-init 2:6");
}

TEST_CASE("spudd: one start state may be a path through many variables") {
  std::string variables;
  std::string path = "(1)";
  std::string cpds;
  for (int i = 0; i < 60; ++i) {
    variables += fmt::format("(v{} a b)", i);
    path = fmt::format("(v{} (a (0)) (b {}))", i, path);
    cpds += fmt::format(" v{0} (SAMEv{0})", i);
  }
  const std::string text = fmt::format("(variables {}) init {} action a {} endaction", variables, path, cpds);
  CHECK(compile(text).model.initial_state() == ir::State(60, 1));
}

TEST_CASE("spudd: errors name their place") {
  const auto in_cpd = [](const char* cpd) {
    return errors(head + "action a y (SAMEy)\nx " + cpd + " endaction");
  };
  CHECK(in_cpd("(z (on (1 0)))") == "unknown-name 3:4");
  CHECK(in_cpd("(x (on (1 0)) (of (1 0)))") == "unknown-value 3:18");
  CHECK(in_cpd("(x (on (1 0)))") == "missing-branch 3:4");
  CHECK(in_cpd("(x (on (1 0)) (on (1 0)))") == "duplicate-branch 3:18");
  CHECK(in_cpd("(1 0 0)") == "leaf-size 3:3");
  CHECK(in_cpd("(0.5 0.4)") == "invalid-distribution 3:3");
  CHECK(in_cpd("(1e999 0)") == "number-out-of-range 3:4");
  CHECK(in_cpd("(SAMEz)") == "unknown-name 3:4");
  CHECK(in_cpd("(1 0) x (1 0)") == "duplicate-name 3:9");
  CHECK(in_cpd("(1 0") == "syntax 3:8");
  CHECK(errors("") == "syntax 1:1");
  CHECK(errors("(variables (x a a) (y a) (y b))") == "duplicate-name 1:17, duplicate-name 1:27");
  CHECK(errors(head) == "no-actions 2:1");
  CHECK(errors(head + idle + idle) == "duplicate-name 3:8");
  CHECK(errors(head + "action a x (1 0)\n" + idle) == "syntax 3:1");
  CHECK(errors(head + "dd loop (loop) enddd\n" + idle) == "cyclic-definition 2:10");
  CHECK(errors(head + idle + "reward (1 2)") == "leaf-size 3:8");
  CHECK(errors(head + idle + "init (0)") == "invalid-distribution 3:6");
  CHECK(errors(head + idle + "init (x' (on (1)) (off (0)))") == "not-yet-known 3:6");
  CHECK(errors(head + idle + "discount 2 horizon 1.5") == "invalid-discount 3:10, invalid-horizon 3:20");
  CHECK(failure(head + "(observations (o a b))").fault() == ir::Fault::unsupported);
}

TEST_CASE("spudd: one run reports an error in each statement, and suggests names") {
  const ir::Error error = failure(
      "(variables (wet yes no))\ndd broken (wet (yes (1) enddd\naction a wet (broken) endaction\n"
      "action b wett (1 0) endaction\nreward (wet (yes (1)) (no (0))))\n");
  CHECK(summary(error.diagnostics(), ir::Severity::error) == "syntax 2:25, unknown-name 4:10, syntax 5:32");
  CHECK(error.diagnostics().at(1).message.ends_with("did you mean 'wet'?"));
}

TEST_CASE("spudd: a leaf that is invalid for some parents, or a missing CPD, is a warning") {
  const frontend::Compiled compiled =
      compile(head + "action a\nx (x (on (1 0)) (off (0.5 0.4))) endaction reward [+ (SAMEx) (SAMEy)]");
  const std::string warnings = summary(compiled.warnings, ir::Severity::warning);
  CHECK(warnings.starts_with("missing-cpd 2:8, invalid-distribution 3:22"));
}

TEST_CASE("spudd: limits refuse, and shared trees cost no more than their text") {
  std::string deep = head + idle + "reward ";
  for (int i = 0; i < 100000; ++i) deep += "[+ ";
  CHECK(failure(deep).fault() == ir::Fault::limit);
  CHECK(failure(head + idle, {.limits = {{"domain-size", 2}}}).fault() == ir::Fault::limit);
  CHECK(failure(head + idle, {.limits = {{"ground-variables", 2}}}).fault() == ir::Fault::limit);

  std::string variables;
  std::string actions;
  for (int i = 0; i < 300; ++i) {
    variables += fmt::format("(v{} a b)", i);
    actions += fmt::format(" action a{} endaction", i);
  }
  CHECK(failure("(variables " + variables + ")" + actions, {.limits = {{"grounding-work", 50000}}}).fault() ==
        ir::Fault::limit);

  std::string doubling = head + "dd d0 (0.5 0.5) enddd\n";
  for (int i = 0; i < 100; ++i)
    doubling += fmt::format("dd d{0} (x (on (d{1})) (off (d{1}))) enddd\n", i + 1, i);
  CHECK(step(compile(doubling + "action a x (d100) y (SAMEy) endaction").model, {0, 0}, 0).next[0][0] == 0.5);
}

CORPUS_TEST_CASE("spudd: in the competition's sysadmin, an action changes at most one variable") {
  const std::string path = testing::corpus_path("spudd/competition/sysadmin_inst_mdp__1.spudd");
  const ir::Model model = frontend::compile_files({path}).model;
  const auto actions = ir::list_actions(model, 100).value_or(std::vector<ir::Action>());
  CHECK(actions.size() == 11);
  for (const ir::Scope& changed : ir::effects(model, actions)) CHECK(changed.size() <= 1);
}

}  // namespace
}  // namespace fmdp::spudd_test
