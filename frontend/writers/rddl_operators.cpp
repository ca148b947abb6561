#include "frontend/writers/rddl_operators.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "ir/evaluate.hpp"

namespace fmdp::frontend::writers {
namespace {

using ir::ExprId;
using ir::ExprPool;
using ir::Op;

constexpr double largest_rddl_table = 1024;

// Each operand against the later ones. Folding in pairs would double the text with every operand.
ExprId extremum_by_cases(ExprPool& pool, Op op, const std::vector<ExprId>& parts) {
  ExprId result = parts.back();
  for (std::size_t i = parts.size() - 1; i-- > 0;) {
    std::vector<ExprId> wins;
    for (std::size_t k = i + 1; k < parts.size(); ++k) {
      wins.push_back(
          pool.make(Op::less_equal, {parts[op == Op::minimum ? i : k], parts[op == Op::minimum ? k : i]}));
    }
    result = pool.choose(pool.make(Op::all, std::move(wins)), parts[i], result);
  }
  return result;
}

// A function of a count, however many variables that reads.
std::optional<ExprId> function_by_cases(ExprPool& pool, Op op, const std::vector<ExprId>& parts) {
  constexpr double most_cases = 64;
  const bool first_varies = !pool.is_constant(parts.front());
  if (first_varies && parts.size() == 2 && !pool.is_constant(parts.back())) return std::nullopt;
  const ExprId varying = first_varies ? parts.front() : parts.back();
  const ir::Range range = pool.range(varying);
  if (!range.integral || !(range.high - range.low < most_cases) || !(std::abs(range.low) < 1e15))
    return std::nullopt;
  std::optional<ExprId> chain;
  for (auto step = static_cast<int>(range.high - range.low); step >= 0; --step) {
    const ExprId number = pool.constant(range.low + step);
    std::vector<ExprId> fixed = parts;
    std::ranges::replace(fixed, varying, number);
    const ExprId result = pool.make(op, std::move(fixed));
    chain = pool.choose(pool.equal(varying, number), result, chain.value_or(result));
  }
  return chain;
}

}  // namespace

const RddlOperators::Measure& RddlOperators::measure(ExprId expr) {
  while (measures_.size() <= index(expr)) {
    pool_.poll(measures_.size());
    const auto id = static_cast<ExprId>(measures_.size());
    const std::span<const ExprId> operands = pool_.operands(id);
    Measure found;
    if (pool_.op(id) == Op::variable) {
      found.scope = {pool_.variable_of(id)};
      // Read as a number, an enumeration takes a case per value.
      if (!pool_.range(id).is_boolean()) found.length = 3.0 * model_.domain(found.scope[0]).size;
    }
    for (const ExprId operand : operands) {
      const Measure& part = measures_[index(operand)];
      found.length += part.length;
      found.entries = std::max(found.entries, part.entries);
      found.scope.insert(found.scope.end(), part.scope.begin(), part.scope.end());
    }
    if (pool_.op(id) == Op::equal && pool_.op(operands[0]) == Op::variable &&
        pool_.is_constant(operands[1])) {
      found.length = 1;
    }
    std::ranges::sort(found.scope);
    found.scope.erase(std::unique(found.scope.begin(), found.scope.end()), found.scope.end());
    found.entries = std::max(found.entries, ir::table_size(model_, found.scope));
    if (found.entries > largest_rddl_table) found = {found.length, HUGE_VAL, {}};
    measures_.push_back(std::move(found));
  }
  return measures_[index(expr)];
}

std::optional<ExprId> RddlOperators::as_decision_tree(ExprId expr, double most_entries) {
  const Measure found = measure(expr);
  if (found.entries > most_entries) return std::nullopt;
  return ir::from_table(model_, pool_, found.scope, ir::tabulate(model_, pool_, {&expr, 1}, found.scope)[0]);
}

bool RddlOperators::shorter_as_table(ExprId expr) {
  if (pool_.is_distribution(expr) || pool_.operands(expr).empty()) return false;
  const Measure& found = measure(expr);
  return found.length > (pool_.range(expr).is_boolean() ? 2 : 4) * found.entries + 2;
}

ExprId RddlOperators::common_form(ExprId original, std::vector<ExprId> parts, RddlPlace place) {
  const Op op = pool_.op(original);
  const auto below_zero = [&] { return pool_.make(Op::less, {parts[0], ExprPool::zero}); };
  switch (op) {
    case Op::constant:
    case Op::variable: return original;
    case Op::minimum:
    case Op::maximum: return extremum_by_cases(pool_, op, parts);
    case Op::abs: return pool_.choose(below_zero(), pool_.negate(parts[0]), parts[0]);
    case Op::sign: return pool_.choose(below_zero(), pool_.constant(-1), pool_.truth(parts[0]));
    case Op::equal:
    case Op::less:
    case Op::less_equal:
    case Op::add:
    case Op::multiply:
    case Op::divide:
    case Op::all:
    case Op::any:
    case Op::logical_not:
    case Op::choose:
    case Op::bernoulli:
    case Op::discrete: break;
    default:
      if (op == Op::exp && place == RddlPlace::cpf) break;
      if (const auto cases = function_by_cases(pool_, op, parts)) return *cases;
      if (const auto tree = as_decision_tree(original, largest_rddl_table)) return *tree;
  }
  return pool_.make(op, std::move(parts));
}

std::vector<ir::Term> RddlOperators::join_guarded(const std::vector<ir::Term>& terms) {
  constexpr double longest_repeated = 30;
  std::vector<ir::Term> joined;
  std::map<ExprId, std::pair<std::vector<ExprId>, ir::Origin>> by_guard;
  for (const ir::Term& term : terms) {
    const bool chooses = pool_.op(term.expr) == Op::choose && pool_.operands(term.expr)[2] == ExprPool::zero;
    const ExprId condition = chooses ? pool_.operands(term.expr)[0] : term.expr;
    const ExprId amount = chooses ? pool_.operands(term.expr)[1] : ExprPool::one;
    std::vector<ExprId> long_parts;
    std::vector<ExprId> short_parts;
    for (const ExprId part :
         pool_.op(condition) == Op::all ? pool_.operands(condition) : std::span<const ExprId>()) {
      (measure(part).length > longest_repeated ? long_parts : short_parts).push_back(part);
    }
    if (long_parts.empty()) {
      joined.push_back(term);
      continue;
    }
    auto& [amounts, origin] = by_guard[pool_.make(Op::all, long_parts)];
    amounts.push_back(pool_.choose(pool_.make(Op::all, short_parts), amount, ExprPool::zero));
    origin = term.origin;
  }
  for (const auto& [guard, group] : by_guard) {
    joined.push_back({pool_.choose(guard, pool_.make(Op::add, group.first), ExprPool::zero), group.second});
  }
  return joined;
}

ExprId RddlOperators::rewrite(ExprId root, RddlPlace place) {
  const std::vector<ExprId> order = pool_.reachable({&root, 1});
  std::vector<ExprId> rewritten;
  rewritten.reserve(order.size());
  for (const ExprId id : order) {
    std::vector<ExprId> parts;
    for (const ExprId operand : pool_.operands(id))
      parts.push_back(rewritten[ir::position_in(order, operand)]);
    const ExprId result = common_form(id, std::move(parts), place);
    rewritten.push_back(
        shorter_as_table(result) ? as_decision_tree(result, largest_rddl_table).value_or(result) : result);
  }
  return rewritten.back();
}

}  // namespace fmdp::frontend::writers
