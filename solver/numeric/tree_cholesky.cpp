// The normal equations of a TreeProgram.
#include "solver/numeric/tree_program.hpp"

#include <algorithm>
#include <cmath>

#include "ir/vectorise.hpp"
#include "solver/core/limits.hpp"

namespace fmdp::solver {
namespace {

// Subtracts from the lower part of a column what the first `count` columns of the factor explain.
FMDP_VECTORISED void reduce_front_column(double* matrix, std::size_t size, std::size_t column,
                                         std::size_t count) {
  constexpr std::size_t batch = 4;  // Columns per pass over the target.
  double* __restrict target = matrix + column * size + column;
  const std::size_t length = size - column;
  const double* sources[batch];
  std::size_t gathered = 0;
  for (std::size_t earlier = 0; earlier < count; ++earlier) {
    sources[gathered] = matrix + earlier * size + column;
    if (*sources[gathered] == 0 || ++gathered < batch) continue;
    gathered = 0;
    const double *a = sources[0], *b = sources[1], *c = sources[2], *d = sources[3];
    const double a0 = *a, b0 = *b, c0 = *c, d0 = *d;
    for (std::size_t i = 0; i < length; ++i) target[i] -= (a0 * a[i] + b0 * b[i]) + (c0 * c[i] + d0 * d[i]);
  }
  while (gathered-- > 0) {
    const double* a = sources[gathered];
    const double a0 = *a;
    for (std::size_t i = 0; i < length; ++i) target[i] -= a0 * a[i];
  }
}

}  // namespace

TreeCholesky::TreeCholesky(const TreeProgram& program)
    : program_(program), fronts_(program.blocks.size()), places_(program.columns.size()) {
  const std::size_t count = program.objective.size();
  std::vector<std::size_t> uses(count);
  for (const std::uint32_t column : program.columns) ++uses[column];
  // For each front, how many coefficients of each column that it passes on lie in its subtree.
  std::vector<std::vector<std::size_t>> seen_below(fronts_.size());
  std::vector<std::size_t> seen(count);
  std::vector<std::uint32_t> positions(count);
  for (std::size_t block = 0; block < fronts_.size(); ++block) {
    const auto& [first_row, end_row, children] = program.blocks[block];
    Front& front = fronts_[block];
    const auto see = [&](std::uint32_t column, std::size_t times) {
      if (seen[column] == 0) front.columns.push_back(column);
      seen[column] += times;
    };
    for (auto child = children.rbegin(); child != children.rend(); ++child) {
      const Front& below = fronts_[*child];
      const std::vector<std::size_t> times = std::move(seen_below[*child]);
      for (std::size_t i = 0; i < times.size(); ++i) see(below.columns[below.eliminated + i], times[i]);
    }
    for (std::size_t i = program.starts[first_row]; i < program.starts[end_row]; ++i)
      see(program.columns[i], 1);
    const auto rest =
        std::stable_partition(front.columns.begin(), front.columns.end(),
                              [&](std::uint32_t column) { return seen[column] == uses[column]; });
    front.eliminated = rest - front.columns.begin();
    for (auto column = rest; column != front.columns.end(); ++column)
      seen_below[block].push_back(seen[*column]);
    for (const std::uint32_t column : front.columns) seen[column] = 0;
    locate(block, positions);
  }
}

void TreeCholesky::locate(std::size_t block, std::vector<std::uint32_t>& positions) {
  const auto& [first_row, end_row, children] = program_.blocks[block];
  Front& front = fronts_[block];
  for (std::uint32_t i = 0; i < front.columns.size(); ++i) positions[front.columns[i]] = i;
  for (std::size_t i = program_.starts[first_row]; i < program_.starts[end_row]; ++i) {
    places_[i] = positions[program_.columns[i]];
  }
  for (const std::size_t child : children) {
    Front& below = fronts_[child];
    for (std::size_t i = below.eliminated; i < below.columns.size(); ++i) {
      below.in_parent.push_back(positions[below.columns[i]]);
    }
  }
  const std::size_t size = front.columns.size();
  front.offset = storage_;
  storage_ += size * size;
  work_ += (std::pow(size, 3) - std::pow(size - front.eliminated, 3)) / 6 + std::pow(size, 2);
}

void TreeCholesky::add_rows(std::size_t block, const std::vector<double>& diagonal) {
  const std::size_t size = fronts_[block].columns.size();
  double* matrix = matrices_.data() + fronts_[block].offset;
  for (std::size_t row = program_.blocks[block].first_row; row < program_.blocks[block].end_row; ++row) {
    for (std::size_t i = program_.starts[row]; i < program_.starts[row + 1]; ++i) {
      const double scaled = diagonal[row] * program_.values[i];
      norms_[program_.columns[i]] += scaled * program_.values[i];
      for (std::size_t j = program_.starts[row]; j <= i; ++j) {
        const auto [low, high] = std::minmax(places_[i], places_[j]);
        matrix[low * size + high] += scaled * program_.values[j];
      }
    }
  }
}

void TreeCholesky::add_child(const Front& child, const Front& front) {
  double* matrix = matrices_.data() + front.offset;
  const std::size_t size = front.columns.size();
  for (std::size_t j = 0; j < child.in_parent.size(); ++j) {
    const double* column =
        &matrices_[child.offset + (child.eliminated + j) * child.columns.size() + child.eliminated];
    for (std::size_t i = j; i < child.in_parent.size(); ++i) {
      const auto [low, high] = std::minmax(child.in_parent[i], child.in_parent[j]);
      matrix[low * size + high] += column[i];
    }
  }
}

bool TreeCholesky::factorise(const std::vector<double>& diagonal, const ir::Budget& budget) {
  constexpr double least_pivot = 1e-14;  // Relative. Less is rounding.
  matrices_.resize(storage_);
  norms_.assign(program_.objective.size(), 0);
  for (std::size_t block = 0; block < fronts_.size(); ++block) {
    const Front& front = fronts_[block];
    const std::size_t size = front.columns.size();
    double* matrix = matrices_.data() + front.offset;
    std::fill_n(matrix, size * size, 0);
    add_rows(block, diagonal);
    for (const std::size_t child : program_.blocks[block].children) add_child(fronts_[child], front);
    for (std::size_t j = 0; j < size; ++j) {
      if (j % rows_per_check == 0 && budget.expired()) return false;
      reduce_front_column(matrix, size, j, std::min(j, front.eliminated));
      if (j >= front.eliminated) continue;
      // The diagonal keeps the reciprocal, which is 0 for a column that is left out.
      double* column = matrix + j * size;
      column[j] = column[j] > least_pivot * norms_[front.columns[j]] ? 1 / std::sqrt(column[j]) : 0;
      for (std::size_t i = j + 1; i < size; ++i) column[i] *= column[j];
    }
  }
  return true;
}

void TreeCholesky::solve(std::vector<double>& right) const {
  std::vector<double> local;
  const auto on_front = [&](const Front& front, const auto& substitute) {
    local.resize(front.columns.size());
    for (std::size_t i = 0; i < local.size(); ++i) local[i] = right[front.columns[i]];
    substitute(matrices_.data() + front.offset, local.size());
    for (std::size_t i = 0; i < local.size(); ++i) right[front.columns[i]] = local[i];
  };
  for (const Front& front : fronts_) {
    on_front(front, [&](const double* column, std::size_t size) {
      for (std::size_t j = 0; j < front.eliminated; ++j, column += size) {
        const double value = local[j] *= column[j];
        for (std::size_t i = j + 1; i < size; ++i) local[i] -= value * column[i];
      }
    });
  }
  for (auto front = fronts_.rbegin(); front != fronts_.rend(); ++front) {
    on_front(*front, [&](const double* matrix, std::size_t size) {
      for (std::size_t j = front->eliminated; j-- > 0;) {
        const double* column = matrix + j * size;
        double value = local[j];
        for (std::size_t i = j + 1; i < size; ++i) value -= local[i] * column[i];
        local[j] = value * column[j];
      }
    });
  }
  for (std::size_t column = 0; column < right.size(); ++column) {
    if (norms_[column] == 0) right[column] = 0;
  }
}

}  // namespace fmdp::solver
