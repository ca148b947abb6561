#include "app/library/explain/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

namespace fmdp::app {

GroundName GroundName::of(const std::string& name) {
  const std::size_t open = name.find('(');
  if (open == std::string::npos || !name.ends_with(')')) return {name};
  GroundName parts{name.substr(0, open + 1), {}, ")"};
  std::istringstream list(name.substr(open + 1, name.size() - open - 2));
  for (std::string argument; std::getline(list, argument, ',');) parts.arguments.push_back(argument);
  return parts;
}

std::string GroundName::with(std::span<const std::string> others) const {
  return fmt::format("{}{}{}", head, fmt::join(others, ","), tail);
}

Column steps_left_column(int horizon) { return {"steps left", ir::Domain::integer(1, horizon)}; }

Inputs::Inputs(const ir::Model& model) : model_(model) {
  for (std::size_t i = 0; i < model.visible_state_count(); ++i) {
    if (model.hides_state) {
      add_beliefs(i);
    } else {
      add(GroundName::of(model.variables[i].name), model.variables[i].domain);
    }
  }
  if (model.objective.horizon) {
    columns_.push_back(steps_left_column(*model.objective.horizon));
    names_.push_back({columns_.back().name});
  }
  if (!model.hides_state) add_sums();
}

void Inputs::add(GroundName name, const ir::Domain& domain, bool is_percent) {
  columns_.push_back({name.with(name.arguments), domain, is_percent});
  names_.push_back(std::move(name));
}

void Inputs::add_beliefs(std::size_t variable) {
  constexpr ir::Value most_chances = 8;
  const ir::Domain& domain = model_.variables[variable].domain;
  const GroundName name = GroundName::of(model_.variables[variable].name);
  const bool is_known = std::ranges::binary_search(model_.known, ir::var_id(variable));
  if (is_known || (domain.kind == ir::Domain::Kind::integer && domain.size > most_chances)) {
    beliefs_.push_back({variable});
    return add({(is_known ? "" : "mean of ") + name.head, name.arguments, name.tail}, domain);
  }
  // Of two chances, one says all.
  for (ir::Value value = domain.size == 2 ? 1 : 0; value < domain.size; ++value) {
    const std::string test = domain.kind == ir::Domain::Kind::boolean ? "" : " = " + domain.label(value);
    beliefs_.push_back({variable, value});
    add({"P(" + name.head, name.arguments, name.tail + test + ")"}, ir::Domain::integer(0, 100), true);
  }
}

// Of each family; and of two families of integers where those are few, as in an inventory position.
void Inputs::add_sums() {
  constexpr std::size_t most_paired = 4;
  std::map<std::string, std::vector<std::size_t>> families;
  for (std::size_t i = 0; i < model_.visible_state_count(); ++i) {
    if (columns_[i].domain.kind != ir::Domain::Kind::enumeration) families[names_[i].head].push_back(i);
  }
  std::map<std::size_t, std::pair<std::string, std::vector<std::size_t>>> integers;  // In declared order.
  for (const auto& [head, members] : families) {
    const bool is_integer = columns_[members[0]].domain.kind == ir::Domain::Kind::integer;
    const std::string name = members.size() == 1 ? columns_[members[0]].name
                                                 : (is_integer ? "sum of " : "count of ") + head + "*)";
    if (members.size() > 1) add_sum(name, members);
    if (is_integer) integers[members[0]] = {name, members};
  }
  for (auto first = integers.begin(); integers.size() <= most_paired && first != integers.end(); ++first) {
    for (auto second = std::next(first); second != integers.end(); ++second) {
      std::vector<std::size_t> terms = first->second.second;
      terms.insert(terms.end(), second->second.second.begin(), second->second.second.end());
      add_sum(first->second.first + " + " + second->second.first, std::move(terms));
    }
  }
}

void Inputs::add_sum(const std::string& name, std::vector<std::size_t> terms) {
  constexpr double largest = 1e6;
  double lowest = 0, highest = 0;
  for (const std::size_t term : terms) {
    lowest += columns_[term].domain.number(0);
    highest += columns_[term].domain.number(columns_[term].domain.size - 1);
  }
  if (std::max(-lowest, highest) > largest) return;
  add({name}, ir::Domain::integer(std::llround(lowest), std::llround(highest)));
  sums_.push_back(std::move(terms));
}

std::span<const ir::Value> Inputs::read(const ir::State& state, int steps_left) {
  row_.assign(state.begin(), state.begin() + static_cast<std::ptrdiff_t>(model_.visible_state_count()));
  return complete(steps_left);
}

std::span<const ir::Value> Inputs::read(const solver::Marginals& belief, int steps_left) {
  row_.clear();
  for (const auto& [variable, value] : beliefs_) {
    const std::vector<double>& chances = belief[variable];
    double number = value ? 100 * chances[*value] : 0;
    for (std::size_t i = 0; !value && i < chances.size(); ++i) number += chances[i] * i;
    const double highest = columns_[row_.size()].domain.size - 1;
    row_.push_back(number > 0 ? static_cast<ir::Value>(std::round(std::min(number, highest))) : 0);
  }
  return complete(steps_left);
}

ir::State Inputs::state_of(std::span<const ir::Value> row) const {
  constexpr ir::Value half = 50;
  ir::State state(model_.visible_state_count());
  if (!model_.hides_state) std::copy_n(row.begin(), state.size(), state.begin());
  for (std::size_t i = 0; i < beliefs_.size(); ++i) {
    const auto& [variable, value] = beliefs_[i];
    if (!value || row[i] > half) state[variable] = value.value_or(row[i]);
  }
  model_.set_clock(state, model_.objective.horizon ? row[count_without_sums() - 1] + 1 : 0);
  return state;
}

std::span<const ir::Value> Inputs::complete(int steps_left) {
  if (model_.objective.horizon) row_.push_back(model_.objective.within_horizon(steps_left) - 1);
  for (const std::vector<std::size_t>& terms : sums_) {
    ir::Value sum = 0;
    for (const std::size_t term : terms) sum += row_[term];
    row_.push_back(sum);
  }
  return row_;
}

}  // namespace fmdp::app
