// Plays a table by binary search over its packed states.
#pragma once

#include "solver/policy/agent.hpp"

namespace fmdp::solver {

std::unique_ptr<Agent> make_table_agent(const ir::Model& model, const TablePolicy& table,
                                        const ir::Budget& budget);

}  // namespace fmdp::solver
