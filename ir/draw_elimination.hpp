// Rewrites an expression that reads random draws as one that reads none. What stands in for the draws, their
// mean or the most that they allow, is the subclass's to say.
#pragma once

#include <unordered_map>
#include <vector>

#include "ir/budget.hpp"
#include "ir/distribution.hpp"

namespace fmdp::ir {

class DrawElimination {
 public:
  // `draws` come parents first, such as the model's transition or its initial distribution. `pool` is a copy
  // of the model's, and grows.
  DrawElimination(const Model& model, std::span<const Draw> draws, ExprPool& pool, Budget budget = {});
  virtual ~DrawElimination() = default;

  // Throws Fault::limit where the result grows too large.
  ExprId of(ExprId expr);

 protected:
  using Positions = std::vector<std::uint32_t>;

  // The result for an expression that reads a draw, from those of simpler ones.
  virtual ExprId reduce(ExprId expr) = 0;

  // The result where it is known. Otherwise it will be, when `reduce` is called again.
  ExprId lookup(ExprId expr);
  const Positions& ancestors(ExprId expr);  // The draws that it depends on.
  // Parts in different groups depend on no common draw.
  std::vector<std::vector<ExprId>> independent_groups(const std::vector<ExprId>& parts);
  // Joins a `term(chance, expr given that value)` for each value of the last draw, and looks that up.
  ExprId split_on_last_draw(ExprId expr, Op join, const std::function<ExprId(ExprId, ExprId)>& term);

  const Model& model_;
  ExprPool& pool_;

 private:
  std::vector<Draw> draws_;
  Budget budget_;
  std::vector<std::int32_t> position_;  // Of each variable among the draws, or -1.
  std::unordered_map<std::uint32_t, std::vector<ExprId>> probabilities_;  // By position.
  std::unordered_map<ExprId, Positions> ancestors_;
  std::unordered_map<ExprId, ExprId> known_;
  std::vector<ExprId> missing_;  // What `lookup` was asked for and did not know.
  std::size_t work_ = 0;
};

}  // namespace fmdp::ir
