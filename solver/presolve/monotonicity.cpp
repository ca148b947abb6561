// A sound test, by the signs and ranges of subexpressions, of how an expression moves with one variable.
#include "solver/presolve/relevance.hpp"

#include <vector>

namespace fmdp::solver {
namespace {

// The ways in which a value may move, as bits.
using Trend = unsigned;
constexpr Trend rises = 1;
constexpr Trend falls = 2;
constexpr Trend either_way = rises | falls;

Trend reversed(Trend trend) { return (trend & rises ? falls : 0) | (trend & falls ? rises : 0); }

// The trend of a product with a factor in this range.
Trend scaled(Trend trend, double low, double high) {
  return (high > 0 ? trend : 0) | (low < 0 ? reversed(trend) : 0);
}

Trend trend_of(const ir::ExprPool& pool, ir::ExprId id, const std::vector<Trend>& trends) {
  const std::span<const ir::ExprId> parts = pool.operands(id);
  const auto as_condition = [&](std::size_t i) {
    return scaled(trends[i], pool.range(parts[i]).low, pool.range(parts[i]).high);
  };
  Trend result = 0;
  switch (pool.op(id)) {
    case ir::Op::add:
    case ir::Op::minimum:
    case ir::Op::maximum:
      for (const Trend trend : trends) result |= trend;
      return result;
    case ir::Op::all:
    case ir::Op::any:
      for (std::size_t i = 0; i < parts.size(); ++i) result |= as_condition(i);
      return result;
    case ir::Op::multiply:
      for (std::size_t i = 0; i < parts.size(); ++i) {
        Trend trend = trends[i];
        for (std::size_t j = 0; j < parts.size() && trend != 0; ++j) {
          if (j != i) trend = scaled(trend, pool.range(parts[j]).low, pool.range(parts[j]).high);
        }
        result |= trend;
      }
      return result;
    case ir::Op::logical_not: return reversed(as_condition(0));
    case ir::Op::less:
    case ir::Op::less_equal: return reversed(trends[0]) | trends[1];
    case ir::Op::choose: {
      const ir::Range then = pool.range(parts[1]);
      const ir::Range otherwise = pool.range(parts[2]);
      return trends[1] | trends[2] |
             scaled(as_condition(0), then.low - otherwise.high, then.high - otherwise.low);
    }
    default:
      for (const Trend trend : trends) result |= trend == 0 ? 0 : either_way;
      return result;
  }
}

}  // namespace

bool never_increases(const ir::ExprPool& pool, ir::ExprId expr, ir::VarId variable) {
  const std::vector<ir::ExprId> nodes = pool.reachable({&expr, 1});
  std::vector<Trend> trends;
  std::vector<Trend> of_operands;
  for (const ir::ExprId id : nodes) {
    of_operands.clear();
    for (const ir::ExprId part : pool.operands(id))
      of_operands.push_back(trends[ir::position_in(nodes, part)]);
    const bool is_it = pool.op(id) == ir::Op::variable && pool.variable_of(id) == variable;
    trends.push_back(is_it ? rises : trend_of(pool, id, of_operands));
  }
  return (trends.back() & rises) == 0;
}

}  // namespace fmdp::solver
