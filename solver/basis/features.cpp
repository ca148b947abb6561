#include "solver/basis/features.hpp"

#include <algorithm>
#include <cmath>

#include "ir/distribution.hpp"
#include "ir/expectation.hpp"
#include "solver/core/limits.hpp"

namespace fmdp::solver {

ir::Scope live_variables(const ir::Model& model, const Relevance& relevance) {
  ir::Scope live;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    const ir::VarId id = ir::var_id(i);
    if (!std::ranges::binary_search(relevance.constant, id) &&
        !std::ranges::binary_search(relevance.ignored, id))
      live.push_back(id);
  }
  return live;
}

std::vector<ir::ExprId> value_features(const ir::Model& model, ir::ExprPool& pool, ir::VarId variable) {
  constexpr ir::Value most_indicators = 16;  // With more, each would be met too seldom to learn.
  const ir::Domain& domain = model.domain(variable);
  const bool ordered = domain.kind == ir::Domain::Kind::integer;
  const ir::ExprId number = pool.variable(variable, domain);
  std::vector<ir::ExprId> features;
  if (ordered && domain.size > most_indicators) {
    const ir::ExprId above_lowest = pool.subtract(number, pool.constant(domain.number(0)));
    features.push_back(pool.multiply(pool.constant(1.0 / (domain.size - 1)), above_lowest));
    for (std::int64_t i = 0; i < most_indicators; ++i) {
      const auto threshold = static_cast<ir::Value>(i * (domain.size - 2) / (most_indicators - 1));
      features.push_back(pool.make(ir::Op::less, {pool.constant(domain.number(threshold)), number}));
    }
    return features;
  }
  for (ir::Value value = 0; value < domain.size; ++value) {
    if (value != model.variable(variable).default_value)
      features.push_back(pool.has_value(variable, domain, value));
  }
  return features;
}

std::vector<ir::ExprId> reward_features(const ir::Model& model, ir::ExprPool& pool) {
  ir::Expectation expectation(model, model.transition, pool);
  std::vector<ir::ExprId> terms;
  for (const ir::Term& reward : model.rewards) terms.push_back(expectation.of(reward.expr));
  std::vector<ir::ExprId> features;
  for (const ir::ExprId term : ir::under_action(model, pool, terms, {})) {
    const ir::Range range = pool.range(term);
    if (pool.scope(term).size() < 2 || !std::isfinite(range.high - range.low) || range.high == range.low)
      continue;
    features.push_back(pool.multiply(pool.constant(1 / (range.high - range.low)), term));
  }
  return features;
}

std::optional<double> weighted_mean(const ir::Model& model, const ir::ExprPool& source,
                                    std::span<const ir::ExprId> features, std::span<const double> weights,
                                    bool at_start, const ir::Budget& budget) {
  return within_limits([&] {
    ir::ExprPool pool = model.working_pool(budget, "averaging the fitted values");
    const std::vector<ir::ExprId> copies = ir::copy_expressions(model, source, features, pool);
    const std::vector<ir::Draw> draws =
        at_start ? model.initial : ir::uniform_draws(model, pool, ir::Role::state);
    ir::Expectation expectation(model, draws, pool, budget);
    double sum = 0;
    for (std::size_t i = 0; i < copies.size(); ++i) sum += weights[i] * pool.value(expectation.of(copies[i]));
    return sum;
  });
}

}  // namespace fmdp::solver
