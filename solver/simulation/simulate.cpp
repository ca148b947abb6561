#include "solver/simulation/simulate.hpp"

#include <algorithm>
#include <atomic>
#include <cfloat>
#include <cmath>
#include <numeric>

#include "ir/random.hpp"
#include "solver/agents/agent.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"
#include "solver/core/parallel.hpp"
#include "solver/dynamics/episode_batch.hpp"
#include "solver/presolve/terminal.hpp"

namespace fmdp::solver {
namespace {

bool never_acts(const ir::Model& model, const Policy& policy) {
  const PolicyTraits::Idles idles = traits_of(policy).idles;
  return idles == PolicyTraits::Idles::always ||
         (idles == PolicyTraits::Idles::where_legal && model.constraints.empty());
}

EpisodeBatch make_batch(const ir::Model& model, const Policy& policy, const ir::Budget& budget) {
  ir::ExprPool pool = model.working_pool(budget, "preparing to simulate");
  const ir::ExprId terminal = find_terminal(model, pool);
  return {model, never_acts(model, policy), budget, pool, terminal};
}

class EpisodePlayer {
 public:
  EpisodePlayer(const ir::Model& model, const Policy& policy, const SimulationOptions& options)
      : model_(model),
        options_(options),
        steps_(episode_length(model, options.cutoff)),
        batch_(make_batch(options.scoring != nullptr ? *options.scoring : model, policy, options.budget)),
        agent_(never_acts(model, policy) ? nullptr : make_agent(model, policy, options.budget)) {}

  // Plays the episodes from `first` on, one per entry of `returns`. False if the budget ran out.
  bool play(std::size_t first, std::span<double> returns) {
    keys_.clear();
    for (std::size_t i = 0; i < returns.size(); ++i) {
      keys_.push_back(ir::Random(options_.seed, options_.first_episode + first + i).bits());
      if (agent_) memories_[i] = agent_->start_episode(keys_.back());
    }
    batch_.start(keys_);
    std::array<double, EpisodeBatch::lanes> sums{};
    double discounting = 1;
    for (int step = 0; step < steps_ && (step == 0 || !have_all_ended()); ++step) {
      if ((agent_ || step % dear_per_check == 0) && options_.budget.expired()) return false;
      if (agent_) decide(step);
      batch_.advance();
      for (std::size_t lane = 0; lane < returns.size(); ++lane)
        sums[lane] += discounting * batch_.reward(lane);
      discounting *= model_.objective.discount;
    }
    if (!std::ranges::all_of(sums, [](double sum) { return std::isfinite(sum); }))
      throw overflow_error(model_);
    std::copy_n(sums.begin(), returns.size(), returns.begin());
    return true;
  }

  double decision_seconds() const { return decision_seconds_; }
  double decisions() const { return decisions_; }

 private:
  bool have_all_ended() const {
    for (std::size_t lane = 0; lane < keys_.size(); ++lane) {
      if (!batch_.has_ended(lane)) return false;
    }
    return true;
  }

  // In a terminal state there is nothing to decide.
  void decide(int step) {
    for (std::size_t lane = 0; lane < keys_.size(); ++lane) batch_.read_state(lane, states_[lane]);
    const double before = options_.budget.seconds_spent();
    for (std::size_t lane = 0; lane < keys_.size(); ++lane) {
      if (step > 0 && batch_.has_ended(lane)) continue;
      ++decisions_;
      batch_.set_action(lane,
                        agent_->act_in(memories_[lane], states_[lane], model_.objective.steps_left(step)));
    }
    decision_seconds_ += options_.budget.seconds_spent() - before;
  }

  const ir::Model& model_;
  const SimulationOptions& options_;
  int steps_;
  EpisodeBatch batch_;
  std::unique_ptr<Agent> agent_;
  std::vector<std::uint64_t> keys_;
  std::array<ir::State, EpisodeBatch::lanes> states_;
  std::array<Agent::Memory, EpisodeBatch::lanes> memories_;
  double decision_seconds_ = 0;
  double decisions_ = 0;
};

// Slow policies play few episodes at a time, so that a time limit wastes few. No result depends on it.
void play_share(EpisodePlayer& player, const ir::Budget& budget, std::size_t workers,
                std::atomic<std::size_t>& next, std::vector<double>& returns) {
  const std::size_t widest =
      std::min(EpisodeBatch::lanes, workers == 1 ? returns.size() : returns.size() / workers / 2 + 1);
  for (std::size_t width = 1;;) {
    const std::size_t first = next.fetch_add(width);
    if (first >= returns.size()) return;
    const std::size_t count = std::min(width, returns.size() - first);
    const double before = player.decision_seconds();
    if (!player.play(first, std::span(returns).subspan(first, count))) return;
    const double per_episode = (player.decision_seconds() - before) / static_cast<double>(count);
    constexpr double most_seconds = 0.1, most_share = 0.05;  // That a batch may take, and so waste.
    const double allowed = std::min(most_seconds, most_share * budget.seconds_left());
    width = static_cast<std::size_t>(std::clamp<double>(allowed / (per_episode + DBL_EPSILON), 1, widest));
  }
}

}  // namespace

double unseen_loss(const ir::Model& model, const Estimate& sample, std::size_t episodes, double cutoff,
                   double upper) {
  constexpr std::size_t fewest_episodes = 20;  // With fewer, the standard error is itself in doubt.

  constexpr double rounding = 1e-9, tail_ratio = 3;  // The tail may cost more per step than the rest.
  const double cut_off = (model.objective.horizon ? rounding : tail_ratio * cutoff) * std::abs(sample.mean);
  const double excess = sample.mean - upper;
  return episodes >= fewest_episodes && excess > errors_beyond_doubt * sample.standard_error + cut_off
             ? excess
             : 0;
}

Simulation simulate(const ir::Model& model, const Policy& policy, const SimulationOptions& options) {
  const double start = options.budget.seconds_spent();
  Simulation result;
  result.steps = episode_length(model, options.cutoff);
  options.budget.require_memory(sizeof(double) * static_cast<double>(options.episodes),
                                "the returns of that many episodes");
  result.returns.assign(options.episodes, NAN);

  const std::size_t workers = std::min(worker_count(options.threads), options.episodes);
  std::vector<double> decision_seconds(workers);
  std::vector<double> decisions(workers);
  std::atomic<std::size_t> next = 0;
  parallel_for(options.threads, workers, [&](std::size_t share, std::size_t) {
    std::optional<EpisodePlayer> player;
    try {
      options.budget.check("simulating");
      play_share(player.emplace(model, policy, options), options.budget, workers, next, result.returns);
    } catch (const ir::Error& error) {
      next = result.returns.size();
      if (!is_limit(error) || !options.budget.expired()) throw;
    }
    if (!player) return;
    decision_seconds[share] = player->decision_seconds();
    decisions[share] = player->decisions();
  });

  result.returns.erase(std::ranges::find_if(result.returns, [](double r) { return std::isnan(r); }),
                       result.returns.end());
  const Estimate summary = estimate(result.returns);
  result.mean = summary.mean;
  result.standard_error = summary.standard_error;
  result.decision_seconds = std::reduce(decision_seconds.begin(), decision_seconds.end()) /
                            std::max(1.0, std::reduce(decisions.begin(), decisions.end()));
  result.seconds = options.budget.seconds_spent() - start;
  return result;
}

}  // namespace fmdp::solver
