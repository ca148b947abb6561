// Both sides of the certificate, for any policy.
#pragma once

#include "solver/policy/solution.hpp"

namespace fmdp::solver {

// Without a horizon, the certificate's episodes end once the discount has shrunk to this.
constexpr double certificate_cutoff = 1e-4;
constexpr double product_rounding = 1e-12;  // Far more than rounding takes from a reward times the steps.
constexpr double proof_share = 0.5;         // Of the time, for what may be proved; the rest is for episodes.

// Fills in all but `upper`: exactly where the policy reaches few states, and otherwise from fresh episodes.
Certificate bound_from_below(const ir::Model& model, const Policy& policy, const SolveOptions& options);

// The same from at most this many episodes, however small the model.
Certificate bound_by_episodes(const ir::Model& model, const Policy& policy, std::size_t episodes,
                              const SolveOptions& options);

// The same by dynamic programming, for a policy that does not count steps. It is tight if its origin is
// exact.
Bound exact_return(const ir::Model& model, const Policy& policy, const ir::Budget& budget);

// The least of the proved bounds on the optimal return. `policy` may lend its value function.
Bound bound_from_above(const ir::Model& model, const Policy& policy, const SolveOptions& options);

// The part of that from factored value functions: `fitted` (which may be null) and those of the approximate
// LP. It is the best that was proved when the budget expired; limits do not make it throw.
Bound factored_upper_bound(const ir::Model& model, const FactoredValue* fitted, const SolveOptions& options);

// Measures the policy's return, and sets the certificate to the tightest of that, `upper`, and what the
// solution's method has proved.
void complete_certificate(const ir::Model& model, const Bound& upper, const SolveOptions& options,
                          Solution& solution);

// The same, after proving an upper bound in its share of the time.
void certify(const ir::Model& model, const SolveOptions& options, Solution& solution);

}  // namespace fmdp::solver
