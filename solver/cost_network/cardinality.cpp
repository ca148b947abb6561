#include "solver/cost_network/cardinality.hpp"

#include <algorithm>

namespace fmdp::solver {
namespace {

ir::VarId add_variable(Sizes& sizes, double size) {
  sizes.push_back(static_cast<ir::Value>(size));
  return ir::var_id(sizes.size() - 1);
}

// The terms by the turn at which the first of their variables is eliminated; the last turn is for the rest.
std::vector<std::vector<ExprTerm>> terms_by_turn(const Cardinality& limit, const Ordering& ordering,
                                                 std::size_t variables) {
  const std::size_t turns = ordering.variables.size();
  std::vector<std::size_t> turn_of(variables, turns);
  for (std::size_t turn = 0; turn < turns; ++turn) turn_of[ir::index(ordering.variables[turn])] = turn;
  std::vector<std::vector<ExprTerm>> terms(turns + 1);
  for (const ExprTerm& term : limit.terms) {
    std::size_t turn = turns;
    for (const ir::VarId variable : term.scope) turn = std::min(turn, turn_of[ir::index(variable)]);
    terms[turn].push_back(term);
  }
  return terms;
}

}  // namespace

std::optional<Cardinality> concurrency_constraint(Tabulator& tabulator, const std::vector<ExprTerm>& backup) {
  const ir::Model& model = tabulator.model();
  if (!model.concurrency) return {};
  ir::ExprPool& pool = tabulator.pool();
  std::vector<ir::ExprId> readers;
  readers.reserve(backup.size() + model.constraints.size());
  for (const ExprTerm& term : backup) readers.push_back(term.expr);
  for (const ir::Term& constraint : model.constraints) readers.push_back(constraint.expr);
  Cardinality limit{{}, static_cast<double>(*model.concurrency)};
  for (const ir::VarId id : pool.scope(readers)) {
    if (!model.is_action(id)) continue;
    const ir::ExprId idle = pool.has_value(id, model.domain(id), model.variable(id).default_value);
    limit.terms.push_back(tabulator.term_of(fixed_column, pool.logical_not(idle)));
  }
  if (std::ssize(limit.terms) <= *model.concurrency) return {};
  return limit;
}

std::optional<Cardinality> as_cardinality(Tabulator& tabulator, ir::ExprId constraint) {
  constexpr double largest_count = 1 << 16;  // A counter has a value for each count.
  ir::ExprPool& pool = tabulator.pool();
  const ir::Op op = pool.op(constraint);
  if (op != ir::Op::less_equal && op != ir::Op::less && op != ir::Op::equal) return {};
  const std::vector<ir::ExprId> sides(pool.operands(constraint).begin(), pool.operands(constraint).end());
  const bool reversed = op == ir::Op::equal && pool.is_constant(sides[0]);
  Cardinality limit{{}, op == ir::Op::less ? -1.0 : 0.0, op == ir::Op::equal};
  for (const ir::ExprId term : pool.additive_terms(pool.subtract(sides[reversed], sides[!reversed]))) {
    const ir::Range range = pool.range(term);
    if (!range.integral || !(range.high - range.low < largest_count)) return {};
    limit.capacity -= range.low;
    if (range.low == range.high) continue;
    limit.terms.push_back(tabulator.term_of(fixed_column, pool.subtract(term, pool.constant(range.low))));
  }
  if (limit.terms.empty() || !(limit.capacity >= 0 && limit.capacity < largest_count)) return {};
  return limit;
}

ir::Scope PartialSum::scope() const {
  return scope_union(scope_union(counters, {total}), term ? term->scope : ir::Scope());
}

std::vector<PartialSum> plan_partial_sums(const Cardinality& limit, const Ordering& ordering,
                                          const ir::ExprPool& pool, Sizes& sizes) {
  const std::vector<std::vector<ExprTerm>> terms = terms_by_turn(limit, ordering, sizes.size());
  std::vector<ir::Scope> arriving(terms.size());
  std::vector<PartialSum> partial_sums;
  for (std::size_t turn = 0; turn < terms.size(); ++turn) {
    ir::Scope running;  // The counter of all that this turn has seen so far, if any.
    const auto count = [&](const ir::Scope& counters, const std::optional<ExprTerm>& term) {
      double most = term ? pool.range(term->expr).high : 0;
      for (const ir::VarId counter : counters) most += sizes[ir::index(counter)] - 1;
      running = {add_variable(sizes, std::min(most, limit.capacity) + 1)};
      partial_sums.push_back({counters, term, running.front()});
    };
    for (const ir::VarId counter : arriving[turn]) {
      running = scope_union(running, {counter});
      if (running.size() > 1) count(ir::Scope(running), {});
    }
    for (const ExprTerm& term : terms[turn]) count(ir::Scope(running), term);
    if (!running.empty() && turn + 1 < terms.size())
      arriving[ordering.receivers[turn]].push_back(running.front());
  }
  if (limit.must_fill) partial_sums.back().least_total = static_cast<ir::Value>(limit.capacity);
  return partial_sums;
}

Factor tabulate_partial_sum(Tabulator& tabulator, const PartialSum& partial_sum, const Sizes& sizes) {
  Factor balance = constant_factor(partial_sum.scope(), sizes, 0);
  if (partial_sum.term) add_into(balance, tabulator.tabulate({&*partial_sum.term, 1}).front().factor);
  for (const ir::VarId counter : scope_union(partial_sum.counters, {partial_sum.total})) {
    Factor count = constant_factor({counter}, sizes, 0);
    for (ir::Value value = 0; value < count.sizes.front(); ++value) {
      count.table[value] = counter != partial_sum.total      ? value
                           : value < partial_sum.least_total ? impossible
                                                             : -value;
    }
    add_into(balance, count);
  }
  for (double& entry : balance.table) entry = entry == 0 ? 0 : impossible;
  return balance;
}

LinearFunction dualise(Tabulator& tabulator, const Cardinality& limit, std::uint32_t column, Sizes& sizes) {
  LinearFunction function = tabulator.tabulate(limit.terms);
  Factor allowance = constant_factor({add_variable(sizes, 2)}, sizes, -limit.capacity);
  if (!limit.must_fill) allowance.table.front() = 0;
  function.push_back({column, std::move(allowance)});
  for (LinearTerm& term : function) term.column = column;
  return function;
}

}  // namespace fmdp::solver
