// The methods that learn from sampled states, which `auto` runs in turn.
#pragma once

#include "solver/policy/solution.hpp"
#include "solver/presolve/presolve.hpp"

namespace fmdp::solver {

// Policy iteration on sampled states, with a linear basis that may grow.
Solution iterate_lstd(const ir::Model& model, const Findings& findings, const SolveOptions& options);

// Learns an MLP until the budget or progress ends. Its schedule counts steps, so it is repeatable.
Solution learn_mlp(const ir::Model& model, const Findings& findings, const SolveOptions& options);

struct NamedSolution {
  std::string name;  // Of the learner that won.
  Solution solution;
};
// Runs all the learners on the unary basis until the time, which is limited, is up or a return reaches
// `good_enough`. `fitted`, which may be null, is one more place to start from.
NamedSolution race_learners(const ir::Model& model, const Findings& findings, const SolveOptions& options,
                            double good_enough, const FactoredValue* fitted);

}  // namespace fmdp::solver
