#include "solver/methods/sampled/initial_value.hpp"

#include "ir/expectation.hpp"
#include "solver/basis/features.hpp"
#include "solver/core/limits.hpp"

namespace fmdp::solver {
namespace {

std::optional<double> mean_under(const ir::Model& model, const GreedyPolicy& policy, ir::ExprPool& pool,
                                 std::span<const ir::Draw> draws, const ir::Budget& budget) {
  return within_limits([&] {
    pool.watch(budget, "averaging the fitted values");
    const std::vector<ir::ExprId> features = ir::copy_expressions(model, policy.pool, policy.features, pool);
    ir::Expectation expectation(model, draws, pool, budget);
    double sum = 0;
    for (std::size_t i = 0; i < features.size(); ++i)
      sum += policy.weights[i] * pool.value(expectation.of(features[i]));
    return sum;
  });
}

}  // namespace

std::optional<double> linear_initial_value(const ir::Model& model, const GreedyPolicy& policy,
                                           const ir::Budget& budget) {
  ir::ExprPool pool = model.pool;
  return mean_under(model, policy, pool, model.initial, budget);
}

std::optional<double> linear_mean_value(const ir::Model& model, const GreedyPolicy& policy,
                                        const ir::Budget& budget) {
  ir::ExprPool pool;
  std::vector<ir::Draw> uniform;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    const ir::Domain& domain = model.variables[i].domain;
    std::vector<ir::ExprId> parts;
    for (ir::Value value = 0; value < domain.size; ++value) {
      parts.insert(parts.end(), {pool.constant(domain.number(value)), pool.constant(1.0 / domain.size)});
    }
    uniform.push_back({ir::var_id(i), pool.make(ir::Op::discrete, parts)});
  }
  return mean_under(model, policy, pool, uniform, budget);
}

}  // namespace fmdp::solver
