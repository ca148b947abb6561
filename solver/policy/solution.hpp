// A policy, with how it was found and how good it is.
#pragma once

#include <memory>

#include "solver/core/bound.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/options.hpp"
#include "solver/numeric/statistics.hpp"
#include "solver/policy/policy.hpp"

namespace fmdp::solver {

struct Iteration {
  std::optional<double> initial_value;
  std::optional<double> evaluation_error;
  double seconds = 0;
};

// Another policy's return.
struct Comparison {
  std::string policy;
  double mean = 0;
  double standard_error = 0;     // 0 where it is computed exactly.
  std::size_t capped = 0;        // Of its episodes.
  std::optional<Estimate> gain;  // Of the solution over it, for the model's own.
};

struct Solution {
  Policy policy;
  Method method = Method::automatic;  // What produced the policy.
  Stop stop = Stop::converged;
  int iterations = 0;
  double seconds = 0;
  std::size_t basis_size = 0;
  std::optional<double> plan_discount;  // Set where the values refer to it, and not to the model's objective.
  std::optional<double> initial_value;
  std::optional<double> mean_value;
  std::optional<Residual> residual;
  Certificate certificate;    // A method leaves here what it has proved on its way.
  bool is_certified = false;  // The certificate is complete, and was asked for.
  std::vector<Iteration> trace;
  std::vector<std::string> notes;  // Whole sentences for the user: what was chosen and why, and warnings.
  std::optional<std::vector<Comparison>> compared;
  // Where it is set, the policy must be played on this: the model, and after its constraints some more that
  // keep away from dead ends.
  std::shared_ptr<const ir::Model> with_precautions;

  const ir::Model& played_on(const ir::Model& model) const {
    return with_precautions ? *with_precautions : model;
  }
};

}  // namespace fmdp::solver
