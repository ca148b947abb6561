#include "frontend/fmdp/requirements.hpp"

#include <algorithm>
#include <utility>

namespace fmdp::frontend::language {

void Requirements::add(ir::ExprId condition) {
  impossible_ = impossible_ || condition == ir::ExprPool::zero;
  unindexed_.push_back(condition);
}

void Requirements::index(ir::ExprId condition, Compilation& compilation, Location where) {
  const ir::Scope& scope =
      conjuncts_.emplace_back(Conjunct{condition, compilation.pool().scope(condition)}).scope;
  compilation.work(where, static_cast<double>(1 + scope.size()));
  if (scope.empty()) return;
  for (const ir::VarId id : scope) by_every_variable_[id].push_back(conjuncts_.size() - 1);
  const ir::VarId rarest =
      std::ranges::min(scope, {}, [&](ir::VarId id) { return by_every_variable_[id].size(); });
  by_rarest_variable_[rarest].push_back(conjuncts_.size() - 1);
}

std::vector<const Requirements::Conjunct*> Requirements::find(const ir::Scope& scope, Reach reach,
                                                              Compilation& compilation, Location where) {
  for (const ir::ExprId condition : std::exchange(unindexed_, {})) {
    for (const ir::ExprId part : ir::conjuncts(compilation.pool(), condition))
      index(part, compilation, where);
  }
  std::vector<const Conjunct*> found;
  if (reach == Reach::everywhere) {
    for (const Conjunct& conjunct : conjuncts_) found.push_back(&conjunct);
  } else {
    const Index& lists = reach == Reach::within ? by_rarest_variable_ : by_every_variable_;
    for (const ir::VarId id : scope) {
      const auto list = lists.find(id);
      if (list == lists.end()) continue;
      for (const std::size_t position : list->second) found.push_back(&conjuncts_[position]);
    }
  }
  compilation.work(where, static_cast<double>(found.size()));
  if (reach == Reach::within)
    std::erase_if(found, [&](const Conjunct* each) { return !std::ranges::includes(scope, each->scope); });
  return found;
}

}  // namespace fmdp::frontend::language
