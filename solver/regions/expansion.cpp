#include "solver/regions/expansion.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "ir/actions.hpp"
#include "solver/regions/leaf_bound.hpp"
#include "solver/tabular/outcome_table.hpp"

namespace fmdp::solver {
namespace {

// With more in one step, a search would not get past the first few.
constexpr std::size_t most_expanded_actions = 1024;
constexpr double most_expanded_outcomes = 4096;

class Expansion {
 public:
  Expansion(const LocalModel& local, const RegionGraph& graph, const RegionValues& leaves,
            const ir::Budget& budget)
      : model_(local.model),
        budget_(budget),
        leaves_(local, graph, leaves, budget),
        packer_(model_),
        graph_{KeyTable(packer_.words(), budget)},
        outcomes_(model_, graph_, budget,
                  [](double successors) {
                    if (successors > most_expanded_outcomes) throw region_too_large();
                  }),
        dynamics_(model_, local.step),
        numbers_(1, budget),
        state_(model_.state_count) {
    ir::ActionSearch search(model_, budget);
    for (const ir::VarId id : local.idle_actions) search.freeze(id);
    std::optional<std::vector<ir::Action>> actions = search.list(most_expanded_actions);
    if (!actions) throw region_too_large();
    graph_.actions = std::move(*actions);
    Dynamics start(model_, local.start);
    add_branch(0, outcomes_.add(start), 0);
  }

  std::size_t size() const { return nodes_.size(); }
  double bound() { return expectation(branches_[0]); }

  // Expands one leaf. False if none is left that could lower the bound.
  bool deepen() {
    path_.clear();
    std::optional<std::uint32_t> at = likeliest_child(branches_[0]);
    if (!at) return false;
    for (; at; at = nodes_[*at].is_solved ? std::nullopt : likeliest_child(branches_[back_up(*at)])) {
      path_.push_back(*at);
      ++nodes_[*at].visits;
      if (nodes_[*at].branch_count > 0) continue;
      expand(*at);
      break;
    }
    for (auto node = path_.rbegin(); node != path_.rend(); ++node) {
      if (!nodes_[*node].is_solved) nodes_[*node].is_solved = !likeliest_child(branches_[back_up(*node)]);
    }
    return true;
  }

 private:
  struct Node {
    double upper;
    std::uint32_t first_branch = 0, branch_count = 0, visits = 0;
    bool is_solved = false;  // Nothing below it can lower it.
  };
  struct Branch {
    double reward;
    double upper;  // As it was last computed.
    std::uint32_t outcome, first_child;
  };

  std::uint32_t node_of(std::uint32_t state, std::size_t step) {
    const std::uint64_t key = std::uint64_t{step} << 32U | state;
    const auto [number, is_new] = numbers_.insert(&key);
    if (!is_new) return number;
    packer_.unpack(graph_.states.key(state).data(), state_);
    const auto horizon = static_cast<std::size_t>(model_.objective.horizon.value_or(0));
    const bool has_ended = (horizon > 0 && step == horizon) || leaves_.is_absorbing(state_);
    nodes_.push_back({.upper = has_ended ? 0 : leaves_(state_, step),
                      .is_solved = has_ended || (step + 1 == leaves_.steps() && step + 1 != horizon)});
    return number;
  }

  void add_branch(double reward, std::uint32_t outcome, std::size_t step) {
    branches_.push_back({reward, 0, outcome, static_cast<std::uint32_t>(children_.size())});
    for (const std::uint32_t state : graph_.successors_of(outcome)) children_.push_back(node_of(state, step));
    branches_.back().upper = reward + model_.objective.discount * expectation(branches_.back());
  }

  void expand(std::uint32_t node) {
    const std::uint64_t key = numbers_.key(node)[0];
    const auto first = static_cast<std::uint32_t>(branches_.size());
    packer_.unpack(graph_.states.key(static_cast<std::uint32_t>(key)).data(), state_);
    dynamics_.set_state(state_);
    for (const ir::Action& action : graph_.actions) {
      if (!dynamics_.is_legal(action)) continue;
      if (branches_.size() % dear_per_check == 0) budget_.check("expanding the first steps");
      dynamics_.apply(action);
      // A reward that is not finite is an error in the step that meets it, so no return depends on its value.
      const double reward = std::isfinite(dynamics_.reward()) ? dynamics_.reward() : 0;
      const std::uint32_t outcome = outcomes_.add(dynamics_);
      const auto is_as_good = [&](const Branch& other) {
        return other.outcome == outcome && other.reward >= reward;
      };
      if (std::none_of(branches_.begin() + first, branches_.end(), is_as_good))
        add_branch(reward, outcome, (key >> 32U) + 1);
    }
    nodes_[node].first_branch = first;
    nodes_[node].branch_count = branches_.size() - first;
    nodes_[node].is_solved = nodes_[node].branch_count == 0;
  }

  // With an allowance for rounding, of the reward too.
  double expectation(const Branch& branch) const {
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

  // Returns the best branch. Only one that looks best is brought up to date.
  std::uint32_t back_up(std::uint32_t node) {
    const auto own = std::span(branches_).subspan(nodes_[node].first_branch, nodes_[node].branch_count);
    for (;;) {
      Branch& best = *std::ranges::max_element(own, {}, &Branch::upper);
      const double fresh = best.reward + model_.objective.discount * expectation(best);
      if (fresh < best.upper) {
        best.upper = fresh;
        continue;
      }
      nodes_[node].upper = std::min(nodes_[node].upper, best.upper);
      return &best - branches_.data();
    }
  }

  std::optional<std::uint32_t> likeliest_child(const Branch& branch) const {
    const StateGraph::Outcome& outcome = graph_.outcomes[branch.outcome];
    std::optional<std::uint32_t> best;
    double best_claim = -1;
    for (std::uint32_t i = 0; i < outcome.count; ++i) {
      const std::uint32_t child = children_[branch.first_child + i];
      const double claim = graph_.chances[outcome.first_chance + i] / (1 + nodes_[child].visits);
      if (!nodes_[child].is_solved && claim > best_claim)
        std::tie(best, best_claim) = std::pair(child, claim);
    }
    return best;
  }

  const ir::Model& model_;
  const ir::Budget& budget_;
  LeafBound leaves_;
  ir::StatePacker packer_;
  StateGraph graph_;
  OutcomeTable outcomes_;
  Dynamics dynamics_;
  KeyTable numbers_;  // Of the nodes, by step and state.
  std::vector<Node> nodes_;
  std::vector<Branch> branches_;  // The first leads to the start.
  std::vector<std::uint32_t> children_, path_;
  ir::State state_;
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
