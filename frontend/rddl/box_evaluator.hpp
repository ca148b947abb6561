// Interval arithmetic on one expression over boxes of variable values, sharpened by splitting the boxes.
// Splitting is what sees that `if (x < 5) then x + 1 else x` never passes 5.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::frontend::rddl {

struct Interval {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  bool empty() const { return low > high; }
  bool holds(const Interval& other) const {
    return other.empty() || (low <= other.low && other.high <= high);
  }
  Interval hull(const Interval& other) const {
    return {std::min(low, other.low), std::max(high, other.high)};
  }
  Interval meet(const Interval& other) const {
    const Interval common{std::max(low, other.low), std::min(high, other.high)};
    return common.empty() ? Interval{} : common;
  }
  bool operator==(const Interval&) const = default;
};

using Definitions = std::unordered_map<ir::VarId, ir::ExprId>;  // Of the drawn variables.

class BoxEvaluator {
 public:
  // Looks at `target` only where all `conditions` hold. Boxes are split on `first` before other variables.
  BoxEvaluator(const ir::Model& model, const Definitions& definitions, ir::ExprId target,
               std::span<const ir::ExprId> conditions, ir::VarId first);

  // `known`, grown to hold every value within `allowed` that the target takes. `ranges` is by variable.
  Interval reach(const std::vector<Interval>& ranges, Interval known, const Interval& allowed);

  // The range of `first` without the ends at which a condition must fail.
  Interval shave(const std::vector<Interval>& ranges);

  // The numbers at which the target may stop growing: its constants and the bounds of its other variables.
  std::vector<double> landmarks(const std::vector<Interval>& ranges) const;

 private:
  using Box = std::vector<Interval>;  // By position in `variables_`.

  struct Step {
    ir::ExprId expr{};
    std::vector<std::size_t> inputs;  // Earlier steps: the operands, or a drawn variable's definition.
    std::size_t position = 0;         // In a box, for a variable.
  };

  std::size_t add_steps(ir::ExprId root, const Definitions& definitions);
  Box box_of(const std::vector<Interval>& ranges) const;
  bool evaluate(Box& box);  // False where the conditions cannot hold. Narrows the drawn variables.
  ir::Range range_of_step(const Step& step);
  std::optional<double> extreme(Box box, bool highest);

  const ir::ExprPool& pool_;
  std::vector<Step> steps_;
  std::unordered_map<ir::ExprId, std::size_t> step_of_;
  std::vector<ir::VarId> variables_;  // In the order of splitting.
  std::size_t target_ = 0;
  std::vector<std::size_t> conditions_;
  std::vector<ir::Range> values_;  // By step.
  std::vector<ir::Range> operands_;
};

}  // namespace fmdp::frontend::rddl
