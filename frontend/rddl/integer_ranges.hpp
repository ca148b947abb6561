// RDDL's `int` has no range, and the IR's variables need one. This finds it from a survey: a first grounding
// in which every integer is as wide as can be.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "frontend/common/compilation.hpp"
#include "frontend/rddl/box_evaluator.hpp"

namespace fmdp::frontend::rddl {

// The largest magnitude of an integer in a survey. It stands for infinity.
inline constexpr double widest_integer = (1U << 30U) - 1;

struct Survey {
  struct Integer {
    ir::VarId variable{};
    ir::ExprId value{};              // The variable, read.
    std::optional<ir::ExprId> next;  // Nothing for an action.
    Interval start;                  // Holds the default and the initial value.
    Location where;
  };

  std::vector<Integer> integers;
  Definitions definitions;
  std::vector<ir::Term> invariants;
  std::vector<ir::ExprId> preconditions;
  std::vector<ir::ExprId> state_constraints;  // The preconditions that were written to bound the state.
};

struct IntegerRange {
  Interval values;
  // No legal action leads out of `values`.
  bool closed = false;
  ir::Origin invariant;  // Where it is not closed: the invariant that leaving `values` would break.
};

using IntegerRanges = std::unordered_map<std::string, IntegerRange>;  // By ground name.

// Throws Fault::unsupported for an integer that nothing bounds.
IntegerRanges find_integer_ranges(Compilation& compilation, const ir::Model& draft, const Survey& survey);

}  // namespace fmdp::frontend::rddl
