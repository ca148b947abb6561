// Sparse linear equations, solved to about the precision that rounding allows.
#pragma once

#include <cstdint>
#include <vector>

#include "ir/budget.hpp"

namespace fmdp::solver {

class SparseSystem {
 public:
  // Rows are added in order. Entries of the same column add up.
  void add(std::uint32_t column, double value) {
    entries_.push_back({rows(), static_cast<int>(column), value});
  }
  void end_row(double right) { right_.push_back(right); }

  // Improves the guess in `x`. The caller checks how well it then fits.
  void solve(std::vector<double>& x, const ir::Budget& budget) const;

 private:
  // As Eigen reads a triplet.
  struct Entry {
    int row_number, column;
    double number;

    int row() const { return row_number; }
    int col() const { return column; }
    double value() const { return number; }
  };

  int rows() const { return static_cast<int>(right_.size()); }

  std::vector<Entry> entries_;
  std::vector<double> right_;
};

}  // namespace fmdp::solver
