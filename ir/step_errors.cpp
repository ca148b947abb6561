#include "ir/step_errors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ir/actions.hpp"
#include "ir/distribution.hpp"
#include "ir/evaluate.hpp"
#include "ir/random.hpp"

namespace fmdp::ir {
namespace {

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

const Term* broken_constraint(const Model& model, const State& state, const Action& action) {
  const std::vector<Value> values = assignment(model, state, action);
  for (const Term& constraint : model.constraints) {
    if (evaluate(model, model.pool, constraint.expr, values) == 0) return &constraint;
  }
  return nullptr;
}

Error no_legal_action_error(const Model& model, const State& state) {
  const Term* broken = broken_constraint(model, state, {});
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
  const Term* broken = broken_constraint(model, state, {});
  return {Fault::input, "illegal-action",
          "doing nothing is illegal in the state " + describe_state(model, state) +
              "; simulate the random policy or a solved one",
          broken != nullptr ? broken->origin : nullptr};
}

}  // namespace fmdp::ir
