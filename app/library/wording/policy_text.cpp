#include "app/library/wording/policy_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>

#include "app/library/wording/numbers.hpp"

namespace fmdp::app {
namespace {

std::string entry_text(const ir::Model& model, const solver::Factor& factor, std::size_t position) {
  std::vector<ir::Setting> settings;
  for (std::size_t i = 0; i < factor.scope.size(); position /= factor.sizes[i++]) {
    settings.push_back({factor.scope[i], static_cast<ir::Value>(position % factor.sizes[i])});
  }
  return settings.empty() ? "constant" : condition_text(model, settings);
}

std::string printable_lines(const std::string& text) {
  std::string result;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) result += ir::printable(line) + "\n";
  return result;
}

}  // namespace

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

PolicyText word_policy(const PolicyData& policy, std::size_t most_rows) {
  PolicyText text =
      std::visit([&](const auto& kind) { return word_kind(policy.ir(), kind, most_rows); }, policy.policy);
  if (text.rows_are != PolicyText::Rows::terms) return text;
  for (const auto& [term, weight] : text.terms.terms)
    text.rows.push_back({term, fmt::format("{:+.6g}", weight)});
  text.omitted = text.terms.omitted;
  return text;
}

std::string plain_text(const PolicyText& text) {
  constexpr std::size_t widest_column = 88, indentation = 2;
  std::size_t width = 0;
  for (const PolicyText::Row& row : text.rows) {
    const std::size_t size = indentation * row.depth + row.when.size();
    if (size <= widest_column && !row.then.empty()) width = std::max(width, size);
  }
  std::string result = printable_lines(text.introduction);
  for (const std::string& line : text.grid) result += ir::printable(line) + "\n";
  for (const PolicyText::Row& row : std::span(text.rows).first(text.grid.empty() ? text.rows.size() : 0)) {
    const std::string when = std::string(indentation * (row.depth + 1), ' ') + row.when + ":";
    result +=
        ir::printable(row.then.empty() ? when
                                       : fmt::format("{:<{}}  {}", when, indentation + width + 1, row.then)) +
        "\n";
  }
  if (text.omitted > 0) result += fmt::format("  ... and {}\n", counted(text.omitted, "more line"));
  return result + printable_lines(text.conclusion);
}

}  // namespace fmdp::app
