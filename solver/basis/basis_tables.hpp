// A basis as restricted-scope tables (section 6 of the paper), which is what elimination works on.
#pragma once

#include "solver/basis/basis.hpp"
#include "solver/factor/algebra.hpp"

namespace fmdp::solver {

constexpr std::uint32_t constant_column = 1;
constexpr std::uint32_t first_function = constant_column + 1;  // The column at which the others start.

struct BasisTables {
  // Columns from `constant_column` on. Every other function has a range of about 1.
  LinearFunction terms;
  std::size_t columns = first_function;

  std::size_t size() const { return columns - constant_column; }
};

BasisTables tabulate_basis(const ir::Model& model, const BasisOutline& outline, const ir::Budget& budget);

// A basis whose one function, besides the constant, is `value`.
BasisTables as_basis(const FactoredValue& value);

// The mean of each column, over all states alike and over the initial distribution.
Coefficients uniform_means(const BasisTables& basis);
Coefficients initial_means(const ir::Model& model, const BasisTables& basis, const ir::Budget& budget);

}  // namespace fmdp::solver
