// The linear basis of the sampled method, and the ways in which it grows.
#pragma once

#include <vector>

#include "solver/basis/basis.hpp"
#include "solver/methods/sampled/state_sample.hpp"
#include "solver/policy/policy.hpp"
#include "solver/presolve/presolve.hpp"

namespace fmdp::solver {

class GrowingBasis {
 public:
  // Starts with the constant.
  GrowingBasis(const ir::Model& model, const Findings& findings, const ir::Budget& budget);

  void add_model_basis(const ir::Budget& budget);
  void add_singles();
  void add_reward_terms();
  // For each arc of the DBN, the products of both ends that occur in the sample. Booleans that the sample
  // shows to be a one-hot group count as one variable.
  void add_pairs(const StateSample& sample, const ir::Budget& budget);
  // P_d h, for the reward terms and the singles.
  void add_back_projections(const ir::Budget& budget);
  // Conjunctions of a condition in the basis with a single, where the residual is furthest from its mean.
  void add_conjunctions(const StateSample& sample, const ir::Budget& budget);

  std::size_t size() const { return basis_.size(); }
  void truncate(std::size_t size) { basis_.truncate(size); }
  // Missing weights are 0.
  GreedyPolicy policy(std::vector<double> weights, double discount) const;

 private:
  const ir::Model& model_;
  const Findings& findings_;
  ir::ExprPool pool_;
  Basis basis_;
  std::vector<ir::ExprId> singles_;
  std::vector<std::size_t> variable_of_single_;
};

}  // namespace fmdp::solver
