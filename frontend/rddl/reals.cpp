#include "frontend/rddl/reals.hpp"

#include <fmt/core.h>

#include <functional>

namespace fmdp::frontend::rddl {
namespace {

using Numbered = std::function<double(std::size_t)>;

// A binary search among the entries from `first` to before `end`. Entry i is for the numbers from `border(i)`
// on.
ir::ExprId bisect(ir::ExprPool& pool, ir::ExprId number, std::size_t first, std::size_t end,
                  const Numbered& border, const Numbered& entry) {
  if (end - first == 1) return pool.constant(entry(first));
  const std::size_t middle = (first + end) / 2;
  const ir::ExprId is_below = pool.make(ir::Op::less, {number, pool.constant(border(middle))});
  const ir::ExprId lower = bisect(pool, number, first, middle, border, entry);
  return pool.choose(is_below, lower, bisect(pool, number, middle, end, border, entry));
}

double as_real(std::size_t position) { return static_cast<double>(position); }

}  // namespace

ir::ExprId level_at(ir::ExprPool& pool, const std::vector<double>& levels, ir::ExprId position) {
  return bisect(pool, position, 0, levels.size(), as_real, [&](std::size_t i) { return levels[i]; });
}

ir::ExprId nearest_level(ir::ExprPool& pool, const std::vector<double>& levels, ir::ExprId number) {
  return bisect(
      pool, number, 0, levels.size(), [&](std::size_t i) { return (levels[i - 1] + levels[i]) / 2; },
      as_real);
}

ir::Error endless_real(const ir::Variable& variable) {
  return {
      ir::Fault::unsupported,
      {{ir::Severity::error,
        "real-valued",
        fmt::format("the state-fluent '{}' is real-valued, and seems to take more than {} values; fmdp needs "
                    "finitely many states",
                    variable.name, most_real_values),
        variable.origin,
        {{"round it to a few levels and clamp it, or declare it as an enumeration or an int with bounds"}}}}};
}

}  // namespace fmdp::frontend::rddl
