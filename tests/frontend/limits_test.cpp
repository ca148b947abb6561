#include <atomic>

#include "tests/frontend/compiling.hpp"

namespace fmdp::testing {
namespace {

std::string with_state(const std::string& text) { return "state x: 0..9 = 7;\n" + text; }

std::string chain_of_definitions(int length, const std::string& link) {
  std::string text = "def f0(k) = k;";
  for (int i = 1; i <= length; ++i) {
    const std::string before = "f" + std::to_string(i - 1) + "(k)";
    text += "def f" + std::to_string(i) + "(k) = " + before + (link.empty() ? "" : link + before) + ";";
  }
  return text + "reward f" + std::to_string(length) + "(x);";
}

void check_refused(const Refusal& refusal, const std::string& limit) {
  INFO(refusal.text);
  CHECK(refusal.exit == 4);
  CHECK(refusal.code() == limit);
  CHECK(refusal.mentions("--limit " + limit + "="));
  CHECK(refusal.errors.at(0).origin != nullptr);
}

}  // namespace

TEST_CASE("the standard limits refuse with a place and a way out") {
  const std::vector<std::pair<std::string, std::string>> excesses{
      {"nesting-depth", "reward " + repeated("(", 100000) + "x" + repeated(")", 100000) + ";"},
      {"nesting-depth", "reward " + repeated("not ", 100000) + "true;"},
      {"nesting-depth", "reward " + repeated("-", 100000) + "x;"},
      {"nesting-depth", repeated("if true: ", 100000) + "reward x;"},
      {"call-depth", chain_of_definitions(1001, "")},
      {"ground-variables", "state y(1..10000, 1..10000): bool;"},
      {"ground-variables", "action a(i: 1..10000, j: 1..10000) {}"},
      {"domain-size", "state y: 0..1e12 = 0;"},
      {"table-size", "const w(1..1e5, 1..1e5) = 0;"},
      {"table-size", "state y(1..99): bool; basis cluster(y(i) for i in 1..99);"},
      {"grounding-work", "reward sum(i for i in 1..1e12);"},
  };
  for (const auto& excess : excesses) check_refused(refusal_of(with_state(excess.second)), excess.first);
  std::string blanks;
  blanks.resize(64'000'001, ' ');
  check_refused(refusal_of(blanks), "file-size");
}

TEST_CASE("each limit can be moved") {
  const std::vector<std::pair<std::string, std::string>> modest{
      {"file-size", "reward x;"},
      {"nesting-depth", "reward " + repeated("(", 20) + "x" + repeated(")", 20) + ";"},
      {"call-depth", chain_of_definitions(20, "")},
      {"ground-variables", "state y(1..20): bool;"},
      {"domain-size", "state y: 1..20;"},
      {"table-size", "const w(1..4, 1..5) = 0;"},
      {"grounding-work", "for i in 1..5, j in 1..5: reward x;"},
  };
  for (const auto& each : modest) {
    check_refused(refusal_of(with_state(each.second), {.limits = {{each.first, 10}}}), each.first);
    CHECK(refusal_of(with_state(each.second), {.limits = {{each.first, 1000}}}).exit == 0);
  }
  CHECK(refusal_of(with_state(""), {.limits = {{"depth", 10}}}).exit == 2);
}

TEST_CASE("imports nest only so deep") {
  const ModelFolder folder;
  std::string last = folder.write("0.fmdp", with_state(""));
  for (int i = 1; i <= 65; ++i)
    last = folder.write(std::to_string(i) + ".fmdp", "import \"" + std::to_string(i - 1) + ".fmdp\";");
  check_refused(refusal_from([&] { frontend::compile_files({last}); }), "import-depth");
  CHECK(frontend::compile_files({last}, {.limits = {{"import-depth", 65}}}).model.state_count == 1);
}

TEST_CASE("a raised limit does not overflow the stack") {
  const std::string deep = "reward " + repeated("(", 300000) + "x" + repeated(")", 300000) + ";";
  CHECK(refusal_of(with_state(deep), {.limits = {{"nesting-depth", 1e9}}}).code() == "stack-size");
}

TEST_CASE("long is not deep") {
  constexpr int length = 5000;
  constexpr int depth = FMDP_SANITIZED ? 200 : 900;  // Sanitizers make stack frames several times larger.
  CHECK(reward_at(model_of(with_state("reward x" + repeated(" + x", length) + ";")), {2}) ==
        2 * (length + 1));
  std::string chain = "state y: 0..9999 = 0; reward ";
  for (int i = 0; i < length; ++i)
    chain += "if y == " + std::to_string(i) + " then " + std::to_string(2 * i) + " else ";
  CHECK(reward_at(model_of(chain + "0;"), {length - 1}) == 2 * (length - 1));
  CHECK(reward_at(model_of(with_state(repeated("if false { reward 1; } else ", length) + "{ reward 2; }")),
                  {0}) == 2);
  CHECK(reward_at(model_of(with_state("reward " + repeated("(", depth) + "x" + repeated(")", depth) + ";")),
                  {3}) == 3);
}

TEST_CASE("definitions that double at each link take no exponential time") {
  CHECK(reward_at(model_of(with_state(chain_of_definitions(40, " + "))), {1}) == 0x1p40);
}

TEST_CASE("the expressions that are built count as work, unlike those that fold away") {
  const auto terms = [](const std::string& term) {
    return refusal_of(with_state("reward x + sum(" + term + " for i in 1..1e4);"),
                      {.limits = {{"grounding-work", 3e5}}});
  };
  CHECK(terms("i * i").exit == 0);
  check_refused(terms("i * x"), "grounding-work");
}

TEST_CASE("the arguments that are kept with a result count as work") {
  std::string parameters = "k";
  for (int i = 0; i < 500; ++i) parameters += ", idle" + std::to_string(i);
  const auto calls = [&](int terms) {
    return refusal_of(with_state("def f(" + parameters + ") = sum(k for i in 1.." + std::to_string(terms) +
                                 "); for j in 1..100: reward x * f(j" + repeated(", 0", 500) + ");"),
                      {.limits = {{"grounding-work", 1.5e5}}});
  };
  CHECK(calls(1).exit == 0);  // Too cheap to be kept.
  check_refused(calls(70), "grounding-work");
}

TEST_CASE("grounding honours the time limit, the memory limit and an interrupt") {
  const std::string endless = with_state("for i in 1..1e6, j in 1..1e6: reward x * i + j;");
  const auto under = [&](const ir::Budget& budget) {
    return refusal_of(endless, {.limits = {{"grounding-work", 1e18}}, .budget = budget});
  };
  CHECK(under(ir::Budget(0.02)).code() == "time-limit");
  CHECK(under(ir::Budget(ir::Budget::unlimited, 1e6)).code() == "memory-limit");
  const std::string few_nodes = with_state("for i in 1..1e5: reward x;");
  CHECK(refusal_of(few_nodes, {.budget = ir::Budget(ir::Budget::unlimited, 1e6)}).code() == "memory-limit");
  const std::atomic<bool> interrupted = true;
  CHECK(under(ir::Budget(ir::Budget::unlimited, 0, &interrupted)).exit == 130);
}

}  // namespace fmdp::testing
