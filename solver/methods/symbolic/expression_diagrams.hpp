// Expressions, and the chances of draws, as decision diagrams.
#pragma once

#include "solver/methods/symbolic/encoding.hpp"

namespace fmdp::solver {

// Its nodes must not be collected while it is in use.
class ExpressionDiagrams {
 public:
  ExpressionDiagrams(const Encoding& encoding, const StepProgram& program, std::span<const Coordinate> levels,
                     dd::Store& store);

  dd::Node number(ir::ExprId expr);
  dd::Node set(ir::ExprId condition);
  std::vector<dd::Node> chances(const StepProgram::Draw& draw);  // By value.
  dd::Level level_of(ir::VarId id) const { return level_of_[ir::index(id)]; }

 private:
  dd::Node variable(ir::VarId id);
  dd::Node compute(ir::ExprId expr);
  dd::Node join(ir::Op op, dd::Node a, dd::Node b);

  const Encoding& encoding_;
  const ir::ExprPool& pool_;
  std::span<const Coordinate> levels_;
  dd::Store& store_;
  std::vector<dd::Level> level_of_;  // By variable; the leaves' where it is fixed.
  std::vector<std::optional<dd::Node>> known_;
};

}  // namespace fmdp::solver
