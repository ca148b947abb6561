#include "app/library/wording/policy_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "app/library/wording/expression_text.hpp"
#include "app/library/wording/numbers.hpp"
#include "ir/state_packer.hpp"
#include "solver/agents/table_agent.hpp"

namespace fmdp::app {
namespace {

std::string default_behaviour(const ir::Model& model) {
  const std::string name = ir::describe_action(model, {});
  return model.constraints.empty() ? name : name + " if that is legal, or else the first legal action";
}

WeightedTerms largest_weights(const std::vector<double>& weights, std::size_t most,
                              const std::function<std::string(std::size_t)>& term) {
  std::vector<std::size_t> order(weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t i) { return !(std::abs(weights[i]) > 0); });
  const std::size_t shown = std::min(most, order.size());
  std::ranges::partial_sort(order, order.begin() + static_cast<std::ptrdiff_t>(shown), {},
                            [&](std::size_t i) { return std::pair(-std::abs(weights[i]), i); });
  WeightedTerms largest{.omitted = order.size() - shown};
  for (const std::size_t i : std::span(order).first(shown)) largest.terms.push_back({term(i), weights[i]});
  return largest;
}

std::string entry_text(const ir::Model& model, const solver::Factor& factor, std::size_t position) {
  std::vector<ir::Setting> settings;
  for (std::size_t i = 0; i < factor.scope.size(); position /= factor.sizes[i++]) {
    settings.push_back({factor.scope[i], static_cast<ir::Value>(position % factor.sizes[i])});
  }
  return settings.empty() ? "constant" : condition_text(model, settings);
}

WeightedTerms largest_entries(const ir::Model& model, const solver::FactoredValue& value, std::size_t most) {
  std::vector<double> entries;
  std::vector<std::size_t> starts;
  for (const solver::Factor& factor : value) {
    starts.push_back(entries.size());
    entries.insert(entries.end(), factor.table.begin(), factor.table.end());
  }
  return largest_weights(entries, most, [&](std::size_t entry) {
    const std::size_t owner = std::ranges::upper_bound(starts, entry) - starts.begin() - 1;
    return entry_text(model, value[owner], entry - starts[owner]);
  });
}

PolicyText word_decision_list(const ir::Model& model, const solver::DecisionList& list,
                              std::size_t most_rows) {
  PolicyText text{fmt::format("A decision list of {}. The first that applies decides.",
                              counted(list.rules.size(), "rule"))};
  for (const auto& rule : std::span(list.rules).first(std::min(most_rows, list.rules.size()))) {
    text.rows.push_back({rule.condition.empty() ? "otherwise" : "if " + condition_text(model, rule.condition),
                         ir::describe_action(model, list.actions[rule.action])});
  }
  text.omitted = list.rules.size() - text.rows.size();
  if (list.rules.empty()) {
    text.introduction =
        fmt::format("A decision list with no rules. In every state: {}.", default_behaviour(model));
  } else if (!list.rules.back().condition.empty()) {
    text.conclusion = fmt::format("Otherwise: {}.", default_behaviour(model));
  }
  return text;
}

// "push(2) (3 to 40 steps left); do nothing (1 to 2 steps left)"
std::string choices_text(const ir::Model& model, const solver::TablePolicy& table, std::size_t row) {
  const std::size_t first = table.offsets[row];
  const std::size_t last = table.offsets[row + 1] - 1;
  std::string text;
  for (std::size_t end = last + 1; end > first;) {
    std::size_t start = end - 1;
    while (start > first && table.choices[start - 1] == table.choices[start]) --start;
    std::string action = ir::describe_action(model, table.actions[table.choices[start]]);
    if (text.empty() && start == first) return action;
    const std::uint32_t most = end > last ? table.steps[last] : table.steps[end] - 1;
    const std::string from = table.steps[start] < most ? fmt::format("{} to ", table.steps[start]) : "";
    text += fmt::format("{}{} with {}{} left", text.empty() ? "" : "; ", action, from, counted(most, "step"));
    end = start;
  }
  return text;
}

constexpr std::size_t most_variables_in_full = 5;

std::string table_state_text(const ir::Model& model, const ir::Scope& ignored, const ir::State& state) {
  const bool in_full = model.state_count - ignored.size() <= most_variables_in_full;
  std::vector<ir::Setting> shown;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (std::ranges::binary_search(ignored, ir::var_id(i))) continue;
    if (in_full || state[i] != model.variables[i].default_value) shown.push_back({ir::var_id(i), state[i]});
  }
  if (shown.empty()) return in_full ? "always" : "at the defaults";
  return "if " + condition_text(model, shown);
}

PolicyText word_table(const ir::Model& model, const solver::TablePolicy& table, std::size_t most_rows) {
  const std::size_t count = table.rows.size();
  PolicyText text{fmt::format("A table of {}.", counted(count, "state"))};
  if (!table.ignored.empty()) {
    text.introduction +=
        fmt::format(" It ignores {} that cannot matter.", counted(table.ignored.size(), "variable"));
  }
  if (model.state_count - table.ignored.size() > most_variables_in_full) {
    text.introduction += " Variables that are not named have their default.";
  }
  const ir::StatePacker packer(model);
  ir::State state(model.state_count);
  for (std::size_t i = 0; i < std::min(most_rows, count); ++i) {
    packer.unpack(table.states.data() + i * packer.words(), state);
    text.rows.push_back(
        {table_state_text(model, table.ignored, state), choices_text(model, table, table.rows[i])});
  }
  text.omitted = count - text.rows.size();
  if (const std::string elsewhere = fallback_text(model, table); !elsewhere.empty())
    text.conclusion = fmt::format("Where the table has no entry, it falls back on {}.", elsewhere);
  return text;
}

std::string introduce_greedy(const solver::GreedyPolicy& policy) {
  const std::string features = counted(policy.features.size(), "feature");
  const std::string choice =
      policy.search_work == 0
          ? "A greedy policy. It takes the legal action with the best reward plus value one step ahead"
          : fmt::format("A policy that searches ahead through up to {} for each decision",
                        counted(policy.search_work, "state"));
  if (policy.mlp.width > 0) {
    return fmt::format("{}.\nA neural network with layers of {} and {} units values a state from its {}.",
                       choice, policy.mlp.width, solver::Mlp::second_width, features);
  }
  return fmt::format("{}.\nA state's value is a weighted sum of {}, largest weight first:", choice, features);
}

}  // namespace

std::string fallback_text(const ir::Model& model, const solver::TablePolicy& table) {
  if (table.fallback) return "a fitted look-ahead, which may not be optimal";
  return solver::answers_everywhere(model, table) ? "" : "the default: " + default_behaviour(model);
}

WeightedTerms largest_terms(const PolicyData& policy, std::size_t most) {
  const ir::Model& model = policy.ir();
  if (const auto* list = std::get_if<solver::DecisionList>(&policy.policy)) {
    return largest_entries(model, list->value, most);
  }
  if (const auto* coordinated = std::get_if<solver::CoordinatedPolicy>(&policy.policy)) {
    return largest_entries(model, coordinated->value, most);
  }
  const auto* greedy = std::get_if<solver::GreedyPolicy>(&policy.policy);
  if (greedy == nullptr) return {};
  return largest_weights(greedy->weights, most, [&](std::size_t i) {
    const ir::ExprId feature = greedy->features[i];
    return feature == ir::ExprPool::one ? "constant" : expression_text(model, greedy->pool, feature);
  });
}

PolicyText word_policy(const PolicyData& policy, std::size_t most_rows) {
  const ir::Model& model = policy.ir();
  if (const auto* list = std::get_if<solver::DecisionList>(&policy.policy)) {
    return word_decision_list(model, *list, most_rows);
  }
  if (const auto* table = std::get_if<solver::TablePolicy>(&policy.policy)) {
    return word_table(model, *table, most_rows);
  }
  const WeightedTerms largest = largest_terms(policy, most_rows);
  PolicyText text{.omitted = largest.omitted};
  for (const auto& [term, weight] : largest.terms)
    text.rows.push_back({term, fmt::format("{:+.6g}", weight)});
  if (const auto* greedy = std::get_if<solver::GreedyPolicy>(&policy.policy)) {
    text.introduction = introduce_greedy(*greedy);
  } else if (std::holds_alternative<solver::CoordinatedPolicy>(policy.policy)) {
    text.introduction =
        "A coordinated policy. It takes the legal joint action with the best reward plus value one step "
        "ahead.\n"
        "A state's value is the sum of the terms that apply, largest first:";
  } else if (std::holds_alternative<solver::RandomPolicy>(policy.policy)) {
    text.introduction = "The random policy. In every state it draws one of the legal actions.";
  } else {
    text.introduction = fmt::format("The default policy. In every state: {}.", default_behaviour(model));
  }
  return text;
}

std::string plain_text(const PolicyText& text) {
  constexpr std::size_t widest_column = 88;
  std::size_t width = 0;
  for (const PolicyText::Row& row : text.rows) {
    if (row.when.size() <= widest_column) width = std::max(width, row.when.size());
  }
  std::string result;
  for (std::size_t start = 0; start <= text.introduction.size();) {
    const std::size_t end = std::min(text.introduction.find('\n', start), text.introduction.size());
    result += ir::printable(text.introduction.substr(start, end - start)) + "\n";
    start = end + 1;
  }
  for (const PolicyText::Row& row : text.rows) {
    result += ir::printable(fmt::format("  {:<{}}  {}", row.when + ":", width + 1, row.then)) + "\n";
  }
  if (text.omitted > 0) result += fmt::format("  ... and {}\n", counted(text.omitted, "more line"));
  if (!text.conclusion.empty()) result += ir::printable(text.conclusion) + "\n";
  return result;
}

}  // namespace fmdp::app
