#include "solver/tabular/graph_structure.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <numeric>

#include "solver/core/limits.hpp"

namespace fmdp::solver {
namespace {

constexpr const char* finding_loops = "looking for loops";

Groups choices_by_outcome(const StateGraph& graph) {
  std::vector<std::uint32_t> outcomes(graph.choices.size());
  std::ranges::transform(graph.choices, outcomes.begin(), &StateGraph::Choice::outcome);
  return {outcomes, graph.outcomes.size()};
}

}  // namespace

GraphStructure::GraphStructure(const StateGraph& graph, const ir::Budget& budget)
    : graph_(graph), budget_(budget), users_(choices_by_outcome(graph)), first_arrival_(states() + 1) {
  for (std::uint32_t state = 0; state < states(); ++state)
    owners_.resize(graph.first_choice[state + 1], state);
  for (std::size_t outcome = 0; outcome < graph.outcomes.size(); ++outcome) {
    if (outcome % rows_per_check == 0) budget.check(finding_loops);
    for (const std::uint32_t next : graph.successors_of(outcome)) ++first_arrival_[next + 1];
  }
  std::partial_sum(first_arrival_.begin(), first_arrival_.end(), first_arrival_.begin());
  budget.require_memory(sizeof(Arrival) * static_cast<double>(first_arrival_.back()), finding_loops);
  arrivals_.resize(first_arrival_.back());
  std::vector<std::size_t> ends = first_arrival_;
  for (std::uint32_t outcome = 0; outcome < graph.outcomes.size(); ++outcome) {
    if (outcome % rows_per_check == 0) budget.check(finding_loops);
    const double* chance = graph.chances_of(outcome).data();
    for (const std::uint32_t next : graph.successors_of(outcome))
      arrivals_[ends[next]++] = {outcome, static_cast<float>(*chance++)};
  }
}

bool GraphStructure::has_choice(std::uint32_t state, const ChoiceSet& allowed) const {
  const auto end = allowed.begin() + graph_.first_choice[state + 1];
  return std::find(allowed.begin() + graph_.first_choice[state], end, true) != end;
}

bool GraphStructure::is_self_loop(std::uint32_t choice) const {
  const std::span<const std::uint32_t> next = graph_.successors_of(graph_.choices[choice].outcome);
  return next.size() == 1 && next[0] == owners_[choice];
}

// With `but_self_loops`, a state that can only stay where it is counts as a dead end for the others.
void GraphStructure::drop_risks(ChoiceSet& allowed, bool but_self_loops) const {
  const auto counts = [&](std::uint32_t choice) {
    return allowed[choice] && !(but_self_loops && is_self_loop(choice));
  };
  std::vector<std::uint32_t> left(states()), ends;
  for (std::uint32_t choice = 0; choice < owners_.size(); ++choice)
    left[owners_[choice]] += counts(choice) ? 1 : 0;
  for (std::uint32_t state = 0; state < states(); ++state) {
    if (left[state] == 0) ends.push_back(state);
  }
  std::vector<bool> is_risky(graph_.outcomes.size());
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (i % rows_per_check == 0) budget_.check(finding_loops);
    for (const Arrival& arrival : arrivals_at(ends[i])) {
      if (is_risky[arrival.outcome]) continue;
      is_risky[arrival.outcome] = true;
      for (const std::uint32_t choice : users_[arrival.outcome]) {
        if (!counts(choice)) continue;
        allowed[choice] = false;
        if (--left[owners_[choice]] == 0) ends.push_back(owners_[choice]);
      }
    }
  }
}

// Of the states, and after them of the outcomes.
std::vector<std::uint32_t> GraphStructure::components_under(const ChoiceSet& allowed) const {
  std::vector<std::uint32_t> first(states() + 1), heads;
  std::vector<bool> is_used(graph_.outcomes.size());
  for (std::uint32_t choice = 0; choice < owners_.size(); ++choice) {
    if (!allowed[choice]) continue;
    ++first[owners_[choice] + 1];
    heads.push_back(states() + graph_.choices[choice].outcome);
    is_used[graph_.choices[choice].outcome] = true;
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  const auto heads_of = [&](std::uint32_t node) -> std::span<const std::uint32_t> {
    if (node < states()) return {heads.data() + first[node], heads.data() + first[node + 1]};
    return is_used[node - states()] ? graph_.successors_of(node - states())
                                    : std::span<const std::uint32_t>();
  };
  return strong_components(states() + graph_.outcomes.size(), heads_of, budget_);
}

EndComponents GraphStructure::end_components(ChoiceSet allowed) const {
  std::vector<std::uint32_t> component;
  for (bool has_dropped = true; std::exchange(has_dropped, false);) {
    drop_risks(allowed, true);
    component = components_under(allowed);
    for (std::uint32_t outcome = 0; outcome < graph_.outcomes.size(); ++outcome) {
      const std::uint32_t own = component[states() + outcome];
      const bool stays = std::ranges::all_of(graph_.successors_of(outcome),
                                             [&](std::uint32_t next) { return component[next] == own; });
      for (const std::uint32_t choice : users_[outcome]) {
        if (!allowed[choice] || (stays && component[owners_[choice]] == own)) continue;
        allowed[choice] = false;
        has_dropped = true;
      }
    }
  }
  std::vector<std::uint32_t> numbers(component.size(), UINT32_MAX), of_state(states(), UINT32_MAX);
  std::uint32_t count = 0;
  for (std::uint32_t state = 0; state < states(); ++state) {
    if (!has_choice(state, allowed)) continue;
    if (numbers[component[state]] == UINT32_MAX) numbers[component[state]] = count++;
    of_state[state] = numbers[component[state]];
  }
  Groups members(of_state, count);
  return {std::move(of_state), std::move(members), std::move(allowed)};
}

// Any chance would do in theory, but a path of long shots takes so long that its values cannot be computed.
Decisions GraphStructure::towards(const StateSet& targets, const ChoiceSet& allowed) const {
  constexpr int grades = 24;
  Decisions decisions(states(), no_choice);
  std::vector<float> chances(graph_.outcomes.size());  // Of coming to a state that is settled.
  std::vector<std::int8_t> grade_of(graph_.outcomes.size(), grades);
  std::array<std::deque<std::uint32_t>, grades> waiting;
  std::size_t settled = 0;
  const auto settle = [&](std::uint32_t state) {
    if (settled++ % rows_per_check == 0) budget_.check(finding_loops);
    for (const auto [outcome, chance] : arrivals_at(state)) {
      const float sum = chances[outcome] += chance;
      const auto grade = static_cast<std::int8_t>(std::clamp(-2 * std::log2(sum), 0.F, grades - 1.F));
      if (grade < grade_of[outcome]) waiting[grade_of[outcome] = grade].push_back(outcome);
    }
  };
  for (std::uint32_t state = 0; state < states(); ++state) {
    if (targets[state]) settle(state);
  }
  for (;;) {
    auto* const best = std::ranges::find_if(waiting, [](const auto& queue) { return !queue.empty(); });
    if (best == waiting.end()) return decisions;
    const std::uint32_t outcome = best->front();
    best->pop_front();
    for (const std::uint32_t choice : users_[outcome]) {
      const std::uint32_t state = owners_[choice];
      if (!allowed[choice] || targets[state] || decisions[state] != no_choice) continue;
      decisions[state] = choice;
      settle(state);
    }
  }
}

void GraphStructure::keep_sure(const StateSet& targets, ChoiceSet& allowed) const {
  for (bool has_dropped = true; std::exchange(has_dropped, false);) {
    avoid_dead_ends(allowed);
    const Decisions decisions = towards(targets, allowed);
    for (std::uint32_t choice = 0; choice < owners_.size(); ++choice) {
      if (!allowed[choice] || targets[owners_[choice]] || decisions[owners_[choice]] != no_choice) continue;
      allowed[choice] = false;
      has_dropped = true;
    }
  }
}

StateSet GraphStructure::reachable(const ChoiceSet& allowed) const {
  StateSet found(states());
  std::vector<bool> is_open(graph_.outcomes.size());
  for (std::vector<std::uint32_t> open{0}; !open.empty();) {
    const std::uint32_t outcome = open.back();
    open.pop_back();
    for (const std::uint32_t state : graph_.successors_of(outcome)) {
      if (found[state]) continue;
      found[state] = true;
      for (std::uint32_t choice = graph_.first_choice[state]; choice < graph_.first_choice[state + 1];
           ++choice) {
        const std::uint32_t next = graph_.choices[choice].outcome;
        if (allowed[choice] && !is_open[next]) open.push_back(next);
        is_open[next] = is_open[next] || allowed[choice];
      }
    }
  }
  return found;
}

}  // namespace fmdp::solver
