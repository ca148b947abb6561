// Turns SPUDD's trees into expressions. Each shared tree is turned once per use that differs.
#pragma once

#include <map>
#include <optional>
#include <utility>

#include "frontend/spudd/document.hpp"

namespace fmdp::frontend::spudd {

class Lowering {
 public:
  Lowering(Compilation& compilation, bool unnormalised)
      : compilation_(compilation), builder_(compilation.builder()), unnormalised_(unnormalised) {}

  // A reward, a cost or a factor of the initial distribution.
  ir::ExprId function(const Diagram& tree) { return weight(tree, std::nullopt); }

  // The distribution of a state variable's next value.
  ir::ExprId distribution(const Diagram& tree, ir::VarId state);

  // Where to point if that distribution proves invalid: at a leaf that is, if there is one.
  std::optional<Location> invalid_leaf(ir::VarId state) const;

 private:
  // A state variable and its next value, where the tree is a CPD.
  using Outcome = std::optional<ir::Setting>;

  ir::ExprId weight(const Diagram& tree, Outcome outcome);
  ir::ExprId new_weight(const Diagram& tree, Outcome outcome);
  ir::ExprId leaf_weight(const Diagram& leaf, Outcome outcome);
  ir::ExprId outcomes(const Diagram& tree, ir::VarId state);
  ir::ExprId select(ir::VarId tested, const std::vector<ir::ExprId>& branches);

  Compilation& compilation_;
  ir::ModelBuilder& builder_;
  bool unnormalised_;
  std::map<std::pair<const Diagram*, Outcome>, ir::ExprId> weights_;
  std::map<std::pair<const Diagram*, ir::VarId>, ir::ExprId> distributions_;
  std::map<ir::VarId, Location> invalid_leaves_;
};

}  // namespace fmdp::frontend::spudd
