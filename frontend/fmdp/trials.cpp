// Types are checked as expressions are grounded. So what grounding skips, and a function that may never be
// used, is run once anyway, for the errors that no values could cure.
#include <algorithm>
#include <utility>

#include "frontend/fmdp/evaluator.hpp"

namespace fmdp::frontend::language {
namespace {

constexpr std::size_t steps_per_trial = 2000;

// Others may lie at values that the model never meets.
bool is_final(const ir::Error& error) {
  static const std::set<std::string> codes{
      "type-mismatch",          "wrong-arguments",      "recursion",  "not-a-state",
      "misplaced-distribution", "misplaced-expression", "time-limit", "memory-limit"};
  return error.fault() == ir::Fault::interrupted || codes.contains(error.diagnostics().front().code);
}

}  // namespace

void Evaluator::trial(std::size_t most_steps, const std::function<void()>& work) {
  const std::size_t outer = last_step_;
  last_step_ = std::min(outer, steps_ + most_steps);
  try {
    work();
  } catch (const TrialTooLong&) {
    // What it has seen so far was sound.
  } catch (const ir::Error& error) {
    last_step_ = outer;
    if (is_final(error)) throw;
  }
  last_step_ = outer;
}

void Evaluator::skip(std::span<const Expr> parts) {
  // A trial that is cut short must not leave a declaration half made.
  if (parts.empty() || parts.front().tried || !all_declared_) return;
  for (const Expr& part : parts) {
    if (!std::exchange(part.tried, true)) trial(steps_per_trial, [&] { evaluate(part); });
  }
}

void Evaluator::try_out(Symbol& function) {
  std::vector<Value> first_values;
  for (const Type& type : function.parameters) {
    if (type.kind == Type::Kind::any) return;
    first_values.push_back(Value::at(type, 0));
  }
  // Without parameters its value is kept, so a long chain of such definitions costs no depth.
  trial(first_values.empty() ? SIZE_MAX / 2 : steps_per_trial,
        [&] { call(function, first_values, function.location); });
}

}  // namespace fmdp::frontend::language
