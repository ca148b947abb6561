#include "solver/agents/agent.hpp"

#include "solver/agents/baseline_agents.hpp"
#include "solver/agents/coordinated_agent.hpp"
#include "solver/agents/greedy_agent.hpp"
#include "solver/agents/list_agent.hpp"
#include "solver/agents/table_agent.hpp"

namespace fmdp::solver {

std::unique_ptr<Agent> make_agent(const ir::Model& model, const Policy& policy, const ir::Budget& budget) {
  if (const auto* list = std::get_if<DecisionList>(&policy)) return make_list_agent(model, *list, budget);
  if (const auto* table = std::get_if<TablePolicy>(&policy)) return make_table_agent(model, *table, budget);
  if (const auto* greedy = std::get_if<GreedyPolicy>(&policy))
    return make_greedy_agent(model, *greedy, budget);
  if (const auto* coordinated = std::get_if<CoordinatedPolicy>(&policy)) {
    return make_coordinated_agent(model, *coordinated, budget);
  }
  if (std::holds_alternative<NoopPolicy>(policy)) return make_noop_agent(model, budget);
  if (std::holds_alternative<RandomPolicy>(policy)) return make_random_agent(model, budget);
  return std::make_unique<DefaultAgent>(model, budget);
}

}  // namespace fmdp::solver
