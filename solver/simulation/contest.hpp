// Compares policies on common random numbers, and keeps the best.
#pragma once

#include <optional>
#include <vector>

#include "solver/simulation/simulate.hpp"
#include "solver/solve.hpp"

namespace fmdp::solver {

struct EpisodeWish {
  double seconds = 0;  // On one core.
  std::size_t fewest = 0;
  std::size_t most = 0;
};

// How many episodes to play. It follows from sizes alone, so that it is the same on every machine. Without a
// time limit it is 0 where even the fewest would take many minutes.
std::size_t episode_count(const ir::Model& model, const Policy& policy, const SimulationOptions& run,
                          const EpisodeWish& wish);

class Contest {
 public:
  struct Result {
    bool leads = false;
    std::optional<double> mean;  // Nothing if too few episodes finished.
    Estimate gain;               // Over the leader before it, episode by episode.
  };

  Contest(const ir::Model& model, const SolveOptions& options) : model_(model), options_(options) {}

  // Plays about `seconds` of episodes. The newcomer leads if it gains over `margin` standard errors; a
  // negative margin favours it. With a positive margin, one too slow to finish a few dozen episodes loses.
  // The first always leads.
  Result enter(Solution newcomer, double seconds, double margin, const ir::Budget& budget);

  bool empty() const { return !leader_; }
  Solution& leader() { return leader_.value(); }
  Estimate leading_return() const { return estimate(returns_); }
  std::size_t leading_episodes() const { return returns_.size(); }

 private:
  const ir::Model& model_;
  const SolveOptions& options_;
  std::optional<Solution> leader_;
  std::vector<double> returns_;
};

}  // namespace fmdp::solver
