// Interval arithmetic on one expression over boxes of variable values, sharpened by splitting the boxes.
// Splitting is what sees that `if (x < 5) then x + 1 else x` never passes 5.
#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "frontend/rddl/interval.hpp"
#include "ir/model.hpp"

namespace fmdp::frontend::rddl {

using Definitions = std::unordered_map<ir::VarId, ir::ExprId>;  // Of the drawn variables.

class BoxEvaluator {
 public:
  // Looks at `target` only where all `conditions` hold. Boxes are split on `first` before other variables.
  BoxEvaluator(const ir::Model& model, const Definitions& definitions, ir::ExprId target,
               std::span<const ir::ExprId> conditions, ir::VarId first);

  // `known`, grown to hold every value within `allowed` that the target takes. `ranges` is by variable.
  // Past `effort` interval operations, boxes are taken as they are, which is sound.
  Interval reach(const std::vector<Interval>& ranges, Interval known, const Interval& allowed,
                 std::size_t effort);

  // The range of `first` without the ends at which a condition must fail.
  Interval shave(const std::vector<Interval>& ranges);

  // The numbers at which the target may stop growing: its constants and the bounds of its other variables.
  std::vector<double> landmarks(const std::vector<Interval>& ranges) const;

  // The operations since the last call.
  std::size_t take_work() { return std::exchange(work_, 0); }

 private:
  using Box = std::vector<Interval>;  // By position in `variables_`.

  struct Step {
    ir::ExprId expr{};
    std::vector<std::size_t> inputs;  // Earlier steps: the operands, or a drawn variable's definition.
    std::size_t position = 0;         // In a box, for a variable.
  };

  // Most questions are asked again and again while other variables settle.
  struct Answer {
    Box question;
    Interval values;
  };

  std::size_t add_steps(ir::ExprId root, const Definitions& definitions);
  // A real variable is not, and keeps its whole range.
  bool is_in_box(const Step& step) const {
    return pool_.op(step.expr) == ir::Op::variable && pool_.range(step.expr).integral;
  }
  Box box_of(const std::vector<Interval>& ranges);
  bool evaluate(Box& box);  // False where the conditions cannot hold. Narrows the drawn variables.
  ir::Range range_of_step(const Step& step);
  Interval target_values() const;
  bool is_settled() const;
  Interval search(const Box& whole, Interval known, const Interval& allowed, std::size_t effort);
  std::optional<double> extreme(Box box, bool highest);

  const ir::ExprPool& pool_;
  std::vector<Step> steps_;
  std::unordered_map<ir::ExprId, std::size_t> step_of_;
  std::vector<ir::VarId> variables_;  // In the order of splitting.
  std::size_t target_ = 0;
  std::vector<std::size_t> conditions_;
  std::vector<ir::Range> values_;  // By step.
  std::vector<ir::Range> operands_;
  Answer last_;
  std::size_t work_ = 0;
};

}  // namespace fmdp::frontend::rddl
