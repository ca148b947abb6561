#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <set>

#include "app/library/c_export/parts.hpp"
#include "ir/evaluate.hpp"

namespace fmdp::app {
namespace {

constexpr std::size_t most_tabled_operands = 4096;

constexpr std::string_view c_function_lookup = R"c(
/* Rows of operator, two operands and result, in ascending order. */
static inline double fmdp_function(int op, double a, double b) {
  int32_t first = 0, end = FMDP_FUNCTION_ROWS;
  while (first < end) {
    const int32_t middle = first + (end - first) / 2;
    const double *row = fmdp_function_rows + 4 * middle;
    if (row[0] == op && row[1] == a && row[2] == b) return row[3];
    if (row[0] != op ? row[0] < op : row[1] != a ? row[1] < a : row[2] < b) first = middle + 1;
    else end = middle;
  }
)c";

bool needs_library(const ir::ExprPool& pool, ir::ExprId id) {
  const ir::Op op = pool.op(id);
  if (op != ir::Op::modulo) return op == ir::Op::power || (op >= ir::Op::exp && op <= ir::Op::tanh);
  return !std::ranges::all_of(pool.operands(id), [&](ir::ExprId operand) {
    const ir::Range range = pool.range(operand);
    return range.integral && range.low > -1e15 && range.high < 1e15;
  });
}

// All the numbers that an expression may yield and perhaps more, or nothing where they are too many.
class ValueSets {
 public:
  using Values = std::optional<std::vector<double>>;

  ValueSets(const ir::Model& model, const ir::ExprPool& pool, std::span<const ir::ExprId> roots)
      : model_(model), pool_(pool) {
    for (const ir::ExprId id : pool.reachable(roots)) {
      Values values = distinct(from_operands(id));
      sets_[id] = values || std::ranges::count(roots, id) == 0 ? std::move(values) : distinct(from_table(id));
    }
  }

  const Values& of(ir::ExprId id) const { return sets_.at(id); }

 private:
  // A NaN is left out: every function gives it back, as a lookup that misses does.
  static Values distinct(Values values) {
    if (!values) return values;
    std::erase_if(*values, [](double value) { return std::isnan(value); });
    std::ranges::sort(*values);
    values->erase(std::unique(values->begin(), values->end()), values->end());
    return values->size() <= most_tabled_operands ? values : std::nullopt;
  }

  static Values combined(ir::Op op, const Values& left, const Values& right) {
    if (!left || !right || left->size() * right->size() > 16 * most_tabled_operands) return std::nullopt;
    std::vector<double> results;
    for (const double a : *left) {
      for (const double b : *right) results.push_back(ir::compute(op, std::array{a, b}));
    }
    return distinct(results);
  }

  Values from_operands(ir::ExprId id) const {
    const ir::Range range = pool_.range(id);
    const std::span<const ir::ExprId> operands = pool_.operands(id);
    if (pool_.is_constant(id)) return std::vector{range.low};
    if (range.integral && range.high - range.low < (operands.empty() ? most_tabled_operands : 2)) {
      std::vector<double> whole(static_cast<std::size_t>(range.high - range.low) + 1);
      for (std::size_t i = 0; i < whole.size(); ++i) whole[i] = range.low + static_cast<double>(i);
      return whole;
    }
    if (operands.empty()) return std::nullopt;
    if (pool_.op(id) == ir::Op::choose) {
      Values either = of(operands[1]);
      const Values& other = of(operands[2]);
      if (!either || !other) return std::nullopt;
      either->insert(either->end(), other->begin(), other->end());
      return either;
    }
    Values values = of(operands[0]);
    if (values && operands.size() == 1) {
      for (double& value : *values) value = ir::compute(pool_.op(id), {&value, 1});
    }
    for (const ir::ExprId operand : operands.subspan(1)) values = combined(pool_.op(id), values, of(operand));
    return values;
  }

  Values from_table(ir::ExprId id) const {
    const ir::Scope scope = pool_.scope(id);
    if (ir::table_size(model_, scope) > 16.0 * most_tabled_operands) return std::nullopt;
    return ir::tabulate(model_, pool_, {&id, 1}, scope)[0];
  }

  const ir::Model& model_;
  const ir::ExprPool& pool_;
  std::map<ir::ExprId, Values> sets_;
};

std::string library_call(ir::Op op) {
  if (op == ir::Op::power) return "pow(a, b)";
  if (op == ir::Op::modulo) return "fmod(a, b) != 0 && (a < 0) != (b < 0) ? fmod(a, b) + b : fmod(a, b)";
  return fmt::format("{}(a)", ir::name(op));
}

}  // namespace

void write_c_functions(CSource& source, const ir::Model& model, const ir::ExprPool& pool,
                       std::span<const ir::ExprId> roots) {
  std::vector<ir::ExprId> calls = pool.reachable(roots);
  std::erase_if(calls, [&](ir::ExprId id) { return !needs_library(pool, id); });
  std::vector<ir::ExprId> operands;
  for (const ir::ExprId call : calls)
    operands.insert(operands.end(), pool.operands(call).begin(), pool.operands(call).end());
  const ValueSets sets(model, pool, operands);

  std::set<std::array<double, 3>> keys;
  std::set<ir::Op> untabled;
  for (const ir::ExprId call : calls) {
    const bool unary = pool.operands(call).size() == 1;
    const ValueSets::Values& first = sets.of(pool.operands(call).front());
    const ValueSets::Values& last = sets.of(pool.operands(call).back());
    if (!first || !last || (!unary && first->size() * last->size() > most_tabled_operands) ||
        keys.size() > 64 * most_tabled_operands) {
      untabled.insert(pool.op(call));
      continue;
    }
    for (const double a : *first) {
      for (const double b : unary ? std::vector{a} : *last)
        keys.insert({static_cast<double>(pool.op(call)), a, b});
    }
  }
  std::vector<double> rows;
  for (const auto& [code, a, b] : keys) {
    rows.insert(rows.end(), {code, a, b, ir::compute(static_cast<ir::Op>(code), std::array{a, b})});
  }
  source.define("FMDP_FUNCTION_ROWS", keys.size());
  source.reals("fmdp_function_rows", rows);
  source.code(c_function_lookup);
  for (const ir::Op op : untabled) {
    source.use_maths_library();
    source.code(fmt::format("  if (op == FMDP_OP_{}) return {};\n", upper_case(std::string(ir::name(op))),
                            library_call(op)));
  }
  source.code("  return FMDP_NAN;\n}\n");
}

}  // namespace fmdp::app
