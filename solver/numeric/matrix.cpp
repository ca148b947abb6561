#include "solver/numeric/matrix.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/core/limits.hpp"

namespace fmdp::solver {
namespace {

using VectorView = Eigen::Map<Eigen::VectorXd>;
using ConstVectorView = Eigen::Map<const Eigen::VectorXd>;
using ConstMatrixView = Eigen::Map<const Eigen::MatrixXd>;

}  // namespace

Matrix::Matrix(std::size_t size, const ir::Budget& budget) : size_(size) {
  entries_.reserve(size * size);
  for (std::size_t j = 1; j <= size; ++j) {
    if (j % rows_per_check == 0) budget.check("solving for the weights");
    entries_.resize(j * size);
  }
}

void Matrix::add_to_column(std::size_t column, const std::vector<double>& values, double scale) {
  VectorView(&(*this)(0, column), size_) += scale * ConstVectorView(values.data(), size_);
}

Matrix Matrix::restricted_to(const std::vector<std::size_t>& positions, const std::vector<double>& scales,
                             const ir::Budget& budget) const {
  Matrix part(positions.size(), budget);
  for (std::size_t j = 0; j < positions.size(); ++j) {
    if ((j + 1) % rows_per_check == 0) budget.check("solving for the weights");
    for (std::size_t i = 0; i < positions.size(); ++i)
      part(i, j) = (*this)(positions[i], positions[j]) * (scales[i] * scales[j]);
  }
  return part;
}

std::vector<double> Matrix::times(const std::vector<double>& vector) const {
  std::vector<double> product(size_);
  VectorView(product.data(), size_).noalias() =
      ConstMatrixView(data(), size_, size_) * ConstVectorView(vector.data(), size_);
  return product;
}

// Cholesky's method, skipping a function of which nothing is left. Once the constant is taken out, most
// functions are uncorrelated and cost nothing.
std::vector<std::size_t> independent_columns(const Matrix& products, const ir::Budget& budget) {
  constexpr double least_novelty = 1e-11;  // Of the squared norm. Less is rounding.
  constexpr double rounding = 1e-15;       // A smaller correlation is none.
  const std::size_t size = products.size();
  std::vector<std::size_t> all(size);
  std::iota(all.begin(), all.end(), 0);
  Matrix gram = products.restricted_to(all, std::vector<double>(size, 1), budget);
  std::vector<double> norms(size);
  for (std::size_t j = 0; j < size; ++j) norms[j] = std::sqrt(std::max(gram(j, j), 0.0));
  std::vector<std::size_t> independent;
  for (std::size_t j = 0; j < size; ++j) {
    constexpr std::size_t huge = 2000;  // Here a single column takes milliseconds.
    if (j % dear_per_check == 0 || size > huge) budget.check("checking the basis");
    if (gram(j, j) <= least_novelty * norms[j] * norms[j]) continue;
    independent.push_back(j);
    for (std::size_t i = j + 1; i < size; ++i) {
      if (std::abs(gram(i, j)) <= rounding * norms[i] * norms[j]) continue;
      const double ratio = gram(i, j) / gram(j, j);
      VectorView(&gram(i, i), size - i) -= ratio * VectorView(&gram(i, j), size - i);
    }
  }
  return independent;
}

// LU with partial pivoting, a panel at a time, since Eigen's own cannot be interrupted.
LinearSolver::LinearSolver(Matrix matrix, const ir::Budget& budget) : factors_(std::move(matrix)) {
  constexpr std::size_t panel = 48;    // Wide enough for Eigen's fast products.
  constexpr std::size_t strip = 1024;  // Columns between readings of the clock.
  const std::size_t size = factors_.size();
  Eigen::Map<Eigen::MatrixXd> lu(&factors_(0, 0), size, size);
  constexpr double singular = 1e-13;  // A pivot of this share of the largest entry is rounding.
  const double least_pivot = singular * lu.cwiseAbs().maxCoeff();
  for (std::size_t first = 0; first < size; first += panel) {
    budget.check("solving for the weights");
    const std::size_t last = std::min(size, first + panel);
    for (std::size_t j = first; j < last; ++j) {
      Eigen::Index offset = 0;
      singular_ = !(lu.col(j).tail(size - j).cwiseAbs().maxCoeff(&offset) > least_pivot);
      if (singular_) return;
      pivots_.push_back(j + offset);
      lu.row(j).swap(lu.row(j + offset));
      auto multipliers = lu.col(j).tail(size - j - 1);
      multipliers /= lu(j, j);
      for (std::size_t i = j + 1; i < last; ++i) lu.col(i).tail(size - j - 1) -= lu(j, i) * multipliers;
    }
    const std::size_t width = last - first;
    const std::size_t rest = size - last;
    for (std::size_t column = last; column < size; column += strip) {
      if (column > last) budget.check("solving for the weights");
      const std::size_t count = std::min(strip, size - column);
      auto right = lu.block(first, column, width, count);
      lu.block(first, first, width, width).triangularView<Eigen::UnitLower>().solveInPlace(right);
      lu.block(last, column, rest, count).noalias() -= lu.block(last, first, rest, width) * right;
    }
  }
}

std::vector<double> LinearSolver::solve(std::vector<double> right) const {
  const std::size_t size = factors_.size();
  for (std::size_t j = 0; j < size; ++j) std::swap(right[j], right[pivots_[j]]);
  const ConstMatrixView lu(factors_.data(), size, size);
  VectorView solution(right.data(), size);
  lu.triangularView<Eigen::UnitLower>().solveInPlace(solution);
  lu.triangularView<Eigen::Upper>().solveInPlace(solution);
  return right;
}

}  // namespace fmdp::solver
