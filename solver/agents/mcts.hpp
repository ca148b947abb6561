// Monte Carlo tree search with progressive widening, and the policy's W at the leaves. Its effort is a count
// of states and its random numbers are fixed, so a decision depends on the state and steps alone.
#pragma once

#include "solver/agents/greedy.hpp"

namespace fmdp::solver {

// The best action at the root, and its value. `Chooser` is Lookahead or PlainLookahead.
template <class Chooser>
Candidate search_by_mcts(const ir::Model& model, const GreedyPolicy& policy, Chooser& lookahead,
                         const ir::State& state, int steps_left);

}  // namespace fmdp::solver
