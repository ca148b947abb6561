#include "solver/methods/exact/pruned_search.hpp"

#include <algorithm>
#include <cmath>
#include <ratio>

#include "solver/presolve/reward_range.hpp"
#include "solver/regions/leaf_bound.hpp"
#include "solver/regions/region_bound.hpp"
#include "solver/tabular/search_graph.hpp"

namespace fmdp::solver {
namespace {

class PrunedSearch final : public SearchGraph {
 public:
  using Heuristic = std::function<double(const ir::State&, std::uint32_t step)>;

  PrunedSearch(const ir::Model& model, const Relevance& relevance, const ExactLimits& limits,
               Heuristic heuristic, const ir::Budget& budget)
      : SearchGraph(model, compile_successors(model, relevance.ignored, budget), relevance.idle_actions,
                    budget),
        limits_(limits),
        heuristic_(std::move(heuristic)),
        merger_(model, relevance.contexts),
        key_(packer_.words() + 1),
        numbers_(key_.size(), budget) {
    add_start(compile_start(model, relevance.ignored, budget));
  }

  // Backs up each node that the best choices reach, children first. False once that changes nothing.
  bool sweep() {
    constexpr double converged_share = 1e-12;  // Of the largest value.
    ++sweeps_;
    reached_.clear();
    double largest = 0, change = 0;
    has_grown_ = false;
    for (std::size_t start = 0; start < children_of(branches_[0]).size(); ++start) {
      for (visit(children_of(branches_[0])[start]); !path_.empty();) {
        const auto [node, branch, child] = path_.back();
        if (child < children_of(branches_[branch]).size()) {
          visit(children_of(branches_[branch])[path_.back().next_child++]);
          continue;
        }
        path_.pop_back();
        const double before = nodes_[node].upper;
        const Branch& best = back_up(node);
        has_grown_ = has_grown_ || &best != &branches_[branch];
        if (nodes_[node].upper != before) change = std::max(change, before - nodes_[node].upper);
        if (std::isfinite(nodes_[node].upper)) largest = std::max(largest, std::abs(nodes_[node].upper));
        reached_.emplace_back(node, branches_[branch].action);
      }
    }
    if (bound() == -HUGE_VAL) throw too_many_states(model_, size(), limits_);
    return has_grown_ || change > converged_share * largest;
  }

  // The actions that the last sweep took in each merged state, at any step.
  StateGraph policy_graph(const Relevance& relevance) {
    KeyTable states(packer_.words(), budget_);
    std::vector<std::vector<ir::Action>> taken;
    for (const auto& [node, number] : reached_) {
      const auto [state, is_new] = states.insert(numbers_.key(node).data());
      if (is_new) taken.emplace_back();
      if (std::ranges::count(taken[state], graph_.actions[number]) == 0)
        taken[state].push_back(graph_.actions[number]);
    }
    const ActionsOf actions_of = [&](const ir::State& state) -> std::span<const ir::Action> {
      packer_.pack(state, key_.data());
      const std::optional<std::uint32_t> found = states.find(key_.data());
      return found ? std::span(taken[*found]) : std::span<const ir::Action>();
    };
    return explore(model_, relevance, actions_of, model_.objective.horizon, {limits_.bytes / 2}, budget_);
  }

 private:
  struct Visit {
    std::uint32_t node, branch, next_child = 0;
  };

  // A node stands for all that merge, but keeps the first real state: the regions know no other kind.
  std::uint32_t node_of(std::uint32_t state, std::uint32_t step) override {
    const std::optional<int> horizon = model_.objective.horizon;
    const bool has_ended = horizon && std::cmp_equal(step, *horizon);
    std::ranges::fill(key_, 0);
    if (!has_ended) merge(state);
    key_.back() = horizon ? step : 0;
    const auto [number, is_new] = numbers_.insert(key_.data());
    if (is_new)
      nodes_.push_back({.upper = has_ended ? 0 : heuristic_(unpacked(state), step),
                        .state = state,
                        .step = step,
                        .is_solved = has_ended});
    return number;
  }

  void merge(std::uint32_t state) {
    std::ranges::copy(graph_.states.key(state), key_.begin());
    merger_.merge(key_.data());
  }

  void visit(std::uint32_t node) {
    if (std::exchange(nodes_[node].visits, sweeps_) == sweeps_ || nodes_[node].is_solved) return;
    if (++visits_ % rows_per_check == 0) check_limits();
    if (nodes_[node].branch_count > 0) {
      path_.push_back({node, static_cast<std::uint32_t>(&back_up(node) - branches_.data())});
      return;
    }
    has_grown_ = true;
    merge(nodes_[node].state);
    const StateMerger own = merger_;
    expand(node, [&](const ir::Action& action) { return !own.is_idle(action); });
    if (nodes_[node].is_solved) {
      nodes_[node].upper = -HUGE_VAL;
    } else {
      back_up(node);
    }
  }

  void check_limits() const {
    constexpr double work_per_visit = 300, work_per_node = 1500;
    constexpr double copies = 2;  // The policy's graph comes on top.
    budget_.check("searching from the start");
    if (copies * static_cast<double>(bytes() + numbers_.bytes() + bytes_of(reached_)) > limits_.bytes ||
        work_per_visit * static_cast<double>(visits_) + work_per_node * static_cast<double>(size()) >
            limits_.work)
      throw too_many_states(model_, size(), limits_);
  }

  const ExactLimits& limits_;
  Heuristic heuristic_;
  StateMerger merger_;
  std::vector<std::uint64_t> key_;  // A merged state, and then the step where there is a horizon.
  KeyTable numbers_;
  std::vector<Visit> path_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> reached_;  // Nodes, with their actions.
  std::uint32_t sweeps_ = 0;
  std::size_t visits_ = 0;
  bool has_grown_ = false;  // Or has changed its mind.
};

}  // namespace

PrunedGraph search_from_start(const ir::Model& model, const Relevance& relevance, const ExactLimits& limits,
                              const SolveOptions& options) {
  constexpr double heuristic_share = 0.3, most_heuristic_seconds = 3;
  constexpr std::size_t deepest = 64;  // Each step keeps a value for every state of every region.
  const ir::Budget& budget = options.budget;
  const ir::Objective& objective = model.objective;
  const double most_reward = tight_reward_range(model).high;
  const PrunedSearch::Heuristic by_rewards = [&](const ir::State&, std::uint32_t step) {
    const double steps = objective.horizon ? *objective.horizon - static_cast<double>(step) : HUGE_VAL;
    const double most = most_reward * objective.discounted_steps(steps);
    return most + 1e-12 * std::abs(most);
  };
  // The first steps show at little cost whether a step has too many outcomes.
  constexpr int trial_sweeps = 3;
  std::optional<PrunedSearch> search(std::in_place, model, relevance, limits, by_rewards, budget);
  for (int sweep = 0; sweep < trial_sweeps; ++sweep) search->sweep();

  const double seconds = std::min({heuristic_share * limits.work / std::nano::den,
                                   heuristic_share * budget.seconds_left(), most_heuristic_seconds});
  const std::unique_ptr<Ladder> ladder = climbed_ladder(model, seconds, options);
  const RegionValues values = ladder->values(deepest);
  if (!std::isfinite(values.bound)) throw too_many_states(model, search->size(), limits);
  LeafBound leaves(ladder->local(), ladder->graph(), values, budget);
  const auto by_regions = [&](const ir::State& state, std::uint32_t step) {
    if (leaves.is_absorbing(state)) return 0.0;
    return std::min(by_rewards(state, step), step < leaves.steps() ? leaves(state, step) : HUGE_VAL);
  };
  search.emplace(model, relevance, limits, by_regions, budget);
  while (search->sweep()) budget.check("searching from the start");
  return {search->policy_graph(relevance), search->bound(), search->size()};
}

}  // namespace fmdp::solver
