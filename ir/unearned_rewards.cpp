#include "ir/unearned_rewards.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "ir/actions.hpp"
#include "ir/batch_evaluator.hpp"
#include "ir/proof/circuit.hpp"
#include "ir/proof/reachability.hpp"
#include "ir/random.hpp"

namespace fmdp::ir {
namespace {

constexpr double unearned_proof_effort = 6e7;

// All the terms that one place in the source gave.
struct RewardStatement {
  Origin origin;
  std::vector<ExprId> terms;
};

std::vector<RewardStatement> group_by_place(const std::vector<Term>& terms) {
  std::map<std::tuple<std::string_view, int, int>, std::size_t> positions;
  std::vector<RewardStatement> statements;
  for (const auto& [expr, origin] : terms) {
    if (!origin) continue;
    const auto [entry, is_new] =
        positions.try_emplace({origin->file, origin->line, origin->column}, statements.size());
    if (is_new) statements.push_back({origin});
    statements[entry->second].terms.push_back(expr);
  }
  return statements;
}

// The conditions under which each branch of a term pays.
std::vector<ExprId> paying_branches(ExprPool& pool, ExprId term) {
  constexpr std::size_t most_branches = 64;
  std::vector<ExprId> conditions;
  for (std::vector<std::pair<ExprId, ExprId>> open{{term, ExprPool::one}}; !open.empty();) {
    const auto [expr, guard] = open.back();
    open.pop_back();
    if (pool.op(expr) != Op::choose || conditions.size() + open.size() >= most_branches) {
      conditions.push_back(pool.make(Op::all, {guard, expr}));
      continue;
    }
    const std::vector<ExprId> parts(pool.operands(expr).begin(), pool.operands(expr).end());
    open.emplace_back(parts[2], pool.make(Op::all, {guard, pool.logical_not(parts[0])}));
    open.emplace_back(parts[1], pool.make(Op::all, {guard, parts[0]}));
  }
  std::erase(conditions, ExprPool::zero);
  return conditions;
}

bool has_part_only_when_ended(ExprPool& pool, const RewardStatement& statement, ExprId ended,
                              Circuit& circuit, SatSolver& solver) {
  const Scope tested = pool.scope(ended);
  for (const ExprId term : statement.terms) {
    if (!solver.affords(0) || solver.exhausted()) return false;
    if (std::ranges::none_of(pool.scope(term),
                             [&](VarId id) { return std::ranges::binary_search(tested, id); }))
      continue;
    for (const ExprId branch : paying_branches(pool, term)) {
      const Literal pays = circuit.holds(branch);
      if (solver.solve(std::array{pays, -circuit.holds(ended)}) != SatSolver::Answer::unsatisfiable) continue;
      // A part that only cancels the others there, as in `goal - 1`, is no slip.
      const Literal matters = circuit.holds(pool.make(Op::add, statement.terms));
      if (solver.solve(std::array{pays, matters}) == SatSolver::Answer::satisfiable) return true;
    }
  }
  return false;
}

// Drops the statements that plainly pay in the first step, which spares most models the proofs.
void drop_earned_at_once(const Model& model, ExprPool& pool, std::vector<RewardStatement>& statements,
                         std::vector<ExprId>& events) {
  std::vector<ExprId> roots = events;
  roots.push_back(legality(model, pool));
  BatchEvaluator evaluator(pool, roots);
  const State start = model.initial_state().value_or(model.default_state());
  Random random;
  for (std::size_t i = 0; i < model.variables.size(); ++i) {
    BatchEvaluator::Row* row = evaluator.input(var_id(i));
    const Variable& variable = model.variables[i];
    for (std::size_t lane = 0; row != nullptr && lane < BatchEvaluator::lanes; ++lane) {
      const bool varies = model.is_action(var_id(i)) ? lane > 0 && random.below(model.action_count) == 0
                                                     : variable.role == Role::intermediate;
      const Value kept = variable.role == Role::state  ? start[i]
                         : variable.role == Role::next ? start[index(model.current(var_id(i)))]
                                                       : variable.default_value;
      row->lane[lane] =
          variable.domain.number(varies ? static_cast<Value>(random.below(variable.domain.size)) : kept);
    }
  }
  evaluator.run();
  std::size_t kept = 0;
  for (std::size_t i = 0; i < statements.size(); ++i) {
    bool earned = false;
    for (std::size_t lane = 0; lane < BatchEvaluator::lanes; ++lane)
      earned = earned ||
               (evaluator.output(i).lane[lane] != 0 && evaluator.output(roots.size() - 1).lane[lane] != 0);
    if (earned) continue;
    std::swap(statements[kept], statements[i]);
    events[kept++] = events[i];
  }
  statements.resize(kept);
  events.resize(kept);
}

}  // namespace

std::vector<Diagnostic> find_unearned_rewards(const Model& model, ExprPool& pool,
                                              const std::vector<Term>& stated, ExprId ended,
                                              const Budget& budget) {
  std::vector<Diagnostic> warnings;
  std::vector<RewardStatement> statements = group_by_place(stated);
  if (ended != ExprPool::zero) {
    SatSolver solver(unearned_proof_effort, budget);
    Circuit circuit(model, pool, solver);
    std::erase_if(statements, [&](const RewardStatement& statement) {
      if (!has_part_only_when_ended(pool, statement, ended, circuit, solver)) return false;
      warnings.push_back(
          {Severity::warning,
           "reward-never-earned",
           "this reward, or a part of it, can never be earned: it applies only in terminal states, "
           "which earn nothing",
           statement.origin,
           {{"to pay on arrival, let it read the next state, as in x'"}}});
      return true;
    });
  }

  std::vector<ExprId> events;
  events.reserve(statements.size());
  for (const RewardStatement& statement : statements)
    events.push_back(pool.make(Op::all, {pool.logical_not(ended), pool.make(Op::any, statement.terms)}));
  drop_earned_at_once(model, pool, statements, events);
  const std::vector<bool> earned = may_happen(model, pool, events, {}, unearned_proof_effort, budget);
  for (std::size_t i = 0; i < statements.size(); ++i) {
    if (earned[i]) continue;
    warnings.push_back(
        {Severity::warning, "reward-never-earned",
         "this reward can never be earned: it is 0 in every legal step that an episode can reach",
         statements[i].origin});
  }
  return warnings;
}

}  // namespace fmdp::ir
