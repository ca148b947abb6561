// Q as one sum of tables over state and action together, so that elimination can maximise over both
// (Guestrin, Koller & Parr 2001, "Multiagent planning with factored MDPs"). The action is either the model's
// own variables, with counters for its limits, or one new variable that picks from a list: whichever is
// narrower.
#pragma once

#include "solver/basis/tabulator.hpp"
#include "solver/factor/ordering.hpp"

namespace fmdp::solver {

// Joint actions beyond the single settings that the list may hold.
constexpr std::size_t most_spare_choices = 512;  // Each enlarges every table.

struct FactoredQ {
  Sizes sizes;                     // Of the state and action variables, and then of the new ones.
  std::vector<ir::Action> listed;  // What the first new variable picks from; empty if there is no list.
  LinearFunction backup;           // The reward and the back-projections, not yet discounted.
  FactoredValue conditions;        // 0 or `impossible`.
  // Limits that are priced and not kept, in columns from 0. The maximum is an upper bound at any prices.
  LinearFunction prices;
  std::size_t price_count = 0;
  std::optional<ir::Scope> ignored;  // The variables of a constraint that was too wide, and is left out.
  Ordering ordering;                 // For all the scopes that the goal counts.

  std::vector<ir::Scope> scopes() const;
};

struct EncodingGoal {
  std::vector<ir::Scope> extra_scopes;  // Of other functions that will join the network.
  double most_entries = 0;              // An elimination that is larger cannot be exact.
  bool state_known = false;             // Only the action is to be eliminated, and no limit may be priced.
};

// Throws Fault::limit where the tables themselves are too large.
FactoredQ make_factored_q(Tabulator& tabulator, const std::vector<ExprTerm>& backup,
                          const EncodingGoal& goal);

ir::Scope without_state(const ir::Model& model, const ir::Scope& scope);

}  // namespace fmdp::solver
