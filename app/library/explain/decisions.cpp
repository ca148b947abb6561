#include "app/library/explain/decisions.hpp"

#include <algorithm>
#include <numeric>

#include "ir/random.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::app {
namespace {

// Keeps the decisions that draw the lowest lots, so the order in which episodes are played does not matter.
class Reservoir {
 public:
  explicit Reservoir(const ir::Model& model) : inputs_(model) {
    constexpr std::size_t most_values = 600'000, fewest = 200, most = 20'000;
    capacity_ = std::clamp(most_values / (inputs_.columns().size() + 1), fewest, most);
  }

  std::size_t capacity() const { return capacity_; }

  // `situation` gives the state or the belief, and is called only for what is kept.
  template <class Situation>
  void offer(std::uint64_t lot, const Situation& situation, int steps_left, const ir::Action& action) {
    if (kept_.size() == capacity_ && lot > kept_.rbegin()->first) return;
    const std::span<const ir::Value> row = inputs_.read(situation(), steps_left);
    kept_[lot] = {{row.begin(), row.end()}, action};
    if (kept_.size() > capacity_) kept_.erase(std::prev(kept_.end()));
  }

  Decisions decisions() const {
    Examples examples{inputs_.columns()};
    ActionNumbers numbers;
    for (const auto& [lot, decision] : kept_) examples.add(decision.first, numbers.number(decision.second));
    return {std::move(examples), numbers.actions()};
  }

 private:
  Inputs inputs_;
  std::size_t capacity_ = 0;
  std::map<std::uint64_t, std::pair<std::vector<ir::Value>, ir::Action>> kept_;
};

ir::Random lots_of_episode(std::uint64_t seed) { return ir::Random(seed, 1); }

class WatchedAgent final : public solver::Agent {
 public:
  WatchedAgent(std::unique_ptr<solver::Agent> agent, Reservoir& reservoir)
      : agent_(std::move(agent)), reservoir_(reservoir) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    return agent_->act(state, steps_left);
  }
  Memory start_episode(std::uint64_t seed) const override {
    return Episode{agent_->start_episode(seed), lots_of_episode(seed)};
  }
  const ir::Action& act_in(Memory& memory, const ir::State& state, int steps_left) override {
    auto& episode = std::any_cast<Episode&>(memory);
    const ir::Action& action = agent_->act_in(episode.memory, state, steps_left);
    reservoir_.offer(
        episode.lots.bits(), [&]() -> const ir::State& { return state; }, steps_left, action);
    return action;
  }

 private:
  struct Episode {
    Memory memory;
    ir::Random lots;
  };

  std::unique_ptr<solver::Agent> agent_;
  Reservoir& reservoir_;
};

class WatchedEpisode final : public solver::BeliefEpisode {
 public:
  WatchedEpisode(std::unique_ptr<solver::BeliefEpisode> episode, std::uint64_t seed, int steps_left,
                 Reservoir& reservoir)
      : episode_(std::move(episode)),
        lots_(lots_of_episode(seed)),
        steps_left_(steps_left),
        reservoir_(reservoir) {}

  const ir::Action& act() override {
    action_ = episode_->act();
    reservoir_.offer(
        lots_.bits(), [&] { return marginals(); }, steps_left_--, action_);
    return action_;
  }
  bool observe(const ir::Observation& observation) override { return episode_->observe(observation); }
  solver::Marginals marginals() override { return episode_->marginals(); }
  std::vector<solver::ValuedAction> alternatives(std::size_t most) override {
    return episode_->alternatives(most);
  }

 private:
  std::unique_ptr<solver::BeliefEpisode> episode_;
  ir::Random lots_;
  int steps_left_;
  Reservoir& reservoir_;
  ir::Action action_;
};

class WatchedBeliefAgent final : public solver::BeliefAgent {
 public:
  WatchedBeliefAgent(const PolicyData& policy, const ir::Budget& budget, Reservoir& reservoir)
      : agent_(solver::make_belief_agent(policy.ir(), policy.policy, budget)),
        steps_(policy.ir().objective.steps_left(0)),
        reservoir_(reservoir) {}

  std::unique_ptr<solver::BeliefEpisode> start(const ir::Observation& first, std::uint64_t seed) override {
    return std::make_unique<WatchedEpisode>(agent_->start(first, seed), seed, steps_, reservoir_);
  }

 private:
  std::unique_ptr<solver::BeliefAgent> agent_;
  int steps_;
  Reservoir& reservoir_;
};

}  // namespace

Decisions sample_decisions(const PolicyData& policy, const solver::SimulationOptions& options,
                           std::size_t number) {
  constexpr double planned_seconds = 0.5, most_seconds = 3, share = 0.15;
  constexpr std::size_t fewest_episodes = 4;
  const ir::Model& model = policy.ir();
  Reservoir reservoir(model);
  solver::SimulationOptions run{.seed = options.seed,
                                .first_episode = first_episode_of_sample(number),
                                .budget = options.budget.share(share).at_most(most_seconds),
                                .cutoff = solver::trial_cutoff};
  const std::vector<int> lengths = solver::typical_lengths(model, policy.policy, run);
  const std::size_t length = std::reduce(lengths.begin(), lengths.end(), std::size_t{0}) / lengths.size();
  const std::size_t enough = reservoir.capacity() / (length + 1) + fewest_episodes;
  run.episodes = solver::episode_count(model, policy.policy, run, {planned_seconds, fewest_episodes, enough});
  run.make_agent = [&] {
    return std::make_unique<WatchedAgent>(solver::make_agent(model, policy.policy, run.budget), reservoir);
  };
  run.make_belief_agent = [&] { return std::make_unique<WatchedBeliefAgent>(policy, run.budget, reservoir); };
  solver::simulate(model, policy.policy, run);
  Decisions decisions = reservoir.decisions();
  if (decisions.examples.size() > 0) return decisions;
  run.budget.check("sampling the policy's decisions");
  throw ir::Error(ir::Fault::input, "no-decision", "its episodes end before any decision");
}

}  // namespace fmdp::app
