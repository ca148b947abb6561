#include "solver/presolve/parents.hpp"

#include <algorithm>
#include <deque>
#include <set>

#include "solver/numeric/disjoint_sets.hpp"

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

std::vector<ir::Scope> flag_families(const ir::Model& model, const ir::Scope& kept,
                                     std::span<const ir::Scope> reads) {
  const auto family_of = [&](ir::VarId id) {
    const std::string& name = model.variable(id).name;
    return std::string_view(name).substr(0, name.find('('));
  };
  const auto is_flag = [&](ir::VarId id) {
    return std::ranges::binary_search(kept, id) && model.domain(id).kind == ir::Domain::Kind::boolean;
  };
  DisjointSets sets(model.variables.size());
  for (const ir::VarId id : kept) {
    for (const ir::VarId parent : reads[ir::index(id)]) {
      if (is_flag(id) && is_flag(parent) && family_of(id) == family_of(parent))
        sets.join(ir::index(id), ir::index(parent));
    }
  }
  std::vector<int> held(model.variables.size());
  for (const ir::Draw& draw : model.initial)
    held[sets.leader(ir::index(draw.variable))] += draw.distribution != ir::ExprPool::zero;
  std::vector<ir::Scope> families = sets.groups(kept);
  std::erase_if(families, [&](const ir::Scope& family) {
    return family.size() < 3 || held[sets.leader(ir::index(family[0]))] != 1;
  });
  return families;
}

ir::Scope variables_by_depth(const ir::ExprPool& pool, std::span<const ir::ExprId> roots) {
  ir::Scope found;
  std::set<ir::ExprId> seen(roots.begin(), roots.end());
  for (std::deque<ir::ExprId> open(seen.begin(), seen.end()); !open.empty(); open.pop_front()) {
    if (pool.op(open.front()) == ir::Op::variable) found.push_back(pool.variable_of(open.front()));
    for (const ir::ExprId part : pool.operands(open.front())) {
      if (seen.insert(part).second) open.push_back(part);
    }
  }
  return found;
}

}  // namespace fmdp::solver
