#include "solver/factored/tabulator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "ir/evaluate.hpp"
#include "solver/factored/width.hpp"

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

void Tabulator::split(std::uint32_t column, ir::ExprId expr, std::vector<Piece>& pieces) {
  constexpr double largest_whole_table = 1024;
  if (expr == ir::ExprPool::zero) return;
  Piece whole = piece(column, expr);
  if (count_entries(whole.scope, sizes_) <= largest_whole_table) return pieces.push_back(std::move(whole));
  for (const ir::ExprId term : pool_.additive_terms(expr)) pieces.push_back(piece(column, term));
}

std::vector<Piece> Tabulator::expected_rewards() {
  std::vector<Piece> pieces;
  for (const ir::Term& reward : model_.rewards) split(fixed_column, expectation_.of(reward.expr), pieces);
  return pieces;
}

std::vector<Piece> Tabulator::back_project(const LinearFunction& function) {
  std::vector<Piece> pieces;
  for (const auto& [column, factor] : function) {
    budget_.check("back-projecting the basis");
    split(column, expectation_.back_project(ir::from_table(model_, pool_, factor.scope, factor.table)),
          pieces);
  }
  return pieces;
}

std::vector<Piece> Tabulator::backup(const Basis& basis) {
  std::vector<Piece> pieces = expected_rewards();
  for (Piece& piece : back_project(basis.terms)) pieces.push_back(std::move(piece));
  return pieces;
}

void Tabulator::reserve(std::span<const Piece> pieces) {
  const auto size_of = [&](const Piece& piece) { return count_entries(piece.scope, sizes_); };
  double entries = 0;
  for (const Piece& piece : pieces) entries += size_of(piece);
  if (entries_ + entries > most_table_entries) {
    const auto smaller = [&](const Piece& a, const Piece& b) { return size_of(a) < size_of(b); };
    throw too_wide(model_, std::max_element(pieces.begin(), pieces.end(), smaller)->scope,
                   "factored methods");
  }
  // Asking costs a system call, so it is done once per megabyte.
  constexpr double step = 1 << 17;
  if (std::floor((entries_ + entries) / step) > std::floor(entries_ / step)) {
    budget_.require_memory(2 * sizeof(double) * entries, "the tables of the model");
  }
  entries_ += entries;
}

LinearFunction Tabulator::tabulate(std::span<const Piece> pieces) {
  reserve(pieces);
  // Pieces over one scope share most of their nodes, so they are evaluated together.
  std::map<ir::Scope, std::vector<const Piece*>> groups;
  for (const Piece& piece : pieces) groups[piece.scope].push_back(&piece);
  LinearFunction function;
  function.reserve(pieces.size());
  for (const auto& [scope, group] : groups) {
    budget_.check("tabulating the model");
    std::vector<ir::ExprId> roots;
    std::vector<ir::Value> sizes;
    for (const Piece* piece : group) roots.push_back(piece->expr);
    for (const ir::VarId variable : scope) sizes.push_back(sizes_[ir::index(variable)]);
    std::vector<std::vector<double>> tables = ir::tabulate(model_, pool_, roots, scope);
    for (std::size_t i = 0; i < group.size(); ++i) {
      function.push_back({group[i]->column, {scope, sizes, std::move(tables[i])}});
      clear_undefined(model_, function.back());
    }
  }
  return function;
}

LinearFunction Tabulator::tabulate_conditions(std::span<const Piece> conditions) {
  std::vector<Piece> violations(conditions.begin(), conditions.end());
  for (Piece& piece : violations) piece.expr = pool_.logical_not(piece.expr);
  LinearFunction function = tabulate(violations);
  for (LinearTerm& term : function) {
    for (double& entry : term.factor.table) entry = entry == 0 ? 0 : impossible;
  }
  return function;
}

}  // namespace fmdp::solver
