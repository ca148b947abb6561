// Looks further ahead than one step: grows a tree of sampled next states, with the policy's W at its leaves.
// Its effort is a count of states and its random numbers are fixed, so a decision depends on the state and
// steps alone.
#pragma once

#include <vector>

#include "solver/agents/lookahead.hpp"

namespace fmdp::solver {

class Mcts {
 public:
  Mcts(const ir::Model& model, const GreedyPolicy& policy, Lookahead& lookahead)
      : model_(model), policy_(policy), lookahead_(lookahead) {}

  // The best action at the root, and its value.
  Lookahead::Candidate decide(const ir::State& state, int steps_left);

 private:
  struct Child {
    std::size_t node;
    int draws;
    int visits;
    double chance;
  };
  struct Edge {
    Lookahead::Candidate guess;  // As the greedy step scored it.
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
  };

  std::size_t expand(const ir::State& state, int steps_left);
  std::size_t select(const Node& node) const;
  void descend(std::size_t node, int steps_left, int depth);
  void back_up(Node& node, Edge& edge);

  const ir::Model& model_;
  const GreedyPolicy& policy_;
  Lookahead& lookahead_;
  std::vector<Node> nodes_;
  double spread_ = 0;  // Of the scores at the root, which scales exploration.
};

}  // namespace fmdp::solver
