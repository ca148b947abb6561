#include "frontend/fmdp/dynamics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "ir/distribution.hpp"

namespace fmdp::frontend::language {

void Dynamics::assign(ir::VarId variable, const Assignment& assignment) {
  auto& [by_default, by_actions] = assigned_[variable];
  const Assignment* earlier = by_default && !assignment.action ? &*by_default : nullptr;
  if (!by_actions.empty() && by_actions.back().action == assignment.action) earlier = &by_actions.back();
  if (earlier != nullptr) {
    const ir::Model& draft = environment_.compilation().builder().draft();
    environment_.fail("assigned-twice", fmt::format("{} is assigned twice", draft.variable(variable).name),
                      assignment.location, {{"it is first assigned here", earlier->location.origin()}});
  }
  if (assignment.action) {
    by_actions.push_back(assignment);
  } else {
    by_default = assignment;
  }
}

// A CPD has one place, which is shown where it is invalid. So it is that of an assignment that is invalid.
Location Dynamics::place_to_blame(ir::VarId variable, const Assignments& assignments) {
  std::vector<Assignment> all = assignments.by_actions;
  if (assignments.by_default) all.insert(all.begin(), *assignments.by_default);
  const ir::Domain& domain = environment_.compilation().builder().draft().domain(variable);
  const auto invalid_where = [&](const Assignment& assignment) {
    return ir::invalid_where(environment_.pool(), assignment.distribution, domain);
  };
  // The first is blamed anyway, unless another may be invalid.
  const auto is_valid = [&](const Assignment& each) { return invalid_where(each) == ir::ExprPool::zero; };
  if (std::all_of(all.begin() + 1, all.end(), is_valid)) return all.front().location;
  std::vector<ir::ExprId> invalid;
  for (const Assignment& assignment : all) {
    invalid.push_back(invalid_where(assignment));
    if (invalid.back() == ir::ExprPool::one) return assignment.location;
  }
  std::optional<Location> suspect;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Location where = all[i].location;
    if (!environment_.example_of(invalid[i], where)) continue;
    if (!environment_.example_of(environment_.pool().logical_not(invalid[i]), where)) return where;
    if (!suspect) suspect = where;
  }
  return suspect.value_or(all.front().location);
}

void Dynamics::define(ir::VarId variable, const Assignments& assignments) {
  ir::ModelBuilder& builder = environment_.compilation().builder();
  ir::ExprId distribution =
      assignments.by_default ? assignments.by_default->distribution : builder.read(builder.current(variable));
  for (std::size_t i = assignments.by_actions.size(); i-- > 0;) {
    const Assignment& assignment = assignments.by_actions[i];
    distribution = builder.pool().choose(assignment.action.value_or(ir::ExprPool::zero),
                                         assignment.distribution, distribution);
  }
  builder.define(variable, distribution, place_to_blame(variable, assignments).origin());
}

void Dynamics::lower() {
  ir::Model& draft = environment_.compilation().builder().draft();
  std::set<ir::ExprId> exclusions;
  for (const auto& [variable, assignments] : assigned_) {
    environment_.compilation().work(assignments.by_default ? assignments.by_default->location
                                                           : assignments.by_actions[0].location);
    define(variable, assignments);
    if (assignments.by_actions.size() < 2 || draft.concurrency.value_or(2) < 2) continue;
    std::vector<ir::ExprId> actions;
    for (const Assignment& assignment : assignments.by_actions)
      actions.push_back(assignment.action.value_or(ir::ExprPool::zero));
    const ir::ExprId at_most_one =
        draft.pool.make(ir::Op::less_equal, {draft.pool.make(ir::Op::add, actions), ir::ExprPool::one});
    if (exclusions.insert(at_most_one).second)
      draft.constraints.push_back({at_most_one, assignments.by_actions[1].location.origin()});
  }
}

}  // namespace fmdp::frontend::language
