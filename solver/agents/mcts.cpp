#include "solver/agents/mcts.hpp"

#include <algorithm>
#include <cmath>

#include "solver/agents/lookahead.hpp"
#include "solver/agents/plain_lookahead.hpp"

namespace fmdp::solver {
namespace {

// Saved policies must go on acting the same, so these belong to the policy format.
constexpr std::size_t most_edges = 5;  // A few dozen states cannot tell more actions apart.
constexpr int deepest_search = 64;     // Bounds the recursion.
// How many sampled states weigh as much as W's own guess.
constexpr double prior_draws = 5;
constexpr double exploration_constant = 2;  // In spreads of the root's scores.
// An action has about sqrt(widening * visits) draws.
constexpr int widening = 16;

template <class Chooser>
class Mcts {
 public:
  Mcts(const ir::Model& model, const GreedyPolicy& policy, Chooser& lookahead)
      : model_(model), policy_(policy), lookahead_(lookahead) {}

  Candidate decide(const ir::State& state, int steps_left) {
    nodes_.reserve(policy_.search_work + 1);
    expand(state, steps_left);
    spread_ = nodes_[0].edges.front().score - nodes_[0].edges.back().score;
    for (std::uint32_t work = 0; work < policy_.search_work && nodes_[0].edges.size() > 1; ++work)
      descend(0, steps_left, 0);
    const Edge& best = *std::ranges::max_element(nodes_[0].edges, {}, &Edge::score);
    return {best.guess.action, best.guess.reward, best.score};
  }

 private:
  struct Child {
    std::size_t node;
    int draws;
    int visits;
    double chance;
  };
  struct Edge {
    Candidate guess;  // As the greedy step scored it.
    double score = 0;
    int visits = 0;
    int draws = 0;
    std::vector<Child> children;
  };
  struct Node {
    ir::State state;
    std::vector<Edge> edges;
    double value = 0;
    int visits = 0;
    bool is_terminal = false;
  };

  std::size_t expand(const ir::State& state, int steps_left) {
    Node node{state, {}, lookahead_.choose(policy_, state, steps_left).score};
    node.is_terminal = lookahead_.is_terminal();
    std::vector<const Candidate*> ranked;
    for (const Candidate& candidate : lookahead_.candidates()) {
      if (ranked.empty() || !std::isnan(candidate.score)) ranked.push_back(&candidate);
    }
    std::ranges::stable_sort(ranked, std::greater(), &Candidate::score);
    for (const Candidate* candidate : ranked) {
      // Before the last step, actions with the very same score have the same effect.
      if (!node.edges.empty() && node.edges.back().score == candidate->score) continue;
      node.edges.push_back(
          {{candidate->action, lookahead_.reward_of(*candidate), candidate->score}, candidate->score});
      if (node.edges.size() == most_edges) break;
    }
    nodes_.push_back(std::move(node));
    return nodes_.size() - 1;
  }

  std::size_t select(const Node& node) const {
    const auto promise = [&](const Edge& edge) {
      return edge.score + exploration_constant * spread_ * std::sqrt(node.visits) / (1 + edge.visits);
    };
    return std::ranges::max_element(node.edges, {}, promise) - node.edges.begin();
  }

  void back_up(Node& node, Edge& edge) {
    // The states that were drawn count by their true chance. For the rest, the draws and W's guess share the
    // say.
    double known = 0;
    double covered = 0;
    double drawn = 0;
    for (const Child& child : edge.children) {
      const double score = edge.guess.reward + policy_.discount * nodes_[child.node].value;
      known += child.chance * score;
      covered += child.chance;
      drawn += child.draws * score;
    }
    edge.score =
        known + (1 - covered) * (prior_draws * edge.guess.score + drawn) / (prior_draws + edge.draws);
    ++edge.visits;
    ++node.visits;
    node.value = std::ranges::max_element(node.edges, {}, &Edge::score)->score;
  }

  // Adds at most one state below the node.
  void descend(std::size_t node, int steps_left, int depth) {
    if ((model_.objective.horizon && steps_left == 1) || depth == deepest_search || nodes_[node].is_terminal)
      return;
    const std::size_t chosen = select(nodes_[node]);
    Edge& edge = nodes_[node].edges[chosen];  // Stays put when `nodes_` grows.
    Child* child = nullptr;
    if (edge.draws * edge.draws <= widening * edge.visits) {
      // The n-th draw of every action meets the same random numbers.
      ir::Random random(depth, edge.draws++);
      ir::State next;
      const double chance = lookahead_.sample(nodes_[node].state, edge.guess.action, random, next);
      const auto seen =
          std::ranges::find_if(edge.children, [&](const Child& c) { return nodes_[c.node].state == next; });
      if (seen == edge.children.end()) {
        edge.children.push_back({expand(next, steps_left - 1), 1, 1, chance});
      } else {
        child = &*seen;
        ++child->draws;
      }
    } else {
      child = &*std::ranges::min_element(edge.children, {},
                                         [](const Child& c) { return 1.0 * c.visits / c.draws; });
    }
    if (child != nullptr) {
      ++child->visits;
      descend(child->node, steps_left - 1, depth + 1);
    }
    back_up(nodes_[node], edge);
  }

  const ir::Model& model_;
  const GreedyPolicy& policy_;
  Chooser& lookahead_;
  std::vector<Node> nodes_;
  double spread_ = 0;  // Of the scores at the root, which scales exploration.
};

}  // namespace

template <class Chooser>
Candidate search_by_mcts(const ir::Model& model, const GreedyPolicy& policy, Chooser& lookahead,
                         const ir::State& state, int steps_left) {
  return Mcts(model, policy, lookahead).decide(state, steps_left);
}

template Candidate search_by_mcts(const ir::Model&, const GreedyPolicy&, Lookahead&, const ir::State&, int);
template Candidate search_by_mcts(const ir::Model&, const GreedyPolicy&, PlainLookahead&, const ir::State&,
                                  int);

}  // namespace fmdp::solver
