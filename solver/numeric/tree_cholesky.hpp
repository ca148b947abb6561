// Solves AᵀDA x = b for the rows A of a TreeProgram and a positive diagonal D, by the multifrontal method: a
// column is eliminated, in a small dense matrix, at the lowest block whose subtree holds all its rows.
#pragma once

#include "ir/budget.hpp"
#include "solver/numeric/tree_program.hpp"

namespace fmdp::solver {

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

}  // namespace fmdp::solver
