#include "ir/batch_evaluator.hpp"

#include <algorithm>

#include "ir/operators.hpp"
#include "ir/vectorise.hpp"

namespace fmdp::ir {
namespace {

using BatchRow = BatchEvaluator::Row;

template <class Combine>
[[gnu::always_inline]] inline void fold_rows(double* __restrict out, const BatchRow* rows,
                                             const std::uint32_t* parts, std::uint32_t count,
                                             Combine combine) {
  const double* __restrict first = rows[parts[0]].lane;
  const double* __restrict second = rows[parts[count > 1 ? 1 : 0]].lane;
  for (std::size_t k = 0; k < BatchEvaluator::lanes; ++k) out[k] = combine(first[k], second[k]);
  for (std::uint32_t i = 2; i < count; ++i) {
    const double* __restrict next = rows[parts[i]].lane;
    for (std::size_t k = 0; k < BatchEvaluator::lanes; ++k) out[k] = combine(out[k], next[k]);
  }
}

// Library functions are slow, and their operands take few values, so recent results are remembered.
void map_function(Op op, double* out, const double* a, const double* b) {
  constexpr std::size_t remembered = 8;
  std::size_t sources[remembered];
  std::size_t known = 0;
  for (std::size_t k = 0; k < BatchEvaluator::lanes; ++k) {
    std::size_t i = 0;
    while (i < known && (a[sources[i]] != a[k] || b[sources[i]] != b[k])) ++i;
    out[k] = i < known ? out[sources[i]] : compute_function(op, a[k], b[k]);
    if (i == known && known < remembered) sources[known++] = k;
  }
}

FMDP_VECTORISED void run_steps(std::span<const BatchEvaluator::Step> steps, const std::uint32_t* operands,
                               BatchRow* rows) {
  for (const BatchEvaluator::Step& step : steps) {
    double* __restrict out = rows[step.target].lane;
    const std::uint32_t* parts = operands + step.first;
    const std::uint32_t n = step.count;
    switch (step.op) {
      case Op::add: fold_rows(out, rows, parts, n, [](double a, double b) { return a + b; }); break;
      case Op::multiply: fold_rows(out, rows, parts, n, [](double a, double b) { return a * b; }); break;
      case Op::divide: fold_rows(out, rows, parts, n, [](double a, double b) { return a / b; }); break;
      case Op::minimum: fold_rows(out, rows, parts, n, lesser); break;
      case Op::maximum: fold_rows(out, rows, parts, n, greater); break;
      case Op::all:
        fold_rows(out, rows, parts, n,
                  [](double a, double b) { return (a != 0 ? b : 0.0) != 0 ? 1.0 : 0.0; });
        break;
      case Op::any:
        fold_rows(out, rows, parts, n,
                  [](double a, double b) { return (a != 0 ? 1.0 : b) != 0 ? 1.0 : 0.0; });
        break;
      case Op::equal:
        fold_rows(out, rows, parts, n, [](double a, double b) { return a == b ? 1.0 : 0.0; });
        break;
      case Op::less:
        fold_rows(out, rows, parts, n, [](double a, double b) { return a < b ? 1.0 : 0.0; });
        break;
      case Op::less_equal:
        fold_rows(out, rows, parts, n, [](double a, double b) { return a <= b ? 1.0 : 0.0; });
        break;
      case Op::logical_not:
        fold_rows(out, rows, parts, n, [](double a, double) { return a == 0 ? 1.0 : 0.0; });
        break;
      case Op::choose: {
        const double* __restrict condition = rows[parts[0]].lane;
        const double* __restrict then = rows[parts[1]].lane;
        const double* __restrict otherwise = rows[parts[2]].lane;
        for (std::size_t k = 0; k < BatchEvaluator::lanes; ++k) {
          const double a = then[k];
          const double b = otherwise[k];
          out[k] = condition[k] != 0 ? a : b;
        }
        break;
      }
      default: map_function(step.op, out, rows[parts[0]].lane, rows[parts[n - 1]].lane);
    }
  }
}

}  // namespace

BatchEvaluator::BatchEvaluator(const ExprPool& pool, std::span<const ExprId> roots) {
  const Tape tape(pool, roots);
  // A row is reused after its last reader, which keeps the working set in the cache.
  constexpr std::uint32_t forever = UINT32_MAX;
  std::vector<std::uint32_t> last_use(tape.nodes.size());
  for (std::uint32_t i = 0; i < tape.nodes.size(); ++i) {
    for (const std::uint32_t part : tape.operands_of(tape.nodes[i])) last_use[part] = i;
  }
  for (const std::uint32_t root : tape.roots) last_use[root] = forever;

  std::vector<std::uint32_t> row_of(tape.nodes.size());
  std::vector<std::uint32_t> spare;
  for (std::uint32_t i = 0; i < tape.nodes.size(); ++i) {
    const Tape::Node& node = tape.nodes[i];
    const bool leaf = node.op <= Op::variable;
    if (leaf || spare.empty()) {
      spare.push_back(rows_.size());
      std::ranges::fill(rows_.emplace_back().lane, tape.ranges[i].low);
    }
    row_of[i] = spare.back();
    spare.pop_back();
    if (node.op == Op::variable) inputs_.emplace_back(VarId{node.first}, row_of[i]);
    if (leaf) {
      last_use[i] = forever;
      continue;
    }
    steps_.push_back({node.op, row_of[i], static_cast<std::uint32_t>(operands_.size()), node.count});
    for (const std::uint32_t part : tape.operands_of(node)) {
      operands_.push_back(row_of[part]);
      if (last_use[part] != i) continue;
      spare.push_back(row_of[part]);
      last_use[part] = forever;
    }
    // A stored expression may have a single operand, which the loops would combine with itself.
    if (node.count == 1 && node.op <= Op::multiply) steps_.back().op = Op::minimum;
  }
  std::ranges::sort(inputs_);
  for (const std::uint32_t root : tape.roots) outputs_.push_back(row_of[root]);
}

BatchEvaluator::Row* BatchEvaluator::input(VarId id) {
  const auto found = std::ranges::lower_bound(inputs_, std::pair{id, std::uint32_t{0}});
  return found != inputs_.end() && found->first == id ? &rows_[found->second] : nullptr;
}

void BatchEvaluator::run() { run_steps(steps_, operands_.data(), rows_.data()); }

}  // namespace fmdp::ir
