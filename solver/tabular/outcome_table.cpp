#include "solver/tabular/outcome_table.hpp"

#include <bit>

#include "solver/core/limits.hpp"

namespace fmdp::solver {
namespace {

constexpr std::uint32_t not_listed = UINT32_MAX;

std::uint64_t extend_sequence(KeyTable& links, std::uint64_t before, std::uint64_t item) {
  const std::uint64_t link[] = {before, item};
  return links.insert(link).first + 1;
}

}  // namespace

OutcomeTable::OutcomeTable(const ir::Model& model, StateGraph& graph, const ir::Budget& budget,
                           std::function<void(double)> reserve, std::span<const Context> contexts)
    : graph_(graph),
      budget_(budget),
      reserve_(std::move(reserve)),
      packer_(model),
      merger_(model, contexts),
      supports_(2, budget),
      spreads_(2, budget),
      lists_(packer_.words() + 1, budget),
      outcomes_(1, budget),
      fixed_(packer_.words() + 1) {}

std::size_t OutcomeTable::bytes() const {
  return supports_.bytes() + spreads_.bytes() + lists_.bytes() + outcomes_.bytes() +
         bytes_of(successors_of_list_) + bytes_of(chances_of_spread_) + bytes_of(numbers_of_outcomes_);
}

// One outcome can have millions of successors.
void OutcomeTable::check_budget(std::size_t successor) const {
  if ((successor + 1) % cheap_per_check == 0) budget_.check("listing the reachable states");
}

// Shared draws are the caller's to fix and to pack.
void OutcomeTable::read_independent(const Dynamics& dynamics) {
  open_.clear();
  for (const Dynamics::Draw& draw : dynamics.draws()) {
    if (draw.shared) continue;
    const auto state = static_cast<std::uint32_t>(draw.state);
    if (from_ != nullptr && from_->ignores(state)) {
      packer_.set(fixed_.data(), state, 0);
      continue;
    }
    if (draw.certain) {
      packer_.set(fixed_.data(), state, dynamics.certain_value(draw));
      continue;
    }
    const std::size_t before = open_.size();
    for (ir::Value value = dynamics.next_value(draw, 0); value < draw.size;
         value = dynamics.next_value(draw, value + 1)) {
      const double chance = dynamics.chance(draw, value);
      if (chance > 0) open_.push_back({state, value, chance});
    }
    const bool decided = open_.size() == before + 1;
    packer_.set(fixed_.data(), state, decided ? open_.back().value : 0);
    if (decided) open_.pop_back();
  }
}

double OutcomeTable::count_combinations() const {
  double count = 1;
  for (std::size_t first = 0, end = 0; first < open_.size(); first = end) {
    while (end < open_.size() && open_[end].state == open_[first].state) ++end;
    count *= static_cast<double>(end - first);
  }
  return count;
}

// Appends every combination of the open draws to the listed states and chances.
void OutcomeTable::expand(double chance) {
  reserve_(count_combinations());
  const std::size_t words = packer_.words();
  const std::size_t start = listed_chances_.size();
  listed_chances_.push_back(chance);
  listed_states_.insert(listed_states_.end(), fixed_.begin(), fixed_.end() - 1);
  for (std::size_t first = 0, end = 0; first < open_.size(); first = end) {
    while (end < open_.size() && open_[end].state == open_[first].state) ++end;
    const std::size_t count = listed_chances_.size() - start;
    listed_chances_.resize(start + count * (end - first));
    listed_states_.resize(listed_chances_.size() * words);
    for (std::size_t k = end - first; k-- > 0;) {
      const Open& open = open_[first + k];
      for (std::size_t from = start, to = start + k * count; from < start + count; ++from, ++to) {
        check_budget(to);
        listed_chances_[to] = listed_chances_[from] * open.chance;
        for (std::size_t w = 0; w < words; ++w)
          listed_states_[to * words + w] = listed_states_[from * words + w];
        packer_.set(&listed_states_[to * words], open.state, open.value);
      }
    }
  }
}

std::uint32_t OutcomeTable::append_successors() {
  const auto first = static_cast<std::uint32_t>(graph_.successors.size());
  for (std::size_t at = 0; at < listed_states_.size(); at += packer_.words()) {
    check_budget(graph_.successors.size());
    merger_.merge(&listed_states_[at]);
    graph_.successors.push_back(graph_.states.insert(&listed_states_[at]).first);
  }
  return first;
}

std::uint32_t OutcomeTable::append_chances() {
  graph_.chances.insert(graph_.chances.end(), listed_chances_.begin(), listed_chances_.end());
  return graph_.chances.size() - listed_chances_.size();
}

std::uint32_t OutcomeTable::add_independent() {
  std::uint64_t support = 0;
  std::uint64_t spread = 0;
  for (std::size_t i = 0; i < open_.size(); ++i) {
    const bool starts_draw = i == 0 || open_[i].state != open_[i - 1].state;
    support = extend_sequence(supports_, support, std::uint64_t{open_[i].state} << 32U | open_[i].value);
    spread =
        extend_sequence(spreads_, 2 * spread + starts_draw, std::bit_cast<std::uint64_t>(open_[i].chance));
  }
  fixed_.back() = support;
  const auto [list, is_new_list] = lists_.insert(fixed_.data());
  const std::uint64_t key = std::uint64_t{list} << 32U | spread;
  const auto [known, is_new] = outcomes_.insert(&key);
  if (!is_new) return numbers_of_outcomes_[known];

  chances_of_spread_.resize(spreads_.size() + 1, not_listed);
  if (is_new_list || chances_of_spread_[spread] == not_listed) expand(1);
  if (is_new_list) successors_of_list_.push_back(append_successors());
  if (chances_of_spread_[spread] == not_listed) chances_of_spread_[spread] = append_chances();
  graph_.outcomes.push_back({successors_of_list_[list], chances_of_spread_[spread],
                             static_cast<std::uint32_t>(count_combinations())});
  return numbers_of_outcomes_.emplace_back(graph_.outcomes.size() - 1);
}

// A depth-first walk over the values of the shared draws. Such outcomes are not looked up again.
std::uint32_t OutcomeTable::add_coupled(Dynamics& dynamics,
                                        const std::vector<const Dynamics::Draw*>& shared) {
  struct Level {
    double chance;
    std::size_t mark;
    ir::Value next_value;
  };
  std::vector<Level> levels{{1, 0, 0}};
  while (!levels.empty()) {
    Level& level = levels.back();
    const Dynamics::Draw* draw = levels.size() <= shared.size() ? shared[levels.size() - 1] : nullptr;
    if (draw == nullptr) {
      read_independent(dynamics);
      expand(level.chance);
    }
    if (draw != nullptr) level.next_value = dynamics.next_value(*draw, level.next_value);
    if (draw == nullptr || level.next_value == draw->size) {
      if (levels.size() > 1) dynamics.unfix(level.mark);
      levels.pop_back();
      continue;
    }
    const ir::Value value = level.next_value++;
    const double chance =
        draw->certain ? value == dynamics.certain_value(*draw) : dynamics.chance(*draw, value);
    if (!(chance > 0)) continue;
    if (draw->state >= 0) packer_.set(fixed_.data(), draw->state, value);
    levels.push_back({level.chance * chance, dynamics.fix(*draw, value), 0});
  }
  graph_.outcomes.push_back(
      {append_successors(), append_chances(), static_cast<std::uint32_t>(listed_chances_.size())});
  return graph_.outcomes.size() - 1;
}

std::uint32_t OutcomeTable::add(Dynamics& dynamics, const StateMerger* from) {
  from_ = from;
  listed_states_.clear();
  listed_chances_.clear();
  std::vector<const Dynamics::Draw*> shared;
  for (const Dynamics::Draw& draw : dynamics.draws()) {
    if (draw.shared) shared.push_back(&draw);
  }
  if (!shared.empty()) return add_coupled(dynamics, shared);
  read_independent(dynamics);
  return add_independent();
}

}  // namespace fmdp::solver
