#include "frontend/writers/decision_forest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ir/distribution.hpp"

namespace fmdp::frontend::writers {

DecisionForest::Id DecisionForest::function(ir::ExprId expr, const std::string& subject,
                                            const ir::Origin& origin) {
  subject_ = subject;
  origin_ = origin;
  return expand({std::nullopt, {expr}}, 0);
}

DecisionForest::Id DecisionForest::distribution(const ir::Draw& draw) {
  subject_ = "the distribution of " + model_.variable(draw.variable).name;
  origin_ = draw.origin;
  return expand({draw.variable, ir::probabilities(pool_, draw, model_.domain(draw.variable))}, 0);
}

void DecisionForest::refuse(std::string_view reason) const {
  throw ir::Error(ir::Fault::unsupported, "cannot-export",
                  fmt::format("SPUDD cannot express {}: {}", subject_, reason), origin_);
}

DecisionForest::Id DecisionForest::intern(Node node) {
  const auto [entry, is_new] = ids_.emplace(node, static_cast<Id>(nodes_.size()));
  if (is_new) nodes_.push_back(std::move(node));
  return entry->second;
}

// Following the conditions in their own order keeps a tree as small as its author wrote it.
ir::VarId DecisionForest::first_tested(ir::ExprId expr) const {
  while (pool_.op(expr) != ir::Op::variable) {
    const std::span<const ir::ExprId> operands = pool_.operands(expr);
    expr = *std::ranges::find_if(operands, [&](ir::ExprId id) { return !pool_.is_constant(id); });
  }
  return pool_.variable_of(expr);
}

DecisionForest::Id DecisionForest::finish(const Task& task) {
  Node test{.variable = task.first.value_or(ir::VarId{})};
  for (const ir::ExprId constant : task.second) {
    if (!std::isfinite(pool_.value(constant))) refuse("in some states it is not a finite number");
    test.branches.push_back(intern({.number = pool_.value(constant)}));
  }
  return task.first ? intern(std::move(test)) : test.branches[0];
}

DecisionForest::Id DecisionForest::expand(const Task& task, std::size_t depth) {
  constexpr std::size_t most_work = 30'000'000;
  constexpr std::size_t most_expansions = 1'000'000;
  constexpr std::size_t deepest = 2000;
  pace_.step();
  const auto open = std::ranges::find_if(task.second, [&](ir::ExprId id) { return !pool_.is_constant(id); });
  if (open == task.second.end()) return finish(task);
  if (const auto known = expanded_.find(task); known != expanded_.end()) return known->second;

  Node node{.variable = first_tested(*open)};
  const ir::Domain& domain = model_.domain(node.variable);
  work_ += pool_.reachable(task.second).size() * domain.size;
  if (work_ > most_work || expanded_.size() > most_expansions || depth > deepest) {
    refuse("its decision tree is too large");
  }
  for (ir::Value value = 0; value < domain.size; ++value) {
    const auto fixed = [&](ir::VarId id) {
      return id == node.variable ? std::optional(domain.number(value)) : std::nullopt;
    };
    node.branches.push_back(expand({task.first, ir::substitute(pool_, task.second, fixed)}, depth + 1));
  }
  const bool idle = std::ranges::count(node.branches, node.branches[0]) == domain.size;
  return expanded_[task] = idle ? node.branches[0] : intern(std::move(node));
}

}  // namespace fmdp::frontend::writers
