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
  ExprPool pool = model.working_pool(budget, "preparing the transition model");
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

// Makes the draws once, and returns the first fault that it meets.
std::optional<Error> find_draw_fault(const Model& model, std::span<const Draw> draws, ExprPool& pool,
                                     std::vector<Value>& values, Random& random) {
  for (const Draw& draw : draws) {
    if (evaluate(model, pool, draw.invalid, values) != 0) {
      return Error(Fault::input, "invalid-distribution",
                   explain_invalid(model, draw, values) + "; this state is reached", draw.origin);
    }
    const Domain& domain = model.domain(draw.variable);
    const ExprId drawn = outcome(pool, draw, domain, pool.constant(random.uniform()));
    values[index(draw.variable)] =
        static_cast<Value>(evaluate(model, pool, drawn, values) - domain.number(0));
  }
  return std::nullopt;
}

std::optional<Error> find_reward_fault(const Model& model, const std::vector<Value>& values) {
  const ExprPool& pool = model.pool;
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

// A fault may show only after some outcomes, so the draws are tried again and again.
std::optional<Error> find_fault(const Model& model, bool at_start, std::vector<Value> values) {
  values.resize(model.variables.size());
  ExprPool pool = model.pool;
  Random random;
  const Budget patience(1.0);
  std::optional<Error> error;
  for (int attempt = 0; !error && attempt < 1000 && (attempt == 0 || !patience.expired()); ++attempt) {
    error = find_draw_fault(model, at_start ? model.initial : model.transition, pool, values, random);
    if (!error && !at_start) error = find_reward_fault(model, values);
  }
  return error;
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

Error step_error(const Model& model, const std::vector<Value>& values) {
  return find_fault(model, false, values)
      .value_or(Error(Fault::input, "invalid-step",
                      "a distribution is invalid or the reward is not finite in the state " +
                          describe_state(model, values)));
}

Error start_error(const Model& model) {
  const auto doubtful =
      std::ranges::find_if(model.initial, [](const Draw& draw) { return draw.invalid != ExprPool::zero; });
  return find_fault(model, true, {})
      .value_or(Error(Fault::input, "invalid-distribution",
                      "the initial distribution is invalid for some values that it draws",
                      doubtful == model.initial.end() ? nullptr : doubtful->origin));
}

const Term* constraint_against_doing_nothing(const Model& model, const State& state) {
  const std::vector<Value> values = assignment(model, state, {});
  for (const Term& constraint : model.constraints) {
    if (evaluate(model, model.pool, constraint.expr, values) == 0) return &constraint;
  }
  return nullptr;
}

Error no_legal_action_error(const Model& model, const State& state) {
  const Term* broken = constraint_against_doing_nothing(model, state);
  return {
      Fault::input, "no-legal-action",
      "no action is legal in the state " + describe_state(model, state) +
          (broken != nullptr ? "; doing nothing breaks this constraint, and no other action meets them all"
                             : ""),
      broken != nullptr ? broken->origin : nullptr};
}

Error unavoidable_dead_end_error(const Model& model, const State& state) {
  std::vector<Diagnostic> diagnostics = no_legal_action_error(model, state).diagnostics();
  diagnostics.front().notes.push_back(
      {"no policy can be sure to avoid such states; allow an action there, or make them terminal"});
  return {Fault::input, std::move(diagnostics)};
}

Error illegal_action_error(const Model& model, const State& state, const Action& action) {
  ActionSearch search(model);
  search.set_state(state);
  if (!search.first()) return no_legal_action_error(model, state);
  if (!action.empty()) {
    return {Fault::input, "illegal-action",
            "the policy chooses " + describe_action(model, action) +
                ", which this model forbids in the state " + describe_state(model, state)};
  }
  const Term* broken = constraint_against_doing_nothing(model, state);
  return {Fault::input, "illegal-action",
          "doing nothing is illegal in the state " + describe_state(model, state) +
              "; simulate the random policy or a solved one",
          broken != nullptr ? broken->origin : nullptr};
}

}  // namespace fmdp::ir
