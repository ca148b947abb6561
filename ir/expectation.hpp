// Exact expectations, as expressions. This is the paper's back-projection (section 6) for CPDs of any
// width, and it stays exact when draws depend on each other.
#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::ir {

// P(draw = v) for each value v of the domain, clamped into a distribution where the draw is invalid.
std::vector<ExprId> probabilities(ExprPool& pool, const Draw& draw, const Domain& domain);

// True where `distribution` is no distribution over the domain.
ExprId invalid_where(ExprPool& pool, ExprId distribution, const Domain& domain);

class Expectation {
 public:
  // Averages over `draws`: the model's transition or its initial distribution. `pool` is a copy of the
  // model's, and grows.
  Expectation(const Model& model, std::span<const Draw> draws, ExprPool& pool, Budget budget = {});

  // E[expr], which reads no drawn variable. Throws Fault::limit where the result grows too large.
  ExprId of(ExprId expr);

  // E[f(next state)] for a function f of the state: an expression over state and action variables.
  ExprId back_project(ExprId state_function);

 private:
  using Positions = std::vector<std::uint32_t>;

  const Positions& ancestors(ExprId expr);
  ExprId reduce(ExprId expr);
  ExprId reduce_product(ExprId expr);
  ExprId reduce_choice(ExprId expr);
  ExprId condition_on_last_draw(ExprId expr);
  ExprId lookup(ExprId expr);

  const Model& model_;
  std::vector<Draw> draws_;
  ExprPool& pool_;
  Budget budget_;
  std::vector<std::int32_t> position_;  // Of each variable among the draws, or -1.
  std::vector<std::vector<ExprId>> probabilities_;
  std::unordered_map<ExprId, Positions> ancestors_;  // The draws that an expression depends on.
  std::unordered_map<ExprId, ExprId> known_;
  std::vector<ExprId> missing_;
};

}  // namespace fmdp::ir
