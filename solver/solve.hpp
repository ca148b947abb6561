// A method is a function from a model and options to a Solution. `solve` picks one and adds the certificate.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"
#include "solver/policy/policy.hpp"

namespace fmdp::solver {

enum class Method { automatic, pi, alp, maxnorm, exact, sampled };
enum class BasisChoice { model, singles, pairs, automatic, network };  // Only `sampled` takes a network.
enum class RhoChoice { model, uniform, stationary, adaptive };
enum class Evaluation { fixed_point, residual, iterative };
enum class Stop { converged, cycle, max_iterations, time_limit, interrupted, stalled };

struct SolveOptions {
  Method method = Method::automatic;
  BasisChoice basis = BasisChoice::model;
  RhoChoice weights = RhoChoice::model;
  Evaluation evaluation = Evaluation::fixed_point;
  int max_iterations = 50;
  std::optional<double> plan_discount;
  bool certificate = true;
  std::uint64_t seed = 0;
  int threads = 1;
  ir::Budget budget;
  std::function<void(const std::string&)> progress;  // Called on the caller's thread; may be empty.

  void report(const std::string& line) const {
    if (progress) progress(line);
  }
};

// Both sides of TV − V over all states (section 8).
struct Residual {
  double max = 0;
  double min = 0;
  bool exact = true;  // Otherwise sound outer bounds.
  double discount = 1;
  ir::State witness;
  std::optional<double> loss_bound;
};

// Infinite where the residual is unknown.
inline double span_of(const std::optional<Residual>& residual) {
  return residual ? residual->max - residual->min : ir::Budget::unlimited;
}

// lower ≤ the policy's return ≤ the optimal return ≤ upper, under the model's own objective.
struct Certificate {
  // Only stored policies have `bernstein` or `t`.
  enum class Test { exact, bernstein, t, residual, betting };
  std::optional<double> lower;  // Either side is unknown where it could not be justified.
  std::optional<double> upper;
  double confidence = 1;
  Test test = Test::exact;
  std::size_t episodes = 0;
  std::optional<double> mean;  // Of those episodes.
  std::optional<double> standard_error;

  std::optional<double> gap() const;
  // Each takes in what another stage has proved, where that is tighter. A lower bound is of the same policy.
  void admit_upper(std::optional<double> proved);
  void admit(const Certificate& proved);
};

struct Iteration {
  std::optional<double> initial_value;
  std::optional<double> evaluation_error;
  double seconds = 0;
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
  std::optional<Certificate> certificate;  // A method leaves here what it has proved on its way.
  std::vector<Iteration> trace;
  std::vector<std::string> notes;  // Whole sentences for the user: what was chosen and why, and warnings.
  // Where it is set, the policy must be played on this: the model, and after its constraints some more that
  // keep away from dead ends.
  std::shared_ptr<const ir::Model> with_precautions;

  const ir::Model& played_on(const ir::Model& model) const {
    return with_precautions ? *with_precautions : model;
  }
};

// When the budget expires it returns the best policy so far, with only the bounds that are sound.
Solution solve(const ir::Model& model, const SolveOptions& options);

}  // namespace fmdp::solver
