// From a model to a policy.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fmdp/policy.hpp"

namespace fmdp {

enum class Basis { model, singles, pairs, automatic, network };  // Only `sampled` takes a network.
enum class Weights { model, uniform, stationary, adaptive };
enum class Evaluation { fixed_point, residual, iterative };

struct SolveOptions {
  Method method = Method::automatic;  // Takes at most 60 s, unless the budget has a time.
  Basis basis = Basis::model;
  Weights weights = Weights::model;
  Evaluation evaluation = Evaluation::fixed_point;
  int max_iterations = 50;
  std::optional<double> plan_discount;
  bool certificate = true;
  std::uint64_t seed = 0;
  int threads = 0;  // 0 means every available core.
  Budget budget;
  std::function<void(const std::string&)> progress;  // Called on the caller's thread.
  bool presolve = true;  // Whether to use the structure that `measure_structure` reports.
  std::string policy;    // One of the model's own, to certify as it is. The method is then `rule`.
};

// Out of time or cancelled, it returns the best policy so far, with only the bounds that are sound. It throws
// if it has none yet.
Policy solve(const Model& model, const SolveOptions& options = {});

// How hard a model is for policy iteration. A measure is absent where the model is too wide to count it.
struct Structure {
  std::size_t basis_size = 0;
  std::optional<double> conditionals;
  std::optional<double> structural_cost;
  std::optional<int> induced_width;
  std::vector<std::string> presolve;  // What presolve found, in sentences.
};

Structure measure_structure(const Model& model, Basis basis = Basis::model, const Budget& budget = {});

}  // namespace fmdp
