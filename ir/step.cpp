#include "ir/step.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ir/actions.hpp"
#include "ir/evaluate.hpp"
#include "ir/expectation.hpp"
#include "ir/random.hpp"

namespace fmdp::ir {
namespace {

enum StepRoot { legal_root, invalid_root, reward_root, first_marginal_root };

IncrementalEvaluator<double> step_evaluator(const Model& model, const Budget& budget) {
  ExprPool pool = model.pool;
  Expectation expectation(model, model.transition, pool, budget);
  std::vector<ExprId> faults;
  for (const Draw& draw : model.transition) faults.push_back(expectation.of(draw.invalid));
  std::vector<ExprId> rewards;
  for (const Term& reward : model.rewards) rewards.push_back(expectation.of(reward.expr));
  std::vector<ExprId> roots{legality(model, pool), pool.make(Op::add, faults), pool.make(Op::add, rewards)};
  for (std::size_t i = 0; i < model.state_count; ++i) {
    const VarId next = model.next(var_id(i));
    for (Value value = 0; value < model.domain(next).size; ++value) {
      roots.push_back(expectation.of(pool.has_value(next, model.domain(next), value)));
    }
  }
  return {pool, roots};
}

// Draws the rest of the step once, and returns the first fault that it meets.
std::optional<Error> find_step_fault(const Model& model, ExprPool& pool, std::vector<Value>& values,
                                     Random& random) {
  for (const Draw& draw : model.transition) {
    if (evaluate(model, pool, draw.invalid, values) != 0) {
      return Error(Fault::input, "invalid-distribution",
                   explain_invalid(model, draw, values) + "; this state is reached", draw.origin);
    }
    const Domain& domain = model.domain(draw.variable);
    const ExprId drawn = outcome(pool, draw, domain, pool.constant(random.uniform()));
    values[index(draw.variable)] =
        static_cast<Value>(evaluate(model, pool, drawn, values) - domain.number(0));
  }
  for (const Term& reward : model.rewards) {
    const double number = evaluate(model, pool, reward.expr, values);
    if (std::isfinite(number)) continue;
    std::vector<Setting> parents;
    for (const VarId id : pool.scope(reward.expr)) parents.push_back({id, values[index(id)]});
    return Error(Fault::input, "invalid-reward",
                 fmt::format("the reward is {} where {}: look for a division by zero or an overflow",
                             std::isnan(number) ? "not a number" : "infinite", describe(model, parents)),
                 reward.origin);
  }
  return std::nullopt;
}

}  // namespace

Stepper::Stepper(const Model& model, const Budget& budget)
    : model_(model), evaluator_(step_evaluator(model, budget)) {}

StepResult Stepper::step(const State& state, const Action& action) const {
  const std::vector<Value> values = assignment(model_, state, action);
  IncrementalEvaluator<double> evaluator = evaluator_;
  for (std::size_t i = 0; i < values.size(); ++i)
    evaluator.set(var_id(i), model_.variables[i].domain.number(values[i]));
  evaluator.update();
  StepResult result{evaluator.output(legal_root) != 0, evaluator.output(reward_root), {}};
  if (result.legal && (evaluator.output(invalid_root) > impossible_chance || !std::isfinite(result.reward))) {
    throw step_error(model_, values);
  }
  std::size_t root = first_marginal_root;
  for (std::size_t i = 0; i < model_.state_count; ++i) {
    for (double& chance : result.next.emplace_back(model_.variables[i].domain.size)) {
      chance = std::clamp(evaluator.output(root++), 0.0, 1.0);
    }
  }
  return result;
}

Error step_error(const Model& model, std::vector<Value> values) {
  values.resize(model.variables.size());
  ExprPool pool = model.pool;
  Random random;
  const Budget patience(1.0);
  for (int attempt = 0; attempt < 1000 && (attempt == 0 || !patience.expired()); ++attempt) {
    if (std::optional<Error> error = find_step_fault(model, pool, values, random)) return *error;
  }
  return {
      Fault::input, "invalid-step",
      "a distribution is invalid or the reward is not finite in the state " + describe_state(model, values)};
}

Error no_legal_action_error(const Model& model, const State& state) {
  Diagnostic diagnostic{Severity::error, "no-legal-action",
                        "no action is legal in the state " + describe_state(model, state)};
  const std::vector<Value> values = assignment(model, state, {});
  for (const Term& constraint : model.constraints) {
    if (evaluate(model, model.pool, constraint.expr, values) != 0) continue;
    diagnostic.origin = constraint.origin;
    diagnostic.message += "; doing nothing breaks this constraint, and no other action meets them all";
    break;
  }
  return {Fault::input, {diagnostic}};
}

}  // namespace fmdp::ir
