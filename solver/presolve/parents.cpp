#include "solver/presolve/parents.hpp"

#include <algorithm>

namespace fmdp::solver {

std::vector<ir::Scope> parents_of_cpds(const ir::Model& model, const ir::ExprPool& pool,
                                       std::span<const ir::ExprId> cpds, bool merges_slices,
                                       const ir::Budget& budget) {
  // What reading each variable stands for: an intermediate for its own parents, and an action for nothing.
  std::vector<ir::Scope> meaning(model.variables.size());
  for (std::size_t i = 0; i < model.state_count; ++i) {
    const ir::VarId next = model.next(ir::var_id(i));
    meaning[i] = {ir::var_id(i)};
    meaning[ir::index(next)] = {merges_slices ? ir::var_id(i) : next};
  }
  std::vector<ir::Scope> parents(model.state_count);
  for (std::size_t i = 0; i < cpds.size(); ++i) {
    budget.check("finding the parents of the variables");
    ir::Scope read;
    for (const ir::VarId variable : pool.scope(cpds[i]))
      std::ranges::copy(meaning[ir::index(variable)], std::back_inserter(read));
    std::ranges::sort(read);
    read.erase(std::unique(read.begin(), read.end()), read.end());
    const ir::VarId drawn = model.transition[i].variable;
    (model.variable(drawn).role == ir::Role::next ? parents[ir::index(model.current(drawn))]
                                                  : meaning[ir::index(drawn)]) = read;
  }
  return parents;
}

}  // namespace fmdp::solver
