// Compares policies on common random numbers, and keeps the best.
#pragma once

#include <optional>
#include <vector>

#include "solver/simulation/simulate.hpp"
#include "solver/solve.hpp"

namespace fmdp::solver {

struct SampleSize {
  double seconds = 0;  // On one core.
  std::size_t fewest = 0;
  std::size_t most = 0;
};

// How many episodes to play. It follows from sizes alone, so that it is the same on every machine. Without a
// time limit it is 0 where even the fewest would take many minutes.
std::size_t episode_count(const ir::Model& model, const Policy& policy, const SimulationOptions& run,
                          const SampleSize& size);

// Without a horizon, a trial's episodes end once the discount has shrunk to this.
constexpr double trial_cutoff = 1e-2;
constexpr std::size_t fewest_trial_episodes = 32;

// The returns of about `seconds` of episodes, which are the same ones for every policy.
std::vector<double> play_trial(const ir::Model& model, const Policy& policy, double seconds,
                               const SolveOptions& options, const ir::Budget& budget);

// What one trial earned above another, on the episodes that both finished.
Estimate paired_gain(std::span<const double> returns, std::span<const double> other);

// Whether a newcomer's trial gains over `margin` standard errors on the leader's; a negative margin favours
// it. With a positive margin, one too slow to finish a few dozen episodes loses. `handicap` is taken from its
// gain.
bool wins_trial(std::span<const double> newcomer, std::span<const double> leader, double margin,
                double handicap = 0);

class Contest {
 public:
  struct Result {
    bool leads = false;
    std::optional<double> mean;  // Nothing if too few episodes finished.
    Estimate gain;               // Over the leader before it, episode by episode.
  };

  Contest(const ir::Model& model, const SolveOptions& options) : model_(model), options_(options) {}

  // Plays a trial, and makes the newcomer the leader if it wins. The first always leads.
  Result enter(Solution newcomer, double seconds, double margin, const ir::Budget& budget);

  bool empty() const { return !leader_; }
  Solution& leader() { return leader_.value(); }
  Estimate leading_return() const { return estimate(returns_); }

 private:
  const ir::Model& model_;
  const SolveOptions& options_;
  std::optional<Solution> leader_;
  std::vector<double> returns_;
};

}  // namespace fmdp::solver
