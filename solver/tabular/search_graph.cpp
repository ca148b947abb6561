#include "solver/tabular/search_graph.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "ir/actions.hpp"

namespace fmdp::solver {
namespace {

// With more in one step, a search would not get past the first few.
constexpr std::size_t most_expanded_actions = 1024;
constexpr double most_expanded_outcomes = 4096;

ir::Error too_bushy() {
  return {ir::Fault::limit, "too-many-states", "a step has too many actions or outcomes to search"};
}

}  // namespace

SearchGraph::SearchGraph(const ir::Model& model, const StepProgram& step, const ir::Scope& idle_actions,
                         const ir::Budget& budget)
    : model_(model),
      budget_(budget),
      packer_(model),
      graph_{KeyTable(packer_.words(), budget)},
      outcomes_(model, graph_, budget,
                [](double successors) {
                  if (successors > most_expanded_outcomes) throw too_bushy();
                }),
      dynamics_(model, step),
      state_(model.state_count) {
  std::optional<std::vector<ir::Action>> actions =
      ir::list_actions(model, most_expanded_actions, budget, idle_actions);
  if (!actions) throw too_bushy();
  graph_.actions = std::move(*actions);
}

void SearchGraph::add_start(const StepProgram& start) {
  Dynamics first(model_, start);
  add_branch(0, outcomes_.add(first), 0, 0);
}

const ir::State& SearchGraph::unpacked(std::uint32_t state) {
  packer_.unpack(graph_.states.key(state).data(), state_);
  return state_;
}

void SearchGraph::add_branch(double reward, std::uint32_t outcome, std::uint32_t action, std::uint32_t step) {
  branches_.push_back({reward, 0, outcome, static_cast<std::uint32_t>(children_.size()), action});
  for (const std::uint32_t state : graph_.successors_of(outcome)) children_.push_back(node_of(state, step));
  branches_.back().upper = reward + model_.objective.discount * expectation(branches_.back());
}

void SearchGraph::expand(std::uint32_t node, const std::function<bool(const ir::Action&)>& is_wanted) {
  const auto first = static_cast<std::uint32_t>(branches_.size());
  dynamics_.set_state(unpacked(nodes_[node].state));
  for (std::uint32_t i = 0; i < graph_.actions.size(); ++i) {
    const ir::Action& action = graph_.actions[i];
    if ((is_wanted && !is_wanted(action)) || !dynamics_.is_legal(action)) continue;
    if (branches_.size() % dear_per_check == 0) budget_.check("searching from the start");
    dynamics_.apply(action);
    // A reward that is not finite is an error in the step that meets it, so no return depends on its value.
    const double reward = std::isfinite(dynamics_.reward()) ? dynamics_.reward() : 0;
    const std::uint32_t outcome = outcomes_.add(dynamics_);
    const auto is_as_good = [&](const Branch& other) {
      return other.outcome == outcome && other.reward >= reward;
    };
    if (std::none_of(branches_.begin() + first, branches_.end(), is_as_good))
      add_branch(reward, outcome, i, nodes_[node].step + 1);
  }
  nodes_[node].first_branch = first;
  nodes_[node].branch_count = branches_.size() - first;
  nodes_[node].is_solved = nodes_[node].branch_count == 0;
}

// With an allowance for rounding, of the reward too.
double SearchGraph::expectation(const Branch& branch) const {
  constexpr double for_expressions = 1e4;  // Additions.
  const StateGraph::Outcome& outcome = graph_.outcomes[branch.outcome];
  double sum = 0, magnitude = 0;
  for (std::uint32_t i = 0; i < outcome.count; ++i) {
    const double upper = nodes_[children_[branch.first_child + i]].upper;
    sum += graph_.chances[outcome.first_chance + i] * upper;
    if (std::isfinite(upper)) magnitude = std::max(magnitude, std::abs(upper));  // Not a dead end.
  }
  return sum + DBL_EPSILON * (for_expressions + outcome.count) * (magnitude + std::abs(branch.reward));
}

const SearchGraph::Branch& SearchGraph::back_up(std::uint32_t node) {
  const auto own = std::span(branches_).subspan(nodes_[node].first_branch, nodes_[node].branch_count);
  for (;;) {
    Branch& best = *std::ranges::max_element(own, {}, &Branch::upper);
    const double fresh = best.reward + model_.objective.discount * expectation(best);
    if (fresh < best.upper) {
      best.upper = fresh;
      continue;
    }
    nodes_[node].upper = std::min(nodes_[node].upper, best.upper);
    return best;
  }
}

std::size_t SearchGraph::bytes() const {
  return graph_.states.bytes() + outcomes_.bytes() + bytes_of(graph_.outcomes) + bytes_of(graph_.successors) +
         bytes_of(graph_.chances) + bytes_of(nodes_) + bytes_of(branches_) + bytes_of(children_);
}

}  // namespace fmdp::solver
