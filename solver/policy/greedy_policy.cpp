#include "solver/policy/greedy_policy.hpp"

namespace fmdp::solver {

GreedyPolicy blank_greedy_policy(const ir::Model& model, const Findings& findings, double discount) {
  GreedyPolicy policy{.idle_actions = findings.relevance.idle_actions,
                      .discount = discount,
                      .is_plain = false,
                      .shared_costs = findings.shared_costs};
  policy.terminal = ir::copy_expressions(model, findings.pool, {&findings.terminal, 1}, policy.pool)[0];
  return policy;
}

}  // namespace fmdp::solver
