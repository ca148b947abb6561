#include "solver/methods/exact/exact.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "ir/state_packer.hpp"
#include "solver/agents/plain_lookahead.hpp"
#include "solver/basis/features.hpp"
#include "solver/core/limits.hpp"
#include "solver/dynamics/state_functions.hpp"
#include "solver/numeric/matrix.hpp"
#include "solver/numeric/statistics.hpp"

namespace fmdp::solver {
namespace {

constexpr std::size_t most_fallback_features = 400;     // Its equations are dense.
constexpr int fallback_samples = 900;                   // Over two for each feature.
constexpr int fallback_iterations = 25;                 // Each looks a step further.
constexpr std::size_t most_fallback_work = 10'000'000;  // Expression nodes: a fraction of a second.
constexpr double fallback_ridge = 0.1;                  // Settles the features that no sample shows.

// States, each with its exact value if it has one.
using FallbackSample = std::map<ir::State, std::optional<double>>;

// An ordered variable gets a broken line, since its slope carries on into the values that were never reached.
std::vector<ir::ExprId> extrapolating_features(const ir::Model& model, ir::ExprPool& pool, ir::VarId id) {
  constexpr std::int64_t most_segments = 10;  // Enough for a curve, with samples on each.
  const ir::Domain& domain = model.domain(id);
  if (domain.kind != ir::Domain::Kind::integer) return value_features(model, pool, id);
  const std::int64_t segments = std::min<std::int64_t>(most_segments, domain.size - 1);
  std::vector<ir::ExprId> features;
  for (std::int64_t segment = 0; segment < segments; ++segment) {
    const auto corner = static_cast<ir::Value>(segment * (domain.size - 1) / segments);
    const ir::ExprId beyond = pool.subtract(pool.variable(id, domain), pool.constant(domain.number(corner)));
    features.push_back(pool.multiply(pool.constant(1.0 * segments / (domain.size - 1)),
                                     pool.make(ir::Op::maximum, {beyond, ir::ExprPool::zero})));
  }
  return features;
}

// A third are left as they are, and the others get one variable, or many, set at random.
FallbackSample sample_around(const ir::Model& model, const StateGraph& graph,
                             const std::vector<double>& values, const ir::Scope& ignored) {
  const ir::StatePacker packer(model);
  std::vector<std::uint64_t> key(packer.words());
  ir::State state(model.state_count);
  ir::Random random;
  const auto push = [&](std::size_t i) {
    state[i] = static_cast<ir::Value>(random.below(model.variables[i].domain.size));
  };
  FallbackSample sample;
  for (int i = 0; i < fallback_samples; ++i) {
    packer.unpack(graph.states.key(random.below(graph.states.size())).data(), state);
    for (const ir::VarId id : ignored) push(ir::index(id));
    const std::size_t pushes = i % 3 == 2 ? 1 + random.below(2 * model.state_count) : i % 3;
    for (std::size_t k = 0; k < pushes; ++k) push(random.below(model.state_count));
    packer.pack(state, key.data());
    for (const ir::VarId id : ignored) packer.set(key.data(), ir::index(id), 0);
    const std::optional<std::uint32_t> known = graph.states.find(key.data());
    const bool has_value = known && *known < values.size() && std::isfinite(values[*known]);
    sample[state] = has_value ? std::optional(values[*known]) : std::nullopt;
  }
  return sample;
}

// What one more step adds to a value, on average. A backup must not add that, or its states would drift away.
double mean_gain(const GraphValues& values, int steps) {
  if (steps < 2) return 0;
  std::vector<double> gains = values.stages[steps].values;
  for (std::size_t state = 0; state < gains.size(); ++state)
    gains[state] -= values.stages[steps - 1].values[state];
  std::erase_if(gains, [](double gain) { return !std::isfinite(gain); });
  return estimate(gains).mean;
}

class FallbackFit {
 public:
  FallbackFit(const ir::Model& model, GreedyPolicy& policy, const FallbackSample& sample, double gain,
              const ir::Budget& budget)
      : policy_(policy),
        gain_(gain),
        budget_(budget),
        program_(compile_plain(model, policy, budget)),
        lookahead_(model, program_) {
    StateFunctions features(model, policy.pool, policy.features);
    for (const auto& [state, value] : sample) {
      budget.check("fitting a look-ahead");
      if (!value && !back_up(state)) continue;
      Example& example = examples_.emplace_back(Example{&state, value});
      features.set_state(state);
      for (std::uint32_t i = 0; i < policy.features.size(); ++i) {
        if (features[i] != 0) example.features.push_back({i, features[i]});
      }
    }
  }

  // The exact values alone give the start, as their trend is a good guess.
  void run() {
    fit(normal_equations(true), true);
    const LinearSolver solver = normal_equations(false);
    for (int i = 0; i < fallback_iterations && lookahead_.dynamics().work() < most_fallback_work; ++i)
      fit(solver, false);
  }

 private:
  struct Example {
    const ir::State* state;
    std::optional<double> exact;
    std::vector<FeatureValue> features;
  };

  // Nothing where the model is not valid, as it need not be in a state that cannot be reached.
  std::optional<double> back_up(const ir::State& state) {
    constexpr int not_the_last_step = 2;
    try {
      const double score = lookahead_.choose(policy_, state, not_the_last_step).score;
      return std::isfinite(score) ? std::optional(score - gain_) : std::nullopt;
    } catch (const ir::Error& error) {
      if (error.fault() != ir::Fault::input) throw;
      return std::nullopt;
    }
  }

  LinearSolver normal_equations(bool only_exact) const {
    Matrix matrix(policy_.features.size(), budget_);
    for (const Example& example : examples_) {
      if (only_exact && !example.exact) continue;
      for (const FeatureValue& column : example.features) {
        for (const FeatureValue& row : example.features)
          matrix(row.feature, column.feature) += row.value * column.value;
      }
    }
    for (std::size_t i = 1; i < matrix.size(); ++i) matrix(i, i) += fallback_ridge;
    return {std::move(matrix), budget_};
  }

  void fit(const LinearSolver& solver, bool only_exact) {
    if (solver.singular()) return;
    std::vector<double> right(policy_.features.size());
    for (const Example& example : examples_) {
      if (only_exact && !example.exact) continue;
      budget_.check("fitting a look-ahead");
      const double target = example.exact ? *example.exact : back_up(*example.state).value_or(NAN);
      for (const FeatureValue& each : example.features) right[each.feature] += each.value * target;
    }
    std::vector<double> weights = solver.solve(std::move(right));
    if (std::ranges::all_of(weights, [](double weight) { return std::isfinite(weight); }))
      policy_.weights = std::move(weights);
  }

  GreedyPolicy& policy_;
  double gain_;
  const ir::Budget& budget_;
  PlainProgram program_;
  PlainLookahead lookahead_;
  std::vector<Example> examples_;
};

}  // namespace

GreedyPolicy fit_fallback(const ir::Model& model, const StateGraph& graph, const GraphValues& values,
                          const ir::Scope& ignored, const ir::Budget& budget) {
  GreedyPolicy policy{.features = {ir::ExprPool::one}, .discount = model.objective.discount};
  for (std::size_t i = 0; i < model.state_count; ++i) {
    for (const ir::ExprId feature : extrapolating_features(model, policy.pool, ir::var_id(i))) {
      if (policy.features.size() < most_fallback_features) policy.features.push_back(feature);
    }
  }
  policy.weights.resize(policy.features.size());
  // One V serves for all steps: that of half the horizon.
  const int steps = graph.horizon ? std::min(std::max(*graph.horizon / 2, 2), *graph.horizon) : 0;
  const FallbackSample sample = sample_around(model, graph, values.stages[steps].values, ignored);
  FallbackFit fit(model, policy, sample,
                  model.objective.is_average ? values.initial : mean_gain(values, steps), budget);
  within_limits([&] { return fit.run(), true; });
  return policy;
}

}  // namespace fmdp::solver
