#include "solver/regions/expansion.hpp"

#include <algorithm>
#include <cmath>

#include "solver/regions/leaf_bound.hpp"
#include "solver/tabular/search_graph.hpp"

namespace fmdp::solver {
namespace {

class Expansion final : public SearchGraph {
 public:
  Expansion(const LocalModel& local, const RegionGraph& graph, const RegionValues& leaves,
            const ir::Budget& budget)
      : SearchGraph(local.model, local.step, local.idle_actions, budget),
        leaves_(local, graph, leaves, budget),
        numbers_(1, budget) {
    add_start(local.start);
  }

  // Expands one leaf. False if none is left that could lower the bound.
  bool deepen() {
    path_.clear();
    std::optional<std::uint32_t> at = likeliest_child(branches_[0]);
    if (!at) return false;
    for (; at; at = nodes_[*at].is_solved ? std::nullopt : likeliest_child(back_up(*at))) {
      path_.push_back(*at);
      ++nodes_[*at].visits;
      if (nodes_[*at].branch_count > 0) continue;
      expand(*at);
      break;
    }
    for (auto node = path_.rbegin(); node != path_.rend(); ++node) {
      if (!nodes_[*node].is_solved) nodes_[*node].is_solved = !likeliest_child(back_up(*node));
    }
    return true;
  }

 private:
  std::uint32_t node_of(std::uint32_t state, std::uint32_t step) override {
    const std::uint64_t key = std::uint64_t{step} << 32U | state;
    const auto [number, is_new] = numbers_.insert(&key);
    if (!is_new) return number;
    const ir::State& values = unpacked(state);
    const auto horizon = static_cast<std::size_t>(model_.objective.horizon.value_or(0));
    const bool has_ended = (horizon > 0 && step == horizon) || leaves_.is_absorbing(values);
    nodes_.push_back({.upper = has_ended ? 0 : leaves_(values, step),
                      .state = state,
                      .step = step,
                      .is_solved = has_ended || (step + 1 == leaves_.steps() && step + 1 != horizon)});
    return number;
  }

  std::optional<std::uint32_t> likeliest_child(const Branch& branch) const {
    const std::span<const double> chances = graph_.chances_of(branch.outcome);
    std::optional<std::uint32_t> best;
    double best_claim = -1;
    for (std::uint32_t i = 0; i < chances.size(); ++i) {
      const std::uint32_t child = children_of(branch)[i];
      const double claim = chances[i] / (1 + nodes_[child].visits);
      if (!nodes_[child].is_solved && claim > best_claim)
        std::tie(best, best_claim) = std::pair(child, claim);
    }
    return best;
  }

  LeafBound leaves_;
  KeyTable numbers_;  // Of the nodes, by step and state.
  std::vector<std::uint32_t> path_;
};

}  // namespace

double expand_from_start(const LocalModel& local, const RegionGraph& graph, const RegionValues& leaves,
                         std::size_t most_nodes, double least_gain, const ir::Budget& budget) {
  double bound = leaves.bound;
  if (!std::isfinite(bound)) return bound;
  within_limits([&] {
    Expansion expansion(local, graph, leaves, budget);
    // Gains come about as the logarithm of the size.
    constexpr std::size_t first_review = 50'000, review_growth = 3;
    std::size_t review = first_review;
    for (double reviewed = bound; expansion.size() < most_nodes && expansion.deepen() && !budget.expired();) {
      bound = std::min(bound, expansion.bound());
      if (expansion.size() < review) continue;
      if (std::exchange(reviewed, bound) - bound < least_gain) break;
      review *= review_growth;
    }
    bound = std::min(bound, expansion.bound());
    return true;
  });
  return bound;
}

}  // namespace fmdp::solver
