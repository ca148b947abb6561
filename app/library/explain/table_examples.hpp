// The entries of a table, as examples for a tree.
#pragma once

#include "app/library/explain/decision_tree.hpp"
#include "solver/policy/table_policy.hpp"

namespace fmdp::app {

struct TableExamples {
  Examples examples;       // Only the columns that vary. A label is a position in the table's actions.
  std::size_t states = 0;  // That they come from: all, or an even sample of a huge table.
};

TableExamples examples_of(const ir::Model& model, const solver::TablePolicy& table);

}  // namespace fmdp::app
