// The distribution ρ over states under which a fit is least squares (sections 4 and 6 of the paper; users
// call it `weights`): products of disjoint factors, and their mixtures.
#pragma once

#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"
#include "solver/factor/algebra.hpp"
#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {

class ProductDistribution {
 public:
  // Normalises the factors, which share no variables. Other state variables are uniform.
  ProductDistribution(const ir::Model& model, FactoredValue factors);

  static ProductDistribution declared_by(const ir::Model& model, const ir::Budget& budget);
  static ProductDistribution all_on(const ir::Model& model, const ir::State& state);

  const FactoredValue& factors() const { return factors_; }
  std::size_t factor_of(ir::VarId variable) const { return owners_[ir::index(variable)]; }
  Factor marginal(const ir::Scope& scope) const;

 private:
  Sizes sizes_;
  FactoredValue factors_;
  std::vector<std::size_t> owners_;
};

struct MixtureComponent {
  double share = 1;
  ProductDistribution rho;
};
using Mixture = std::vector<MixtureComponent>;

// Adds (left_i • right_j)_ρ to entry (i, j), for all columns i and j.
void add_dot_products(const ir::Model& model, const LinearFunction& left, const LinearFunction& right,
                      const MixtureComponent& component, Matrix& products, const ir::Budget& budget);

}  // namespace fmdp::solver
