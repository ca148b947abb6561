// Linear programs whose rows come in blocks that form a tree, as those of a cost network do.
#pragma once

#include "ir/budget.hpp"
#include "solver/numeric/minimum.hpp"

namespace fmdp::solver {

// Minimise objective · x, where each row's coefficients times x is at least its entry of `lows`.
struct TreeProgram {
  struct Block {
    std::size_t first_row = 0;
    std::size_t end_row = 0;
    std::vector<std::size_t> children;  // Earlier blocks. The last block is the root.
  };

  std::vector<double> objective;
  std::vector<Block> blocks;
  std::vector<double> lows;
  std::vector<std::size_t> starts{0};  // Of each row, in `columns` and `values`. No row repeats a column.
  std::vector<std::uint32_t> columns;
  std::vector<double> values;
};

// Solves AᵀDA x = b for the rows A of a TreeProgram and a positive diagonal D, by the multifrontal method: a
// column is eliminated, in a small dense matrix, at the lowest block whose subtree holds all its rows.
class TreeCholesky {
 public:
  // Only plans. The program must outlive it.
  explicit TreeCholesky(const TreeProgram& program);

  double work() const { return work_; }  // Multiplications per factorisation.
  double bytes() const { return sizeof(double) * static_cast<double>(storage_); }

  // False if the budget expired. A column that the others span is left out, and solves to 0.
  bool factorise(const std::vector<double>& diagonal, const ir::Budget& budget);
  void solve(std::vector<double>& right) const;

 private:
  struct Front {
    std::vector<std::uint32_t> columns;  // Those that it eliminates come first.
    std::size_t eliminated = 0;
    std::vector<std::uint32_t> in_parent;  // The positions there of the other columns.
    std::size_t offset = 0;                // Of its matrix, which is stored column by column.
  };

  void locate(std::size_t block, std::vector<std::uint32_t>& positions);
  void add_rows(std::size_t block, const std::vector<double>& diagonal);
  void add_child(const Front& child, const Front& front);

  const TreeProgram& program_;
  std::vector<Front> fronts_;
  std::vector<std::uint32_t> places_;  // Of each coefficient's column, in its block's front.
  std::vector<double> matrices_;
  std::vector<double> norms_;  // The diagonal of AᵀDA, against which a pivot is judged.
  std::size_t storage_ = 0;
  double work_ = 0;
};

// Mehrotra's predictor-corrector method. A step costs time linear in the number of blocks, and the number of
// steps hardly grows with it.
// `start` meets every row with room to spare, and `cholesky` was planned for the program. Gives up once the
// objective is below `floor`.
Minimum minimise_from_interior(const TreeProgram& program, TreeCholesky& cholesky, std::vector<double> start,
                               double floor, const ir::Budget& budget);

}  // namespace fmdp::solver
