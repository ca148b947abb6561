// The largest total reward until a policy stops, which it must do in the end. Both endless objectives come
// down to this: a loop that earns nothing is a stop worth 0, and an end component is a stop worth its gain.
#pragma once

#include "solver/tabular/graph_structure.hpp"

namespace fmdp::solver {

// No loop of allowed choices gains, and each state that has one can be sure to stop.
struct StoppingProblem {
  const GraphStructure& structure;
  ChoiceSet allowed;
  std::vector<double> rewards;  // By choice.
  std::vector<double> stops;    // By state: what stopping earns, or minus infinity.
  // Each of these acts as one state, which can stop: its inner choices earn 0.
  const EndComponents& loops;
  double rounding = 0;  // Of one backup, relative to the largest value.
};

struct Stopping {
  std::vector<double> values;  // 0 where a state can neither choose nor stop.
  // The first state of a loop holds the choice, of any of its states, by which it is left.
  Decisions decisions;
  int sweeps = 0;
  bool has_converged = false;
};

// By policy iteration. Once the budget runs out it returns the policy so far.
Stopping solve_stopping(const StoppingProblem& problem, const ir::Budget& budget);

// Proved bounds at the start, on the total of these decisions and on the optimal one; infinite where the
// proof fails.
double least_total(const StoppingProblem& problem, const Decisions& decisions, std::vector<double> guess,
                   const ir::Budget& budget);
double greatest_total(const StoppingProblem& problem, const std::vector<double>& values,
                      const ir::Budget& budget);

// A choice for each state, which leads through a loop to where it is left. States that stop have none.
Decisions through_loops(const StoppingProblem& problem, const Decisions& decisions);

}  // namespace fmdp::solver
