// The printed rules are read back as a person would, and compared with what the policy does.
#include <doctest/doctest.h>

#include <map>
#include <set>

#include "app/library/wording/policy_text.hpp"
#include "fmdp/fmdp.hpp"
#include "solver/methods/exact/exact.hpp"
#include "tests/solver/one_way_model.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing::rules {
namespace {

using Labels = std::map<std::string, std::string>;  // By name.

std::vector<std::string> split(const std::string& text, const std::string& separator) {
  std::vector<std::string> parts;
  for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + separator.size()) {
    end = text.find(separator, start);
    parts.push_back(text.substr(start, end - start));
  }
  return parts;
}

bool holds(const std::string& test, const Labels& labels) {
  if (test.starts_with("not ")) return labels.at(test.substr(4)) == "false";
  if (const auto sides = split(test, " = "); sides.size() == 2) return labels.at(sides[0]) == sides[1];
  if (const auto sides = split(test, " in {"); sides.size() == 2)
    return std::ranges::count(split(sides[1].substr(0, sides[1].size() - 1), ", "), labels.at(sides[0])) == 1;
  if (test.find("..") == std::string::npos) return labels.at(test) == "true";
  const std::size_t space = test.rfind(' ');
  const std::vector<std::string> ends = split(test.substr(space + 1), "..");
  const int value = std::stoi(labels.at(test.substr(0, space)));
  return std::stoi(ends[0]) <= value && value <= std::stoi(ends[1]);
}

// "x = 9 - y" becomes "x = 7".
std::string worked_out(const std::string& action, const Labels& labels) {
  const std::vector<std::string> words = split(action, " ");
  if (std::ranges::none_of(words, [&](const std::string& word) { return labels.contains(word); }))
    return action;
  const auto number = [&](const std::string& word) {
    return std::stoi(labels.contains(word) ? labels.at(word) : word);
  };
  const int rest = words.size() == 3 ? 0 : (words[3] == "-" ? -1 : 1) * number(words[4]);
  return words[0] + " = " + std::to_string(number(words[2]) + rest);
}

// Those of the rows that apply, in order.
std::vector<std::string> read_actions(const ir::Model& model, const app::PolicyText& text,
                                      const ir::State& state, int steps_left) {
  Labels labels{{"steps left", std::to_string(steps_left)}};
  for (std::size_t i = 0; i < state.size(); ++i)
    labels[model.variables[i].name] = model.variables[i].domain.label(state[i]);
  std::vector<std::string> actions;
  for (const app::PolicyText::Row& row : text.rows) {
    const auto all_hold = [&](const std::string& tests) {
      return std::ranges::all_of(split(tests, " and "),
                                 [&](const std::string& test) { return holds(test, labels); });
    };
    const bool applies =
        row.when == "otherwise"
            ? actions.empty()
            : row.when == "always" || all_hold(row.when.substr(row.when.starts_with("if ") ? 3 : 0));
    if (applies) actions.push_back(worked_out(row.then, labels));
  }
  return actions;
}

app::PolicyText words_of(const ir::Model& model, const solver::Policy& policy, std::size_t rows = 10000) {
  return app::word_policy(app::make_policy(app::make_model(model), policy, {}).data(), rows);
}

std::vector<std::string> lines_of(const std::string& source, std::size_t rows = 100) {
  return split(solve(compile_text(source), {.method = Method::exact}).describe(rows), "\n");
}

TEST_CASE("exactly one range holds each entry of a table, and it gives the table's action") {
  std::size_t entries = 0, rows = 0, merged = 0, with_steps = 0;
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    const ir::Model model = seed % 2 == 0 ? random_model(seed) : one_way_model(seed);
    const FlatModel flat(model);
    if (std::isinf(flat.optimal_return())) continue;
    solver::ExactSolver solver(model, {});
    merged += solver.merge_states({}) ? 1 : 0;
    const solver::Policy policy = solver.list({1e8}, {}).policy;
    const app::PolicyText text = words_of(model, policy);
    REQUIRE_FALSE(text.is_abridged);
    rows += text.rows.size();
    with_steps += app::plain_text(text).find("steps left") != std::string::npos ? 1 : 0;
    const auto agent = solver::make_agent(model, policy);
    for (ir::State state : flat.states) {
      for (int left = model.objective.horizon ? 1 : 0; left <= model.objective.horizon.value_or(0); ++left) {
        if (model.has_clock && state.back() != left - 1) continue;
        try {
          const solver::Agent::Decision decision = agent->decide(state, left);
          if (decision.fallback) continue;
          ++entries;
          REQUIRE(read_actions(model, text, state, left) ==
                  std::vector{ir::describe_action(model, decision.action)});
        } catch (const ir::Error& error) {
          REQUIRE(error.fault() == ir::Fault::input);  // A dead end that the table does not hold.
        }
      }
    }
  }
  CHECK(merged > 30);
  CHECK(with_steps > 15);
  CHECK(entries > 5 * rows);
}

TEST_CASE("a list's merged rules decide as the list does") {
  std::size_t rules = 0, rows = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed, {.preconditions = seed % 2 == 0});
    const solver::Policy policy = solver::pi_method().solve(model, {}).policy;
    const app::PolicyText text = words_of(model, policy);
    rules += solver::traits_of(policy).rules;
    rows += text.rows.size();
    const auto agent = solver::make_agent(model, policy);
    for (const ir::State& state : FlatModel(model).states) {
      std::vector<std::string> actions = read_actions(model, text, state, 0);
      actions.emplace_back("do nothing");
      REQUIRE(actions[0] == ir::describe_action(model, agent->act(state, 0)));
    }
  }
  CHECK(rows > 40);
  CHECK(rows < rules * 0.7);
}

TEST_CASE("runs of states become ranges, and orders up to a level a formula") {
  const std::string shop =
      "state stock: 0..20 = 0; control order: 0..12 = 0; discount 0.9;"
      "default { stock' ~ uniform(0..20); }";
  CHECK(lines_of(shop + "cost abs(order - (if stock <= 4 then 6 else 0));") ==
        std::vector<std::string>{"A table of 21 states. Each lies in one of these ranges.",
                                 "  stock 0..4:   order = 6", "  stock 5..20:  do nothing", ""});
  CHECK(lines_of(shop + "cost abs(order - (if stock <= 4 then 9 - stock else 0));")[1] ==
        "  stock 0..4:   order = 9 - stock");
  const std::vector<std::string> cut =
      lines_of(shop + "cost abs(order - (if stock % 7 == 1 then 3 else 0));", 1);
  CHECK(cut[0].ends_with("more lines would tell more."));
  CHECK(cut[1] == "  always:  most often do nothing (85%)");  // 18 of 21.
}

TEST_CASE("two variables become a grid, where that is shorter") {
  const std::vector<std::string> lines = lines_of(
      "state x: 0..3 = 0; state y: 0..4 = 0; control u: 0..9 = 0; discount 0.9;"
      "default { x' ~ uniform(0..3); y' ~ uniform(0..4); } cost abs(u - min(x + 1, 3) * min(y, 3));");
  CHECK(lines ==
        std::vector<std::string>{"A table of 20 states.", "u, by x down and y across:", "        0 1 2 3..4",
                                 "     0: 0 1 2    3", "     1: 0 2 4    6", "  2..3: 0 3 6    9", ""});
}

}  // namespace
}  // namespace fmdp::testing::rules
