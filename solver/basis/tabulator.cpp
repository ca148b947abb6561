#include "solver/basis/tabulator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "ir/evaluate.hpp"
#include "solver/basis/width.hpp"

namespace fmdp::solver {
namespace {

// A reward that is not finite is an error in the step that meets it, so no return depends on its value here.
void clear_undefined(const ir::Model& model, LinearTerm& term) {
  for (double& entry : term.factor.table) {
    if (std::isfinite(entry)) continue;
    if (term.column != fixed_column) {
      throw ir::Error(ir::Fault::input, "basis-not-finite",
                      fmt::format("a basis function, or its expected next value, is not a finite number for "
                                  "some values of {}",
                                  name_variables(model, term.factor.scope)));
    }
    entry = 0;
  }
}

}  // namespace

Tabulator::Tabulator(const ir::Model& model, const ir::Budget& budget)
    : model_(model),
      budget_(budget),
      sizes_(domain_sizes(model)),
      pool_(model.working_pool(budget, "tabulating the model")),
      expectation_(model, model.transition, pool_, budget) {}

void Tabulator::split(std::uint32_t column, ir::ExprId expr, std::vector<ExprTerm>& terms) {
  constexpr double largest_whole_table = 1024;  // Up to here one table is cheaper than several.
  if (expr == ir::ExprPool::zero) return;
  ExprTerm whole = term_of(column, expr);
  if (count_entries(whole.scope, sizes_) <= largest_whole_table) return terms.push_back(std::move(whole));
  for (const ir::ExprId term : pool_.additive_terms(expr)) {
    const std::vector<Case> cases = cases_of({&term, 1});
    if (cases.empty()) terms.push_back(term_of(column, term));
    for (const auto& [condition, roots] : cases) {
      if (roots[0] != ir::ExprPool::zero)
        terms.push_back(term_of(column, pool_.choose(condition, roots[0], ir::ExprPool::zero)));
    }
  }
}

std::vector<Case> Tabulator::cases_of(std::span<const ir::ExprId> roots) {
  // A model with many wide terms that are no trees is about to be refused.
  constexpr int most_failures = 8;
  if (failed_splits_ >= most_failures || count_entries(pool_.scope(roots), sizes_) <= largest_unsplit_table)
    return {};
  std::vector<Case> cases = split_cases(model_, pool_, roots);
  if (cases.empty()) ++failed_splits_;
  return cases;
}

std::vector<ExprTerm> Tabulator::expected_rewards() {
  std::vector<ExprTerm> terms;
  for (const ir::Term& reward : model_.rewards) split(fixed_column, expectation_.of(reward.expr), terms);
  return terms;
}

std::vector<ExprTerm> Tabulator::back_project(const LinearFunction& function) {
  std::vector<ExprTerm> terms;
  for (const auto& [column, factor] : function) {
    budget_.check("back-projecting the basis");
    split(column, expectation_.back_project(ir::from_table(model_, pool_, factor.scope, factor.table)),
          terms);
  }
  return terms;
}

std::vector<ExprTerm> Tabulator::backup(const BasisTables& basis) {
  std::vector<ExprTerm> terms = expected_rewards();
  for (ExprTerm& term : back_project(basis.terms)) terms.push_back(std::move(term));
  return terms;
}

void Tabulator::reserve(std::span<const ExprTerm> terms) {
  const auto size_of = [&](const ExprTerm& term) { return count_entries(term.scope, sizes_); };
  double entries = 0;
  for (const ExprTerm& term : terms) entries += size_of(term);
  if (entries_ + entries > most_table_entries) {
    const auto smaller = [&](const ExprTerm& a, const ExprTerm& b) { return size_of(a) < size_of(b); };
    throw too_wide(model_, std::max_element(terms.begin(), terms.end(), smaller)->scope, "factored methods");
  }
  // Asking costs a system call, so it is done once per megabyte.
  constexpr double step = 1 << 17;
  if (std::floor((entries_ + entries) / step) > std::floor(entries_ / step)) {
    budget_.require_memory(2 * sizeof(double) * entries, "the tables of the model");
  }
  entries_ += entries;
}

LinearFunction Tabulator::tabulate(std::span<const ExprTerm> terms) {
  reserve(terms);
  // Terms over one scope share most of their nodes, so they are evaluated together.
  std::map<ir::Scope, std::vector<const ExprTerm*>> groups;
  for (const ExprTerm& term : terms) groups[term.scope].push_back(&term);
  LinearFunction function;
  function.reserve(terms.size());
  for (const auto& [scope, group] : groups) {
    budget_.check("tabulating the model");
    std::vector<ir::ExprId> roots;
    std::vector<ir::Value> sizes;
    for (const ExprTerm* term : group) roots.push_back(term->expr);
    for (const ir::VarId variable : scope) sizes.push_back(sizes_[ir::index(variable)]);
    std::vector<std::vector<double>> tables = ir::tabulate(model_, pool_, roots, scope);
    for (std::size_t i = 0; i < group.size(); ++i) {
      function.push_back({group[i]->column, {scope, sizes, std::move(tables[i])}});
      clear_undefined(model_, function.back());
    }
  }
  return function;
}

LinearFunction Tabulator::tabulate_conditions(std::span<const ExprTerm> conditions) {
  std::vector<ExprTerm> violations(conditions.begin(), conditions.end());
  for (ExprTerm& term : violations) term.expr = pool_.logical_not(term.expr);
  LinearFunction function = tabulate(violations);
  for (LinearTerm& term : function) {
    for (double& entry : term.factor.table) entry = entry == 0 ? 0 : impossible;
  }
  return function;
}

}  // namespace fmdp::solver
