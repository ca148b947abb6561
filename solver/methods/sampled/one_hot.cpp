// One-hot groups, as a sample shows them.
#include "solver/methods/sampled/state_sample.hpp"

#include <numeric>

namespace fmdp::solver {

std::vector<std::size_t> one_hot_groups(const ir::Model& model, const std::vector<ir::Scope>& parents,
                                        const StateSample& sample) {
  ir::ExprPool pool;
  std::vector<ir::ExprId> is_true;
  std::vector<std::vector<std::size_t>> neighbours(model.state_count);
  for (std::size_t i = 0; i < model.state_count; ++i) {
    const ir::Domain& domain = model.variables[i].domain;
    is_true.push_back(domain.kind == ir::Domain::Kind::boolean ? pool.variable(ir::var_id(i), domain)
                                                               : ir::ExprPool::zero);
    for (const ir::VarId parent : parents[i]) {
      neighbours[i].push_back(ir::index(parent));
      neighbours[ir::index(parent)].push_back(i);
    }
  }
  const std::vector<Occurrences> seen = Occurrences::of(model, pool, is_true, sample);
  std::vector<std::size_t> group(model.state_count);
  std::iota(group.begin(), group.end(), 0);
  for (std::size_t first = 0; first < group.size(); ++first) {
    if (group[first] != first || seen[first].count() == 0) continue;
    Occurrences covered = seen[first];
    std::vector<std::size_t> members{first};
    for (std::size_t at = 0; at < members.size(); ++at) {
      for (const std::size_t other : neighbours[members[at]]) {
        if (other <= first || group[other] != other || seen[other].count() == 0 ||
            covered.count_with(seen[other]) != 0)
          continue;
        group[other] = first;
        covered.unite(seen[other]);
        members.push_back(other);
      }
    }
    // Rare events also miss each other, but only a variable's values fill most of the sample.
    if (2 * covered.count() >= sample.states.size()) continue;
    for (const std::size_t member : members) group[member] = member;
  }
  return group;
}

}  // namespace fmdp::solver
