#include "solver/presolve/relevance.hpp"

#include <algorithm>
#include <utility>

#include "ir/distribution.hpp"
#include "ir/incremental_evaluator.hpp"

namespace fmdp::solver {
namespace {

// The greatest set of variables that start at a known value and keep it while the others of the set do.
std::vector<std::optional<double>> constant_numbers(const ir::Model& model, const ir::Budget& budget) {
  ir::ExprPool pool = model.working_pool(budget, "looking for constant variables");
  std::vector<std::optional<double>> numbers(model.variables.size());
  for (const ir::Draw& draw : model.initial) {
    if (model.pool.is_constant(draw.distribution))
      numbers[ir::index(draw.variable)] = model.pool.value(draw.distribution);
  }
  const ir::ExprId uniform = pool.uniform(ir::var_id(model.variables.size()));
  std::vector<ir::ExprId> updates;
  std::vector<std::size_t> states;
  for (const ir::Draw& draw : model.transition) {
    if (model.variable(draw.variable).role != ir::Role::next) continue;
    updates.push_back(ir::outcome(pool, draw, model.domain(draw.variable), uniform));
    states.push_back(ir::index(model.current(draw.variable)));
  }
  ir::IncrementalEvaluator<ir::Range> ranges(pool, updates);
  for (const std::size_t state : states) {
    if (numbers[state]) ranges.set(ir::var_id(state), {*numbers[state], *numbers[state], true});
  }
  for (bool changed = true; std::exchange(changed, false);) {
    budget.check("looking for constant variables");
    ranges.update();
    ranges.commit();
    for (std::size_t i = 0; i < states.size(); ++i) {
      std::optional<double>& number = numbers[states[i]];
      if (!number || (ranges.output(i).low == *number && ranges.output(i).high == *number)) continue;
      ranges.set(ir::var_id(states[i]), ir::whole_range(model.variables[states[i]].domain));
      number.reset();
      changed = true;
    }
  }
  return numbers;
}

// Starts with every action idle, and wakes those that turn out to matter.
class RelevanceSearch {
 public:
  RelevanceSearch(const ir::Model& model, const ir::Budget& budget)
      : model_(model),
        pool_(model.working_pool(budget, "looking for irrelevant variables")),
        numbers_(constant_numbers(model, budget)),
        matters_(model.variables.size()) {
    for (const ir::Term& reward : model.rewards) goals_.push_back(reward.expr);
    for (const ir::Term& constraint : model.constraints) goals_.push_back(pool_.truth(constraint.expr));
    goals_ = ir::substitute(pool_, goals_, [&](ir::VarId id) { return numbers_[ir::index(id)]; });
    parents_.resize(model.variables.size());
    for (const ir::Draw& draw : model.transition) {
      const std::vector<ir::ExprId> cpd = ir::substitute(
          pool_, {&draw.distribution, 1}, [&](ir::VarId id) { return numbers_[ir::index(id)]; });
      parents_[ir::index(draw.variable)] = pool_.scope(cpd);
    }
    for (std::size_t i = 0; i < model.state_count; ++i) parents_[i] = {model.next(ir::var_id(i))};
  }

  Relevance run(const ir::Budget& budget) {
    // A fault must be found wherever it can be reached, so all that leads to one matters.
    for (const ir::Draw& draw : model_.transition) mark(pool_.scope(draw.invalid));
    wake_helpful_actions(budget);
    for (std::size_t before = SIZE_MAX; before != marked_;) {
      budget.check("looking for irrelevant variables");
      before = marked_;
      mark(pool_.scope(ir::substitute(pool_, goals_, [&](ir::VarId id) -> std::optional<double> {
        if (!model_.is_action(id) || matters_[ir::index(id)]) return std::nullopt;
        return model_.domain(id).number(model_.variable(id).default_value);
      })));
    }
    Relevance result;
    for (std::size_t i = 0; i < model_.state_count + model_.action_count; ++i) {
      const ir::VarId id = ir::var_id(i);
      if (numbers_[i]) result.constant.push_back(id);
      if (!numbers_[i] && !matters_[i])
        (model_.is_state(id) ? result.ignored : result.idle_actions).push_back(id);
    }
    return result;
  }

 private:
  void mark(std::vector<ir::VarId> open) {
    while (!open.empty()) {
      const std::size_t variable = ir::index(open.back());
      open.pop_back();
      if (matters_[variable]) continue;
      matters_[variable] = true;
      ++marked_;
      open.insert(open.end(), parents_[variable].begin(), parents_[variable].end());
    }
  }

  void wake_helpful_actions(const ir::Budget& budget) {
    // What moves a variable that matters in any case needs no analysis.
    mark(pool_.scope(ir::under_action(model_, pool_, goals_, {})));
    for (const ir::ExprId goal : goals_) {
      for (const ir::VarId id : pool_.scope(goal)) {
        if (!model_.is_action(id) || matters_[ir::index(id)]) continue;
        budget.check("looking for irrelevant actions");
        if (model_.variable(id).default_value != 0 || !never_increases(pool_, goal, id)) mark({id});
      }
    }
  }

  const ir::Model& model_;
  ir::ExprPool pool_;
  std::vector<std::optional<double>> numbers_;  // Of the constants, by variable.
  std::vector<ir::ExprId> goals_;               // The reward terms and the constraints.
  std::vector<ir::Scope> parents_;
  std::vector<bool> matters_;
  std::size_t marked_ = 0;
};

}  // namespace

Relevance find_relevance(const ir::Model& model, const ir::Budget& budget) {
  return RelevanceSearch(model, budget).run(budget);
}

}  // namespace fmdp::solver
