#include "frontend/rddl/box_evaluator.hpp"

#include <cmath>
#include <deque>
#include <unordered_set>

namespace fmdp::frontend::rddl {
namespace {

constexpr std::size_t fewest_boxes = 128;  // Enough to halve the widest integer down to a point twice.
constexpr std::size_t work_to_store_step = 20;

template <typename Box>
std::pair<Box, Box> halves(const Box& box, std::size_t position) {
  std::pair<Box, Box> result{box, box};
  const double middle = std::floor((box[position].low + box[position].high) / 2);
  result.first[position].high = middle;
  result.second[position].low = middle + 1;
  return result;
}

}  // namespace

BoxEvaluator::BoxEvaluator(const ir::Model& model, const Definitions& definitions, ir::ExprId target,
                           std::span<const ir::ExprId> conditions, ir::VarId first)
    : pool_(model.pool), variables_{first} {
  target_ = add_steps(target, definitions);
  for (const ir::ExprId condition : conditions) conditions_.push_back(add_steps(condition, definitions));
  for (const bool integers : {true, false}) {
    for (Step& step : steps_) {
      if (!is_in_box(step)) continue;
      const ir::VarId id = pool_.variable_of(step.expr);
      if (id == first || (model.domain(id).kind == ir::Domain::Kind::integer) != integers) continue;
      step.position = variables_.size();
      variables_.push_back(id);
    }
  }
  values_.resize(steps_.size());
  step_of_ = {};
  work_ = work_to_store_step * steps_.size();
}

std::size_t BoxEvaluator::add_steps(ir::ExprId root, const Definitions& definitions) {
  const auto inputs_of = [&](ir::ExprId expr) -> std::span<const ir::ExprId> {
    if (pool_.op(expr) != ir::Op::variable) return pool_.operands(expr);
    const auto found = definitions.find(pool_.variable_of(expr));
    if (found == definitions.end()) return {};
    return {&found->second, 1};
  };
  std::unordered_set<ir::ExprId> opened;
  for (std::vector<ir::ExprId> stack{root}; !stack.empty();) {
    const ir::ExprId expr = stack.back();
    if (!step_of_.contains(expr) && opened.insert(expr).second) {
      for (const ir::ExprId input : inputs_of(expr)) {
        if (!opened.contains(input)) stack.push_back(input);
      }
      continue;
    }
    stack.pop_back();
    if (step_of_.contains(expr)) continue;
    Step step{expr};
    // An input is missing only in a cycle of definitions, which the model's builder reports.
    for (const ir::ExprId input : inputs_of(expr)) {
      if (const auto found = step_of_.find(input); found != step_of_.end())
        step.inputs.push_back(found->second);
    }
    step_of_.emplace(expr, steps_.size());
    steps_.push_back(std::move(step));
  }
  return step_of_.at(root);
}

BoxEvaluator::Box BoxEvaluator::box_of(const std::vector<Interval>& ranges) {
  work_ += variables_.size();
  Box box;
  box.reserve(variables_.size());
  for (const ir::VarId id : variables_) box.push_back(ranges[ir::index(id)]);
  return box;
}

ir::Range BoxEvaluator::range_of_step(const Step& step) {
  const ir::Op op = pool_.op(step.expr);
  if (op <= ir::Op::variable || step.inputs.size() != pool_.operands(step.expr).size()) {
    return pool_.range(step.expr);
  }
  operands_.clear();
  for (const std::size_t input : step.inputs) operands_.push_back(values_[input]);
  if (op == ir::Op::bernoulli) return {operands_[0].low >= 1 ? 1.0 : 0.0, operands_[0].high <= 0 ? 0.0 : 1.0};
  if (op != ir::Op::discrete) return ir::range_of(op, operands_);
  Interval support;
  for (std::size_t i = 0; i < operands_.size(); i += 2) {
    if (operands_[i + 1].high > 0) support = support.hull({operands_[i].low, operands_[i].high});
  }
  return support.empty() ? pool_.range(step.expr) : ir::Range{support.low, support.high};
}

bool BoxEvaluator::evaluate(Box& box) {
  work_ += steps_.size();
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Step& step = steps_[i];
    if (!is_in_box(step)) {
      values_[i] = range_of_step(step);
      continue;
    }
    Interval& range = box[step.position];
    for (const std::size_t input : step.inputs) {
      range = range.meet({std::floor(values_[input].low), std::ceil(values_[input].high)});
    }
    if (range.empty()) return false;
    values_[i] = {range.low, range.high};
  }
  return std::ranges::none_of(
      conditions_, [&](std::size_t step) { return values_[step].low == 0 && values_[step].high == 0; });
}

Interval BoxEvaluator::target_values() const {
  return {std::floor(values_[target_].low), std::ceil(values_[target_].high)};
}

// Whether splitting the box just evaluated can change nothing.
bool BoxEvaluator::is_settled() const {
  return values_[target_].low == values_[target_].high &&
         std::ranges::all_of(conditions_, [&](std::size_t step) { return values_[step].low > 0; });
}

Interval BoxEvaluator::reach(const std::vector<Interval>& ranges, Interval known, const Interval& allowed,
                             std::size_t effort) {
  const Box whole = box_of(ranges);
  Box question = whole;
  question.insert(question.end(), {known, allowed});
  if (question != last_.question) last_ = {std::move(question), search(whole, known, allowed, effort)};
  return last_.values;
}

Interval BoxEvaluator::search(const Box& whole, Interval known, const Interval& allowed, std::size_t effort) {
  // A sum of many variables has its extremes at two corners, which splitting would never get to.
  for (const bool highest : {false, true}) {
    Box corner = whole;
    for (Interval& range : corner) range.low = range.high = highest ? range.high : range.low;
    if (evaluate(corner)) known = known.hull(allowed.meet(target_values()));
  }
  std::size_t boxes_left = std::max(fewest_boxes, effort / steps_.size());
  // Breadth first, so that the variables that matter most are split in every box before the work runs out.
  for (std::deque<Box> boxes{whole}; !boxes.empty(); boxes.pop_front()) {
    Box& box = boxes.front();
    if (!evaluate(box)) continue;
    const Interval value = allowed.meet(target_values());
    if (known.holds(value)) continue;
    const auto wide = std::ranges::find_if(box, [](const Interval& range) { return range.low < range.high; });
    if (wide == box.end() || is_settled() || boxes_left < 2) {
      known = known.hull(value);
      continue;
    }
    auto [lower, upper] = halves(box, wide - box.begin());
    boxes.push_back(std::move(lower));
    boxes.push_back(std::move(upper));
    boxes_left -= 2;
  }
  return known;
}

std::optional<double> BoxEvaluator::extreme(Box box, bool highest) {
  std::vector<Box> stack;
  stack.push_back(std::move(box));
  for (std::size_t boxes_left = 4 * fewest_boxes; !stack.empty(); --boxes_left) {
    Box top = std::move(stack.back());
    stack.pop_back();
    if (boxes_left > 0 && !evaluate(top)) continue;
    if (boxes_left == 0 || top[0].low == top[0].high) return highest ? top[0].high : top[0].low;
    auto [lower, upper] = halves(top, 0);
    stack.push_back(std::move(highest ? lower : upper));
    stack.push_back(std::move(highest ? upper : lower));
  }
  return std::nullopt;
}

Interval BoxEvaluator::shave(const std::vector<Interval>& ranges) {
  Box box = box_of(ranges);
  if (conditions_.empty()) return box[0];
  if (box != last_.question) {
    const std::optional<double> low = extreme(box, false);
    const std::optional<double> high = extreme(box, true);
    last_ = {std::move(box), low && high ? Interval{*low, *high} : Interval{}};
  }
  return last_.values;
}

std::vector<double> BoxEvaluator::landmarks(const std::vector<Interval>& ranges) const {
  std::vector<double> marks;
  const auto add = [&](double number) {
    for (const double near : {-1.0, 0.0, 1.0}) {
      marks.push_back(std::round(number) + near);
      marks.push_back(near - std::round(number));
    }
  };
  for (const Step& step : steps_) {
    if (pool_.is_constant(step.expr) && pool_.range(step.expr).integral) add(pool_.value(step.expr));
  }
  for (const ir::VarId id : std::span(variables_).subspan(1)) {
    add(ranges[ir::index(id)].low);
    add(ranges[ir::index(id)].high);
  }
  return marks;
}

}  // namespace fmdp::frontend::rddl
