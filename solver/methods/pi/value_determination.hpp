// Least-squares value determination for a decision list, under any ρ (sections 4 and 7.2 of the paper).
//
// On the region of a conditional its action's whole scope is fixed, so the action changes each
// back-projection by a mere number. The matrices of the policy are therefore those of the default model plus
// one rank-one term per conditional, and one calibration of a junction tree yields that term.
#pragma once

#include <set>
#include <string>

#include "solver/basis/rho.hpp"
#include "solver/cost_network/listed_problem.hpp"
#include "solver/factor/elimination_tree.hpp"
#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {

class ValueDetermination {
 public:
  // Every factor of a ρ that is used later lies within one of `rho`, or has one variable.
  ValueDetermination(const ListedProblem& problem, Evaluation evaluation, const ProductDistribution& rho,
                     const ir::Budget& budget);

  // Throws Fault::unsupported where iterative evaluation diverges.
  Coefficients fit(const Conditionals& policy, const Mixture& rho);

  // With e_j = γ P_π h_j − h_j and e_0 = R_π, entry (i, j) is (h_i • e_j)_ρ, so that equation 4 says that
  // this matrix times the weights is 0. For residual evaluation it is (e_i • e_j)_ρ.
  Matrix equations(const Conditionals& policy, const Mixture& rho, double discount) const;

  const std::set<std::string>& notes() const { return notes_; }

 private:
  EliminationTree plan(const ProductDistribution& rho) const;
  void add_regions(const Conditionals& policy, const MixtureComponent& component, const LinearFunction& tests,
                   double discount, Matrix& matrix) const;

  const ListedProblem& problem_;
  Evaluation evaluation_;
  ir::Budget budget_;
  EliminationTree tree_;
  std::set<std::string> notes_;
};

// Uniform, as one factor over all variables. Throws Fault::limit where the states are too many.
ProductDistribution uniform_over_states(const ir::Model& model);

// Where there are several, the one that a uniform start leads to.
ProductDistribution stationary_distribution(const ListedProblem& problem, const Conditionals& policy,
                                            const ir::Budget& budget);

}  // namespace fmdp::solver
