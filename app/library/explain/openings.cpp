#include "app/library/explain/openings.hpp"

#include "solver/simulation/trial.hpp"

namespace fmdp::app {
namespace {

// The simulation counts only the steps that it plays.
class FarSightedAgent final : public solver::Agent {
 public:
  FarSightedAgent(std::unique_ptr<solver::Agent> agent, std::optional<int> unplayed)
      : agent_(std::move(agent)), unplayed_(unplayed) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    return agent_->act(state, truly_left(steps_left));
  }
  Memory start_episode(std::uint64_t seed) const override { return agent_->start_episode(seed); }
  const ir::Action& act_in(Memory& episode, const ir::State& state, int steps_left) override {
    return agent_->act_in(episode, state, truly_left(steps_left));
  }

 private:
  int truly_left(int steps_left) const { return unplayed_ ? steps_left + *unplayed_ : 0; }

  std::unique_ptr<solver::Agent> agent_;
  std::optional<int> unplayed_;  // Of the horizon.
};

}  // namespace

void play_openings(const ir::Model& model, const solver::Policy& policy, int most_steps,
                   solver::SimulationOptions options, const std::function<void(const Steps&)>& take) {
  constexpr double planned_seconds = 0.1;  // Tracing makes it several times that.
  constexpr std::size_t fewest = 20;
  const std::optional<int> horizon = model.objective.horizon;
  const int steps = std::min(most_steps, horizon.value_or(most_steps));
  ir::Model shorter = model;
  shorter.objective = {1, steps};
  options.episodes = solver::episode_count(
      shorter, policy, options, {planned_seconds, std::min(fewest, options.episodes), options.episodes});
  options.takes_measures = true;
  options.make_agent = [&] {
    return std::make_unique<FarSightedAgent>(solver::make_agent(model, policy, options.budget),
                                             horizon ? std::optional(*horizon - steps) : std::nullopt);
  };
  options.make_belief_agent = [&] {
    return solver::make_belief_agent(model, policy, options.budget, /*only_acts=*/true);
  };
  options.trace = [&](std::size_t, const Steps& episode) { take(episode); };
  if (solver::simulate(shorter, policy, options).returns.empty() || options.budget.interrupted())
    options.budget.check("playing an episode");
}

}  // namespace fmdp::app
