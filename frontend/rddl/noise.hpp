// Continuous noise, where only its chances or its mean matter. A draw is ground as a shift and a scale of
// some standard noise, which is a variable of any value. A comparison then turns into a boolean draw, and the
// reward takes the mean. Noise that is left anywhere else is refused.
#pragma once

#include <map>
#include <vector>

#include "frontend/rddl/formula.hpp"
#include "frontend/rddl/laws.hpp"

namespace fmdp::frontend::rddl {

class Noise {
 public:
  Noise(Compilation& compilation, ir::ModelBuilder& builder, Laws& laws)
      : compilation_(compilation), builder_(builder), pool_(builder.pool()), laws_(laws) {}

  // One independent draw.
  ir::ExprId draw(Continuous family, const std::vector<ir::ExprId>& parameters, Location where);
  bool is_noisy(ir::ExprId expr);

  // `op` is `less` or `less_equal`. Comparisons that share some noise are drawn in turn, each given the
  // others.
  ir::ExprId compare(ir::Op op, ir::ExprId left, ir::ExprId right, Location where);
  // An expression without noise that has the same mean. All comparisons must have been made.
  ir::ExprId mean(ir::ExprId expr);
  void refuse_any_in(ir::ExprId expr);

 private:
  using Slopes = std::map<ir::VarId, ir::ExprId>;

  // The offset, plus each noise times its slope.
  struct Affine {
    ir::ExprId offset{};
    Slopes slopes;
  };

  // A boolean draw that says whether the noise is in the lowest `share` of its distribution.
  struct Cut {
    ir::ExprId share{};
    ir::ExprId is_below{};
  };

  struct Standard {
    Continuous family{};
    std::vector<ir::ExprId> shapes;
    Location where;
    std::vector<Cut> cuts;
    std::optional<ir::VarId> sum;  // The one that stands for it and some others, in all comparisons.
  };

  ir::VarId add(Standard standard);
  [[noreturn]] void refuse(ir::VarId noise, std::string_view reason);
  ir::VarId first_noise_in(ir::ExprId expr) const;
  std::optional<Affine> affine(ir::ExprId expr);
  std::optional<Affine> affine_node(ir::ExprId id, const std::map<ir::ExprId, Affine>& known);
  ir::ExprId by_cases(ir::Op op, ir::ExprId difference, Location where);
  ir::ExprId against_zero(ir::Op op, ir::ExprId difference, Location where);
  std::pair<ir::VarId, ir::ExprId> as_one(const Slopes& slopes);
  ir::ExprId share_below(ir::VarId noise, ir::ExprId level);
  ir::ExprId mean_of(ir::VarId noise);
  ir::ExprId cut(ir::VarId noise, ir::ExprId share, Location where);
  bool depends_on_cuts(ir::ExprId expr, const Standard& standard) const;

  Compilation& compilation_;
  ir::ModelBuilder& builder_;
  ir::ExprPool& pool_;
  Laws& laws_;
  std::map<ir::VarId, Standard> standards_;
  std::map<Slopes, std::pair<ir::VarId, ir::ExprId>> sums_;
  std::vector<bool> is_noisy_;  // By expression.
};

}  // namespace fmdp::frontend::rddl
