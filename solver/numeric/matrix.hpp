// Dense vectors, and the k × k matrices of value determination. Only matrix.cpp sees Eigen.
#pragma once

#include <numeric>
#include <vector>

#include "ir/budget.hpp"

namespace fmdp::solver {

class Matrix {
 public:
  // Zeros. Even filling a matrix can take seconds, so whatever does so takes a budget.
  Matrix(std::size_t size, const ir::Budget& budget);

  std::size_t size() const { return size_; }
  double& operator()(std::size_t row, std::size_t column) { return entries_[column * size_ + row]; }
  double operator()(std::size_t row, std::size_t column) const { return entries_[column * size_ + row]; }
  const double* data() const { return entries_.data(); }

  void add_to_column(std::size_t column, const std::vector<double>& values, double scale);
  // Some rows and the same columns, each times its scale.
  Matrix restricted_to(const std::vector<std::size_t>& positions, const std::vector<double>& scales,
                       const ir::Budget& budget) const;
  std::vector<double> times(const std::vector<double>& vector) const;

 private:
  std::size_t size_;
  std::vector<double> entries_;  // Column by column.
};

// Given the dot products of some functions, the positions of those that the earlier ones do not span.
std::vector<std::size_t> independent_columns(const Matrix& products, const ir::Budget& budget);

// A factorised matrix.
class LinearSolver {
 public:
  LinearSolver(Matrix matrix, const ir::Budget& budget);

  bool singular() const { return singular_; }
  std::vector<double> solve(std::vector<double> right) const;

 private:
  Matrix factors_;
  std::vector<std::size_t> pivots_;
  bool singular_ = false;
};

// Summed in order. `b` is at least as long as `a`.
inline double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace fmdp::solver
