// Exact expectations, as expressions. This is the paper's back-projection (section 6) for CPDs of any
// width, and it stays exact when draws depend on each other.
#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "ir/budget.hpp"
#include "ir/distribution.hpp"
#include "ir/model.hpp"

namespace fmdp::ir {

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
  ExprId weigh(ExprId probability, ExprId expr);
  ExprId lookup(ExprId expr);

  const Model& model_;
  std::vector<Draw> draws_;
  ExprPool& pool_;
  Budget budget_;
  std::vector<std::int32_t> position_;  // Of each variable among the draws, or -1.
  std::unordered_map<std::uint32_t, std::vector<ExprId>> probabilities_;  // By position.
  std::unordered_map<ExprId, Positions> ancestors_;  // The draws that an expression depends on.
  std::unordered_map<ExprId, ExprId> known_;
  std::vector<ExprId> missing_;  // What `lookup` was asked for and did not know.
  std::size_t work_ = 0;
};

}  // namespace fmdp::ir
