// What the learners on the unary basis share: its tables take a while to make.
#pragma once

#include "solver/basis/unary_basis.hpp"
#include "solver/core/options.hpp"
#include "solver/methods/sampled/rollout.hpp"
#include "solver/policy/solution.hpp"

namespace fmdp::solver {

struct Workbench {
  Workbench(const ir::Model& planned, const Findings& found, const SolveOptions& options);
  Workbench(const Workbench&) = delete;
  Workbench& operator=(const Workbench&) = delete;

  const ir::Model& model;
  const Findings& findings;
  int threads;
  std::uint64_t seed;
  std::optional<std::size_t> rule;  // The modeller's policy to start from.
  UnaryBasis basis;
  GreedyPolicy myopic;  // Its weights are 0. Every policy here has its features.
  GreedyProgram program;
  std::vector<Rollout> rollouts;  // One per worker.

  // How to play an episode from the start. A long horizon is learnt in pieces.
  EpisodePlan plan_episode(ir::Random& random) const;
};

// With what the policy expects at the start, unless that is random.
Solution greedy_solution(Workbench& bench, GreedyPolicy policy);

// Improves a policy for as long as it is given, and can be asked again.
class Learner {
 public:
  virtual ~Learner() = default;
  // A few milliseconds' work, or more on a large model. Throws once the budget runs out, and loses only that.
  virtual void learn(const ir::Budget& budget) = 0;
  virtual GreedyPolicy policy() const = 0;
};

// The streams of random numbers.
enum Stream { episode_stream = 2, parameter_stream, decomposition_stream, gradient_stream, trial_stream };

}  // namespace fmdp::solver
