// RDDL's `int` has no range, and the IR's variables need one. This finds it from a survey: a first grounding
// in which every integer is as wide as can be.
#pragma once

#include <map>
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

  struct Real {
    ir::VarId variable{};
    double default_value = 0;
  };

  std::vector<Integer> integers;
  std::vector<Real> reals;
  // The variables that stand for draws of Binomial and Poisson, with the most that each is given a chance
  // for.
  std::map<ir::VarId, double> counts;
  Definitions definitions;
  std::vector<ir::Term> invariants;
  std::vector<ir::ExprId> preconditions;
  std::vector<ir::ExprId> state_constraints;  // The preconditions that were written to bound the state.
};

struct IntegerRange {
  Interval values;
  // No legal action leads out of `values`, within the horizon and from a state that can be reached.
  bool closed = false;
  ir::Origin invariant;  // Where it is not closed: the invariant that leaving `values` would break.
};

using IntegerRanges = std::unordered_map<std::string, IntegerRange>;  // By ground name.

// For a second try. The first goes without, so that no range depends on the horizon unless it has to.
struct IntegerHints {
  bool is_thorough = false;  // The counts end where their chances do.
  std::optional<int> horizon;
  std::map<ir::VarId, Interval> listed;  // Of state variables whose values are known.
};

struct IntegerFindings {
  IntegerRanges ranges;
  std::optional<ir::Error> refusal;  // Set where some have none.
};

IntegerFindings find_integer_ranges(Compilation& compilation, const ir::ModelBuilder& builder,
                                    const Survey& survey, const IntegerHints& hints);

}  // namespace fmdp::frontend::rddl
