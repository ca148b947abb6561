// Both sides of the certificate, for any policy.
#pragma once

#include "solver/solve.hpp"

namespace fmdp::solver {

// Without a horizon, the certificate's episodes end once the discount has shrunk to this.
constexpr double certificate_cutoff = 1e-4;

// Fills in all but `upper`: exactly where the policy reaches few states, and otherwise from fresh episodes.
Certificate bound_from_below(const ir::Model& model, const Policy& policy, const SolveOptions& options);

// The same from at most this many episodes, however small the model.
Certificate bound_by_episodes(const ir::Model& model, const Policy& policy, std::size_t episodes,
                              const SolveOptions& options);

// The least of the proved bounds on the optimal return. `policy` may lend its value function.
std::optional<double> bound_from_above(const ir::Model& model, const Policy& policy,
                                       const SolveOptions& options);

// Measures the policy's return, and sets the certificate to the tightest of that, `upper`, and what the
// solution's method has proved.
void complete_certificate(const ir::Model& model, std::optional<double> upper, const SolveOptions& options,
                          Solution& solution);

// The same, after proving an upper bound in half of the time.
void certify(const ir::Model& model, const SolveOptions& options, Solution& solution);

}  // namespace fmdp::solver
