// Both sides of the certificate, for any policy.
#pragma once

#include "solver/solve.hpp"

namespace fmdp::solver {

// Fills in all but `upper`: exactly where the policy reaches few states, and otherwise from fresh episodes.
Certificate bound_from_below(const ir::Model& model, const Policy& policy, const SolveOptions& options);

// The same from at most this many episodes, however small the model.
Certificate bound_by_episodes(const ir::Model& model, const Policy& policy, std::size_t episodes,
                              const SolveOptions& options);

// The least of the proved bounds on the optimal return. `policy` may lend its value function.
std::optional<double> bound_from_above(const ir::Model& model, const Policy& policy,
                                       const SolveOptions& options);

Certificate with_upper(Certificate certificate, std::optional<double> upper);

Certificate certify(const ir::Model& model, const Policy& policy, const SolveOptions& options);

}  // namespace fmdp::solver
