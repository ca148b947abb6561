// From the model's expressions to tables: rewards, constraints and back-projections (section 6 of the paper).
// Expressions come first, with their scopes, so that a width is known before any table is made.
#pragma once

#include <span>
#include <vector>

#include "ir/expectation.hpp"
#include "solver/basis/basis_tables.hpp"
#include "solver/basis/case_split.hpp"

namespace fmdp::solver {

// A linear term that is still an expression.
struct ExprTerm {
  std::uint32_t column = 0;
  ir::ExprId expr{};
  ir::Scope scope;
};

class Tabulator {
 public:
  Tabulator(const ir::Model& model, const ir::Budget& budget);
  Tabulator(const Tabulator&) = delete;
  Tabulator& operator=(const Tabulator&) = delete;

  const ir::Model& model() const { return model_; }
  const ir::Budget& budget() const { return budget_; }
  const Sizes& sizes() const { return sizes_; }
  ir::ExprPool& pool() { return pool_; }

  ExprTerm term_of(std::uint32_t column, ir::ExprId expr) const { return {column, expr, pool_.scope(expr)}; }
  // Appends the expression, or where it is wide its additive terms, and the cases of those. Zero adds
  // nothing.
  void split(std::uint32_t column, ir::ExprId expr, std::vector<ExprTerm>& terms);
  // None where one table will do, or the roots are no tree.
  std::vector<Case> cases_of(std::span<const ir::ExprId> roots);

  // These read state and action variables.
  std::vector<ExprTerm> expected_rewards();
  std::vector<ExprTerm> back_project(const LinearFunction& function);
  // Both together: Q, without the discount.
  std::vector<ExprTerm> backup(const BasisTables& basis);

  // Throws Fault::limit if all the tables made so far would be too large.
  LinearFunction tabulate(std::span<const ExprTerm> terms);
  // 0 where a condition holds, and `impossible` elsewhere.
  LinearFunction tabulate_conditions(std::span<const ExprTerm> conditions);

 private:
  void reserve(std::span<const ExprTerm> terms);

  const ir::Model& model_;
  ir::Budget budget_;
  Sizes sizes_;
  ir::ExprPool pool_;
  ir::Expectation expectation_;
  double entries_ = 0;
  int failed_splits_ = 0;
};

}  // namespace fmdp::solver
