#include "solver/cost_network/listed_backup.hpp"

#include <algorithm>
#include <cmath>

#include "ir/actions.hpp"
#include "solver/basis/width.hpp"

namespace fmdp::solver {
namespace {

// Terms under the default action, and under another one without a visit to those that it leaves alone.
class ActionSubstitution {
 public:
  ActionSubstitution(Tabulator& tabulator, const std::vector<ExprTerm>& terms)
      : tabulator_(tabulator), terms_(terms), readers_(tabulator.sizes().size()) {
    std::vector<ir::ExprId> roots;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      roots.push_back(terms[i].expr);
      for (const ir::VarId variable : terms[i].scope) readers_[ir::index(variable)].push_back(i);
    }
    by_default_ = ir::under_action(tabulator.model(), tabulator.pool(), roots, {});
  }

  const std::vector<ir::ExprId>& by_default() const { return by_default_; }

  // The position and the expression of each term that differs from its default, in ascending order.
  std::vector<std::pair<std::size_t, ir::ExprId>> changed_by(const ir::Action& action) const {
    std::vector<std::size_t> touched;
    for (const ir::Setting& setting : action) {
      const auto& readers = readers_[ir::index(setting.variable)];
      touched.insert(touched.end(), readers.begin(), readers.end());
    }
    std::sort(touched.begin(), touched.end());
    touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    std::vector<ir::ExprId> roots;
    roots.reserve(touched.size());
    for (const std::size_t position : touched) roots.push_back(terms_[position].expr);
    roots = ir::under_action(tabulator_.model(), tabulator_.pool(), roots, action);
    std::vector<std::pair<std::size_t, ir::ExprId>> changed;
    for (std::size_t i = 0; i < roots.size(); ++i) {
      if (roots[i] != by_default_[touched[i]]) changed.emplace_back(touched[i], roots[i]);
    }
    return changed;
  }

 private:
  Tabulator& tabulator_;
  const std::vector<ExprTerm>& terms_;
  std::vector<std::vector<std::size_t>> readers_;  // By variable.
  std::vector<ir::ExprId> by_default_;
};

// Nothing where a constraint never holds.
std::optional<std::vector<ExprTerm>> preconditions_of(Tabulator& tabulator,
                                                      const ActionSubstitution& constraints,
                                                      const ir::Action& action) {
  std::vector<ir::ExprId> conditions = constraints.by_default();
  for (const auto& [position, expr] : constraints.changed_by(action)) conditions[position] = expr;
  std::vector<ExprTerm> preconditions;
  for (const ir::ExprId condition : conditions) {
    if (!tabulator.pool().is_constant(condition)) {
      preconditions.push_back(tabulator.term_of(fixed_column, condition));
    } else if (tabulator.pool().value(condition) == 0) {
      return std::nullopt;
    }
  }
  return preconditions;
}

}  // namespace

std::optional<std::vector<ir::Action>> list_few_actions(const ir::Model& model, std::size_t spare,
                                                        const ir::Budget& budget) {
  std::size_t settings = 1;
  for (std::size_t i = 0; i < model.action_count; ++i) {
    settings += model.domain(model.action_variable(i)).size - 1;
  }
  return ir::list_actions(model, settings + spare, budget);
}

ExprBackup list_backup(Tabulator& tabulator, const std::vector<ExprTerm>& backup,
                       const std::vector<ir::Action>& actions, double most_conditionals) {
  std::vector<ExprTerm> constraints;
  for (const ir::Term& constraint : tabulator.model().constraints) {
    constraints.push_back(tabulator.term_of(fixed_column, constraint.expr));
  }
  const ActionSubstitution values(tabulator, backup);
  const ActionSubstitution conditions(tabulator, constraints);
  ExprBackup listed{.sizes = tabulator.sizes()};
  for (std::size_t i = 0; i < backup.size(); ++i) {
    tabulator.split(backup[i].column, values.by_default()[i], listed.baseline);
  }
  for (const ir::Action& action : actions) {
    tabulator.budget().check("finding the effects of the actions");
    std::optional<std::vector<ExprTerm>> preconditions = preconditions_of(tabulator, conditions, action);
    if (!preconditions) continue;
    std::vector<std::uint32_t> columns;
    Case whole{ir::ExprPool::one};
    for (const auto& [position, expr] : values.changed_by(action)) {
      columns.push_back(backup[position].column);
      whole.roots.push_back(tabulator.pool().subtract(expr, values.by_default()[position]));
    }
    std::vector<Case> cases;
    if (std::isfinite(most_conditionals)) cases = tabulator.cases_of(whole.roots);
    if (cases.empty()) cases = {whole};
    for (const auto& [condition, differences] : cases) {
      ExprBackup::Change change{action, {}, {}, *preconditions};
      if (condition != ir::ExprPool::one)
        change.preconditions.push_back(tabulator.term_of(fixed_column, condition));
      for (std::size_t i = 0; i < columns.size(); ++i)
        tabulator.split(columns[i], differences[i], change.terms);
      for (const ExprTerm& term : change.terms) change.scope = scope_union(change.scope, term.scope);
      for (const ExprTerm& term : change.preconditions) change.scope = scope_union(change.scope, term.scope);
      if (count_entries(change.scope, tabulator.sizes()) > most_conditionals) {
        throw too_wide(tabulator.model(), change.scope, "a decision list");
      }
      listed.changes.push_back(std::move(change));
    }
  }
  return listed;
}

ListedBackup tabulate_backup(Tabulator& tabulator, const ExprBackup& listed) {
  ListedBackup backup{tabulator.tabulate(listed.baseline), {}, tabulator.sizes()};
  for (const ExprBackup::Change& change : listed.changes) {
    backup.changes.push_back({change.action, change.scope, tabulator.tabulate(change.terms),
                              tabulator.tabulate_conditions(change.preconditions)});
  }
  return backup;
}

Coefficients discounted(Coefficients weights, double discount) {
  for (std::size_t column = constant_column; column < weights.size(); ++column) weights[column] *= discount;
  return weights;
}

}  // namespace fmdp::solver
