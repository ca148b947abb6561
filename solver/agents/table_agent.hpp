// Plays a table by binary search over its packed states.
#pragma once

#include "solver/agents/agent.hpp"

namespace fmdp::solver {

std::unique_ptr<Agent> make_table_agent(const ir::Model& model, const TablePolicy& table,
                                        const ir::Budget& budget);

// Whether `count` distinct states are all there are, apart from the `ignored` variables, in ascending order.
bool covers_all_states(const ir::Model& model, const ir::Scope& ignored, std::size_t count);
// Whether it has an answer for every state of the model, with any number of steps left.
bool answers_everywhere(const ir::Model& model, const TablePolicy& table);

}  // namespace fmdp::solver
