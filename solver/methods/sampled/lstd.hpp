// Least-squares temporal differences (LSTD): the paper's equation 4, summed over the states that a policy
// visits. The expectation over next states is exact, so only the choice of states is random.
#pragma once

#include <optional>
#include <vector>

#include "solver/dynamics/state_functions.hpp"
#include "solver/methods/sampled/rollout.hpp"
#include "solver/methods/sampled/state_sample.hpp"
#include "solver/numeric/matrix.hpp"
#include "solver/policy/solution.hpp"

namespace fmdp::solver {

// For one basis: later policies must have the features of the first.
class Lstd {
 public:
  Lstd(const ir::Model& model, const GreedyPolicy& policy, const SolveOptions& options);

  // Fades what it holds, which damps oscillation, and adds this policy's episodes.
  StateSample add_episodes(const GreedyPolicy& policy, ir::Random& random);
  // Nothing where the system is singular.
  std::optional<std::vector<double>> solve() const;

 private:
  struct Equation {
    std::vector<SparseEntry> now;
    std::vector<SparseEntry> next;
    double reward;
  };
  struct Episode {
    std::vector<Equation> equations;
    StateSample sample;
  };

  Episode play(const GreedyPolicy& policy, const EpisodePlan& plan, std::size_t worker);
  void accumulate(const std::vector<Episode>& episodes, double discount, std::size_t part, std::size_t parts);

  const ir::Model& model_;
  const SolveOptions& options_;
  std::size_t size_;
  GreedyProgram program_;
  std::vector<Rollout> rollouts_;  // One per worker, as are the features.
  std::vector<StateFunctions> features_;
  std::size_t row_length_;
  double memory_ = 0;
  Matrix rows_{0, {}};  // Transposed, so that each is contiguous. Each ends with its right side.
};

}  // namespace fmdp::solver
