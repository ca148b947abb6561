// The basis functions of a factored value function (section 6 of the paper), as tables.
#pragma once

#include <vector>

#include "solver/core/options.hpp"
#include "solver/factor/algebra.hpp"

namespace fmdp::solver {

constexpr std::uint32_t constant_column = 1;
constexpr std::uint32_t first_function = constant_column + 1;  // The column at which the others start.

// What a basis spans, besides the constant.
struct BasisOutline {
  std::vector<ir::ExprId> functions;  // In the model's pool.
  std::vector<ir::Scope> clusters;    // All functions of these variables.
};

struct Basis {
  // Columns from `constant_column` on. Every other function has a range of about 1.
  LinearFunction terms;
  std::size_t columns = first_function;

  std::size_t size() const { return columns - constant_column; }
};

// Whether the choice leaves the basis to be grown. It then starts as `outline_basis` gives it.
bool grows(const ir::Model& model, BasisChoice choice);
BasisOutline outline_basis(const ir::Model& model, BasisChoice choice, const ir::Budget& budget = {});

// Clusters get the canonical basis, which has no dependent functions however they overlap: an indicator for
// each way to give some of a cluster's variables values other than their first.
Basis make_basis(const ir::Model& model, const BasisOutline& outline, const ir::Budget& budget);

// A basis whose one function, besides the constant, is `value`.
Basis basis_of(const FactoredValue& value);

// The mean of each column, over all states alike and over the initial distribution.
Coefficients uniform_means(const Basis& basis);
Coefficients initial_means(const ir::Model& model, const Basis& basis, const ir::Budget& budget);

}  // namespace fmdp::solver
