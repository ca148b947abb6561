// Both sides of the certificate, for any policy.
#pragma once

#include "solver/solve.hpp"

namespace fmdp::solver {

// Sound bounds on one step's reward under any legal action, from interval arithmetic.
ir::Range reward_range(const ir::Model& model);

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

// Runs optional work, and returns nothing where it is too large or its time runs out.
template <class Work>
auto within_limits(const Work& work) -> std::optional<decltype(work())> {
  try {
    return work();
  } catch (const ir::Error& error) {
    if (is_limit(error) || error.fault() == ir::Fault::unsupported) return std::nullopt;
    throw;
  }
}

}  // namespace fmdp::solver
