// A linear program that grows row by row and is solved again from its last basis. Only its source sees CLP.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "ir/budget.hpp"

class ClpSimplex;

namespace fmdp::solver {

class LinearProgram {
 public:
  // Minimises `objective` times the columns, which are free until bounded.
  explicit LinearProgram(const std::vector<double>& objective);
  ~LinearProgram();

  void bound_column(std::size_t column, double low, double high);
  // Requires `coefficients` times the columns to be at least `low`.
  void add_row(std::span<const double> coefficients, double low);
  // Keeps the `count` rows that the last solution meets most tightly, and those that it meets exactly.
  void keep_tightest_rows(std::size_t count);
  std::size_t rows() const;

  // Empty where the simplex method fails. Throws when the budget expires.
  std::vector<double> solve(const ir::Budget& budget);

 private:
  std::unique_ptr<ClpSimplex> simplex_;
  // The rows added since the last solution.
  std::vector<int> starts_{0};
  std::vector<int> columns_;
  std::vector<double> values_;
  std::vector<double> lows_;
};

}  // namespace fmdp::solver
