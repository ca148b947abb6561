#include "app/cli/solve_options.hpp"

#include <cmath>

#include "app/cli/options.hpp"

namespace fmdp::cli {

std::vector<Option> solve_options(SolveOptions& target) {
  const auto set_plan_discount = [&target](const std::string& text) {
    target.plan_discount = parse_number<double>(text, "--plan-discount", "a number from 0 to below 1", 0,
                                                std::nextafter(1.0, 0.0));
  };
  return {
      choice_option("--method", "How to solve (default: auto)", target.method),
      text_option("--policy", "NAME", "Take this policy of the model as it is, and certify it",
                  target.policy),
      choice_option("--basis", "The basis functions (default: the model's, else auto)", target.basis),
      choice_option("--weights", "The projection weights (default: the model's, else uniform)",
                    target.weights),
      choice_option("--evaluation", "How pi evaluates a policy (default: fixed-point)", target.evaluation),
      count_option("--max-iterations", "Stop after this many (default: 50)", target.max_iterations, 1),
      {"--plan-discount", "G", "The discount to plan with, where the model has none", set_plan_discount},
      flag_option("--no-certificate", "Skip the bounds on the return", target.certificate, false),
      flag_option("--no-presolve", "Do not use the structure that check reports", target.presolve, false)};
}

}  // namespace fmdp::cli
