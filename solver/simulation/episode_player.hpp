// Plays a few episodes side by side, on one thread.
#pragma once

#include "solver/agents/agent.hpp"
#include "solver/dynamics/episode_batch.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::solver {

// Each has an entry per episode, which is written once that has ended.
struct EpisodeRecords {
  std::vector<double> returns;  // NaN until then.
  std::vector<int> steps;
  std::vector<char> is_capped;
  std::vector<std::vector<double>> measures;  // By measure first.
};

class EpisodePlayer {
 public:
  EpisodePlayer(const ir::Model& model, const Policy& policy, const SimulationOptions& options,
                EpisodeRecords& records);

  // False if the budget ran out.
  bool play(std::size_t first, std::size_t count);

  double decision_seconds() const { return decision_seconds_; }
  double decisions() const { return decisions_; }

 private:
  struct Lane {
    ir::State state;
    ir::Action action;
    Agent::Memory memory;
    double sum = 0;
    int steps = 0;
    bool has_ended = false;
    std::vector<double> measures;
    std::vector<TracedStep> trace;
  };

  void start(std::size_t first, std::size_t count);
  void decide(int step);
  void observe(std::size_t index, double weight);
  void record(Lane& lane, std::size_t episode);

  const ir::Model& model_;
  const SimulationOptions& options_;
  EpisodeRecords& records_;
  int steps_, warm_up_;
  std::unique_ptr<Agent> agent_;  // Null where the policy never acts.
  EpisodeBatch batch_;
  std::vector<Lane> lanes_;
  std::size_t used_ = 0;
  double decision_seconds_ = 0;
  double decisions_ = 0;
};

}  // namespace fmdp::solver
