// Imports, and files as people save them.
#include <functional>

#include "frontend/writers/writers.hpp"
#include "tests/frontend/compiling.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::testing {
namespace {

constexpr const char* switch_in_spudd = R"((variables (lamp-1 off on))
action press
  lamp-1 (lamp-1 (off (0.2 0.8)) (on (0 1)))
endaction
action rest
  lamp-1 (lamp-1 (off (1 0)) (on (0.5 0.5)))
endaction
reward (lamp-1 (off (0)) (on (1)))
discount 0.9
tolerance 0.1
)";

std::string replaced(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char c : text) result += c == from ? to : std::string(1, c);
  return result;
}

// ASCII text in code units of `width` bytes.
std::string widened(const std::string& text, std::size_t width, bool big_endian) {
  std::string result;
  for (const char c : text) {
    std::string unit(width, '\0');
    unit[big_endian ? width - 1 : 0] = c;
    result += unit;
  }
  return result;
}

std::string canonical_text(const std::string& path) {
  return frontend::write_fmdp(frontend::compile_files({path}).model);
}

}  // namespace

TEST_CASE("a file gives the same model however it was saved") {
  const ModelFolder folder;
  const std::map<std::string, std::string> samples{
      {".fmdp", text_of_file(project_path("examples/ring.fmdp"))},
      {".rddl", text_of_file(project_path("examples/pumps.rddl"))},
      {".spudd", switch_in_spudd}};
  for (const auto& sample : samples) {
    const std::string& text = sample.second;
    const std::string clean = canonical_text(folder.write("clean" + sample.first, text));
    const std::map<std::string, std::string> forms{
        {"byte-order mark", "\xEF\xBB\xBF" + text},
        {"UTF-16 LE", "\xFF\xFE" + widened(replaced(text, '\n', "\r\n"), 2, false)},
        {"UTF-16 BE", "\xFE\xFF" + widened(text, 2, true)},
        {"UTF-16 without a mark", widened(text, 2, false)},
        {"UTF-32", widened(text, 4, true)},
        {"Windows-1252", "// caf\xE9 \x93quoted\x94\n" + text},
        {"CRLF", replaced(text, '\n', "\r\n")},
        {"CR", replaced(text, '\n', "\r")},
        {"tabs", replaced(text, ' ', "\t")},
        {"no-break spaces", replaced(text, ' ', "\xC2\xA0")},
        {"no final newline", text.substr(0, text.size() - 1)},
        {"a last comment", text + "// the end"},
        {"Ctrl-Z", text + "\x1A"}};
    for (const auto& form : forms) {
      INFO(sample.first, ": ", form.first);
      CHECK(canonical_text(folder.write("mes modèles/" + form.first + sample.first, form.second)) == clean);
    }
    std::string upper = sample.first;
    for (char& c : upper) c = static_cast<char>(std::toupper(c));
    CHECK(canonical_text(folder.write("LOUD" + upper, text)) == clean);
    CHECK(canonical_text(folder.write("notepad" + sample.first + ".txt", text)) == clean);
  }
}

TEST_CASE("columns count characters in any encoding") {
  for (const char* text : {"\r\n/* caf\xC3\xA9 */ reward y;", "\r\n/* caf\xE9 */ reward y;"}) {
    CHECK(refusal_of(text).mentions("<text>:2:19: error"));
  }
}

TEST_CASE("what is no model is refused by name") {
  const ModelFolder folder;
  const auto refusal = [](const std::string& path) {
    return refusal_from([&] { frontend::compile_files({path}); });
  };
  CHECK(refusal(folder.write("empty.fmdp", "")).code() == "no-state");
  CHECK(refusal(folder.write("zip.fmdp", std::string("PK\3\4\0\0\xFF\xFF\xFF\xFF", 10))).code() ==
        "not-text");
  CHECK(refusal(folder.write("model.doc", "state x: bool;")).exit == 2);
  CHECK(refusal(folder.write("a.fmdp", "") + ".missing.fmdp").exit == 5);
  const Refusal missing = refusal(folder.write("b.fmdp", "\nimport \"nowhere.fmdp\";"));
  CHECK(missing.line() == 2);
  CHECK(missing.mentions("nowhere.fmdp"));
}

TEST_CASE("imports are relative, read once, and overridden by their importer") {
  const ModelFolder folder;
  folder.write("parts/base.fmdp",
               "param n = 1; state x(1..n): bool = true; reward 1; discount 0.5; horizon 3;");
  folder.write("parts/left.fmdp", R"(import "base.fmdp"; reward 10;)");
  folder.write("parts/right.fmdp", R"(import "..\parts\base.fmdp"; reward 100;)");
  const std::string top =
      folder.write("top.fmdp", R"(discount 0.75; import "parts/left.fmdp"; import "parts/right.fmdp";)");
  const ir::Model model = frontend::compile_files({top}, {{{"n", "2"}}}).model;
  CHECK(model.name == "top");
  CHECK(model.state_count == 2);
  CHECK(reward_at(model, {1, 1}) == 111);
  CHECK(model.objective.discount == 0.75);
  CHECK(model.objective.horizon == 3);
}

TEST_CASE("an import cycle is shown") {
  const ModelFolder folder;
  const std::string a = folder.write("a.fmdp", R"(import "b.fmdp";)");
  const std::string b = folder.write("b.fmdp", R"(import "a.fmdp";)");
  const Refusal refusal = refusal_from([&] { frontend::compile_files({a}); });
  CHECK(refusal.code() == "import-cycle");
  CHECK(refusal.mentions(a + " -> " + b + " -> " + a));
}

TEST_CASE("a plugin speaks an RDDL model's vocabulary") {
  const ModelFolder folder;
  const std::string rddl = project_path("examples/pumps.rddl");
  const std::string plugin = folder.write("plugin.fmdp", R"(
    for p in pump, q in pump if UPSTREAM_OF(p, q): basis cluster(flowing(p), flowing(q));
    weight 1 + flowing(p1);
    reward 10 * `FLUSH-COST` * flowing(p2);
    require not flush(p5);
    horizon inf; discount 0.5;)");
  const ir::Model plain = frontend::compile_files({rddl}).model;
  const ir::Model model = frontend::compile_files({rddl, plugin}).model;
  CHECK(model.basis_clusters.size() == 4);
  CHECK(model.basis_clusters[3] == ir::Scope{ir::var_id(2), ir::var_id(4)});
  CHECK(model.rho.size() == 1);
  CHECK(model.constraints.size() == plain.constraints.size() + 1);
  CHECK(reward_at(model, model.default_state()) == doctest::Approx(5 + 6));
  CHECK(model.concurrency == 1);
  CHECK(!model.objective.horizon);

  const std::string meddler = folder.write("meddler.fmdp", "default { flowing'(p1) = true; }");
  CHECK(refusal_from([&] { frontend::compile_files({rddl, meddler}); }).code() == "not-assignable");
}

TEST_CASE("a plugin's actions come under the imported limit, and leave the imported draws alone") {
  const ModelFolder folder;
  const std::string rddl = folder.write("coin.rddl", R"(
    domain d {
      pvariables { x : {state-fluent, bool}; unread : {interm-fluent, bool}; go : {action-fluent, bool}; };
      cpfs { unread = Bernoulli(0.3); x' = go; };
      reward = x;
    }
    instance i { domain = d; max-nondef-actions = 1; horizon = 3; discount = 1.0; })");
  CHECK(!frontend::compile_files({rddl}).model.concurrency);
  CHECK(frontend::compile_files({rddl, folder.write("more.fmdp", "action rest { reward 1; }")})
            .model.concurrency == 1);
  const std::string meddler = folder.write("meddler.fmdp", "action load { unread = true; } reward unread;");
  CHECK(refusal_from([&] { frontend::compile_files({rddl, meddler}); }).code() == "not-assignable");
}

TEST_CASE("a plugin reads enums and derived fluents") {
  const ModelFolder folder;
  folder.write("tank.rddl", R"(
    domain tank {
      types { fill-level : {@low, @very-high, @2}; };
      pvariables {
        level : { state-fluent, fill-level, default = @low };
        BONUS(fill-level) : { non-fluent, real, default = 3 };
        is-full : { derived-fluent, bool };
        pour : { action-fluent, bool, default = false };
      };
      cpfs { is-full = level == @very-high; level' = if (pour) then @very-high else level; };
      reward = is-full;
    }
    instance one { domain = tank; horizon = 2; discount = 1.0; })");
  const std::string plugin = folder.write("plugin.fmdp", R"(
    import "tank.rddl";
    basis is_full;
    for l in fill_level: basis level == l;
    reward BONUS(level) * (level == very_high) + 10 * (level == `@2`);
    require level != `2` or not pour;)");
  const ir::Model model = frontend::compile_files({plugin}).model;
  CHECK(model.basis_functions.size() == 4);
  CHECK(model.basis_functions[0] == model.basis_functions[2]);
  CHECK(reward_at(model, {1}) == 4);
  CHECK(reward_at(model, {2}) == 10);
}

TEST_CASE("a plugin speaks a SPUDD model's vocabulary") {
  const ModelFolder folder;
  folder.write("switch.dat", switch_in_spudd);
  const std::string plugin = folder.write(
      "plugin.fmdp", R"(import "switch.dat"; reward 2 * (lamp_1 == on); basis cluster(`lamp-1`);)");
  const ir::Model model = frontend::compile_files({plugin}).model;
  CHECK(model.variables[0].name == "lamp-1");
  CHECK(model.basis_clusters.size() == 1);
  CHECK(reward_at(model, {1}) == 3);
}

}  // namespace fmdp::testing
