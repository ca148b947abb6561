#include "solver/presolve/parents.hpp"

#include <algorithm>

namespace fmdp::solver {

std::vector<ir::Scope> parents_in_dbn(const ir::Model& model, const ir::Budget& budget) {
  // What reading each variable stands for: a next value for its state variable, an intermediate for its own
  // parents, and an action for nothing.
  std::vector<ir::Scope> meaning(model.variables.size());
  for (std::size_t i = 0; i < model.state_count; ++i) {
    meaning[i] = meaning[ir::index(model.next(ir::var_id(i)))] = {ir::var_id(i)};
  }
  std::vector<ir::Scope> parents(model.state_count);
  for (const ir::Draw& draw : model.transition) {
    budget.check("finding the parents of the variables");
    ir::Scope read;
    for (const ir::VarId variable : model.pool.scope(draw.distribution)) {
      const ir::Scope& meant = meaning[ir::index(variable)];
      read.insert(read.end(), meant.begin(), meant.end());
    }
    std::ranges::sort(read);
    read.erase(std::unique(read.begin(), read.end()), read.end());
    ir::Scope& own = meaning[ir::index(draw.variable)];
    (model.variable(draw.variable).role == ir::Role::next ? parents[ir::index(own.front())] : own) = read;
  }
  return parents;
}

}  // namespace fmdp::solver
