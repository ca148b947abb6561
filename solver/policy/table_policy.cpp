#include "solver/policy/table_policy.hpp"

#include <algorithm>
#include <utility>

namespace fmdp::solver {

bool covers_all_states(const ir::Model& model, const ir::Scope& ignored, std::size_t count) {
  double states = 1;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    if (!std::ranges::binary_search(ignored, ir::var_id(i))) states *= model.variables[i].domain.size;
  }
  return states == static_cast<double>(count);
}

bool answers_everywhere(const ir::Model& model, const TablePolicy& table) {
  if (!covers_all_states(model, table.ignored, table.rows.size())) return false;
  for (std::size_t row = 0; row < table.row_count(); ++row) {
    if (table.steps[table.offsets[row]] > 1 ||
        std::cmp_less(table.steps[table.offsets[row + 1] - 1], table.horizon))
      return false;
  }
  return true;
}

}  // namespace fmdp::solver
