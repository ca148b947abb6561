#include "frontend/spudd/lowering.hpp"

#include <fmt/format.h>

#include "ir/distribution.hpp"

namespace fmdp::frontend::spudd {

using ir::ExprId;
using ir::ExprPool;
using ir::Op;

ExprId Lowering::select(ir::VarId tested, const std::vector<ExprId>& branches) {
  ExprPool& pool = builder_.pool();
  const ir::Domain& domain = builder_.draft().domain(tested);
  ExprId result = branches.back();
  for (ir::Value value = domain.size - 1; value-- > 0;) {
    if (branches[value] == branches.back()) continue;
    result = pool.choose(pool.has_value(tested, domain, value), branches[value], result);
  }
  return result;
}

ExprId Lowering::leaf_weight(const Diagram& leaf, Outcome outcome) {
  const std::size_t count = leaf.numbers.size();
  if (count == 1) return builder_.pool().constant(leaf.numbers[0]);
  if (!outcome) {
    compilation_.diagnostics().fail(
        "leaf-size", fmt::format("this leaf has {} numbers, but only a CPD may list more than one", count),
        leaf.location);
  }
  const ir::Variable& variable = builder_.draft().variable(outcome->variable);
  if (std::cmp_not_equal(count, variable.domain.size)) {
    compilation_.diagnostics().fail("leaf-size",
                                    fmt::format("this leaf has {} probabilities, but '{}' has {} values",
                                                count, variable.name, variable.domain.size),
                                    leaf.location);
  }
  return builder_.pool().constant(leaf.numbers[outcome->value]);
}

ExprId Lowering::weight(const Diagram& tree, Outcome outcome) {
  compilation_.check_stack(tree.location);
  compilation_.work(tree.location);
  if (tree.kind == Diagram::Kind::leaf) return leaf_weight(tree, outcome);
  if (tree.kind == Diagram::Kind::test && outcome && tree.variable == builder_.next(outcome->variable)) {
    const Diagram& branch = *tree.parts[outcome->value];
    if (branch.kind == Diagram::Kind::leaf) return leaf_weight(branch, outcome);
  }
  if (const auto known = weights_.find({&tree, outcome}); known != weights_.end()) return known->second;
  return weights_[{&tree, outcome}] = new_weight(tree, outcome);
}

ExprId Lowering::new_weight(const Diagram& tree, Outcome outcome) {
  ExprPool& pool = builder_.pool();
  if (tree.kind == Diagram::Kind::same) {
    const bool own = outcome && outcome->variable == tree.variable;
    return pool.equal(builder_.read(tree.variable),
                      own ? pool.constant(outcome->value) : builder_.read(builder_.next(tree.variable)));
  }
  if (tree.kind == Diagram::Kind::test && outcome && tree.variable == builder_.next(outcome->variable)) {
    return weight(*tree.parts[outcome->value], outcome);
  }
  std::vector<ExprId> parts;
  parts.reserve(tree.parts.size());
  for (const Diagram* part : tree.parts) parts.push_back(weight(*part, outcome));
  if (tree.kind == Diagram::Kind::test) return select(tree.variable, parts);
  return pool.make(tree.kind == Diagram::Kind::sum ? Op::add : Op::multiply, std::move(parts));
}

ExprId Lowering::outcomes(const Diagram& tree, ir::VarId state) {
  ExprPool& pool = builder_.pool();
  const ir::Domain& domain = builder_.draft().domain(state);
  std::vector<ExprId> chances;
  chances.reserve(domain.size);
  for (ir::Value value = 0; value < domain.size; ++value) chances.push_back(weight(tree, {{state, value}}));
  if (const ExprId total = pool.make(Op::add, chances); unnormalised_ && total != ExprPool::zero) {
    for (ExprId& chance : chances) chance = pool.make(Op::divide, {chance, total});
  }
  const ExprId result = ir::discrete_over(pool, domain, chances);
  if (ir::invalid_where(pool, result, domain) == ExprPool::one) invalid_leaves_.emplace(state, tree.location);
  return result;
}

ExprId Lowering::distribution(const Diagram& tree, ir::VarId state) {
  compilation_.check_stack(tree.location);
  if (tree.kind == Diagram::Kind::same && tree.variable == state) return builder_.read(state);
  if (const auto known = distributions_.find({&tree, state}); known != distributions_.end())
    return known->second;
  if (tree.kind != Diagram::Kind::test || tree.variable == builder_.next(state)) {
    return distributions_[{&tree, state}] = outcomes(tree, state);
  }
  compilation_.work(tree.location, static_cast<double>(tree.parts.size()));
  std::vector<ExprId> branches;
  bool copies = true;
  for (const Diagram* part : tree.parts) {
    const ExprId same_value = builder_.pool().constant(static_cast<double>(branches.size()));
    copies = branches.emplace_back(distribution(*part, state)) == same_value && copies;
  }
  // However a file spells "keeps its value", it must be one expression for the default model to be found.
  return distributions_[{&tree, state}] =
             copies ? builder_.read(tree.variable) : select(tree.variable, branches);
}

std::optional<Location> Lowering::invalid_leaf(ir::VarId state) const {
  const auto found = invalid_leaves_.find(state);
  return found == invalid_leaves_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace fmdp::frontend::spudd
