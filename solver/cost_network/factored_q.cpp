#include "solver/cost_network/factored_q.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "solver/basis/width.hpp"
#include "solver/cost_network/cardinality.hpp"
#include "solver/cost_network/listed_backup.hpp"
#include "solver/factor/elimination.hpp"

namespace fmdp::solver {
namespace {

// What one way to encode the action would cost, known before any table is made.
struct EncodingDraft {
  FactoredQ q;
  std::vector<ir::Scope> scopes;  // One per table.

  double table_entries() const {
    double entries = 0;
    for (const ir::Scope& scope : scopes) entries += count_entries(scope, q.sizes);
    return entries;
  }

  // Whether the constraint is narrow enough for a table; otherwise it is noted as ignored.
  bool admit(const ExprTerm& constraint, const EncodingGoal& goal) {
    constexpr double constraint_share = 1 / 16.0;  // It must leave room for the cliques around it.
    const bool fits = count_entries(constraint.scope, q.sizes) <= constraint_share * goal.most_entries;
    if (!fits) q.ignored = constraint.scope;
    return fits;
  }

  void order(const Tabulator& tabulator, const EncodingGoal& goal) {
    std::set<ir::Scope> distinct(goal.extra_scopes.begin(), goal.extra_scopes.end());
    for (const ir::Scope& scope : scopes) {
      distinct.insert(goal.state_known ? without_state(tabulator.model(), scope) : scope);
    }
    q.ordering = find_ordering(std::vector(distinct.begin(), distinct.end()), q.sizes, tabulator.budget());
  }

  bool exact(const EncodingGoal& goal) const {
    return !q.ignored && q.ordering.entries <= goal.most_entries && table_entries() <= most_table_entries;
  }

  void reserve(const Tabulator& tabulator) const {
    if (table_entries() <= most_table_entries) {
      return tabulator.budget().require_memory(Elimination::bytes_per_entry * table_entries(),
                                               "the tables of the model");
    }
    const auto size_of = [&](const ir::Scope& scope) { return count_entries(scope, q.sizes); };
    throw too_wide(tabulator.model(), std::ranges::max(scopes, {}, size_of), "factored methods");
  }
};

class VariableEncoding {
 public:
  VariableEncoding(Tabulator& tabulator, const std::vector<ExprTerm>& backup, const EncodingGoal& goal)
      : tabulator_(tabulator), backup_(backup), goal_(goal) {
    priced_.q.sizes = tabulator.sizes();
    for (const ExprTerm& term : backup) priced_.scopes.push_back(term.scope);
    sort_constraints();
    priced_.order(tabulator, goal);
    counted_ = priced_;
    if (!limits_.empty() && (goal.state_known || priced_.exact(goal))) add_counters();
  }

  // The limits are kept where elimination can then be exact, and priced otherwise.
  const EncodingDraft& draft() const { return counts() ? counted_ : priced_; }
  bool exact() const { return priced_.exact(goal_) && counted_.exact(goal_); }

  FactoredQ tabulate() {
    draft().reserve(tabulator_);
    FactoredQ q = draft().q;
    q.backup = tabulator_.tabulate(backup_);
    for (LinearTerm& term : tabulator_.tabulate_conditions(constraints_)) {
      q.conditions.push_back(std::move(term.factor));
    }
    if (counts()) {
      for (const PartialSum& partial_sum : partial_sums_)
        q.conditions.push_back(tabulate_partial_sum(tabulator_, partial_sum, q.sizes));
      return q;
    }
    for (const Cardinality& limit : limits_) {
      for (LinearTerm& term : dualise(tabulator_, limit, q.price_count++, q.sizes)) {
        q.prices.push_back(std::move(term));
      }
      q.ordering.variables.push_back(ir::var_id(q.sizes.size() - 1));
    }
    return q;
  }

 private:
  bool counts() const { return goal_.state_known || exact(); }

  void sort_constraints() {
    constexpr double small_table = 256;  // Cheaper than the counters would be.
    if (std::optional<Cardinality> limit = concurrency_constraint(tabulator_, backup_))
      limits_.push_back(std::move(*limit));
    for (const ir::Term& term : tabulator_.model().constraints) {
      const ExprTerm constraint = tabulator_.term_of(fixed_column, term.expr);
      const bool small = count_entries(constraint.scope, tabulator_.sizes()) <= small_table;
      std::optional<Cardinality> limit = small ? std::nullopt : as_cardinality(tabulator_, term.expr);
      if (limit && std::ranges::all_of(limit->terms,
                                       [&](const ExprTerm& part) { return priced_.admit(part, goal_); })) {
        limits_.push_back(std::move(*limit));
      } else if (priced_.admit(constraint, goal_)) {
        constraints_.push_back(constraint);
        priced_.scopes.push_back(constraint.scope);
      }
    }
    for (const Cardinality& limit : limits_) {
      for (const ExprTerm& term : limit.terms) priced_.scopes.push_back(term.scope);
    }
  }

  void add_counters() {
    for (const Cardinality& limit : limits_) {
      for (PartialSum& partial_sum :
           plan_partial_sums(limit, priced_.q.ordering, tabulator_.pool(), counted_.q.sizes)) {
        counted_.scopes.push_back(partial_sum.scope());
        partial_sums_.push_back(std::move(partial_sum));
      }
    }
    counted_.order(tabulator_, goal_);
  }

  Tabulator& tabulator_;
  const std::vector<ExprTerm>& backup_;
  const EncodingGoal& goal_;
  std::vector<ExprTerm> constraints_;
  std::vector<Cardinality> limits_;
  std::vector<PartialSum> partial_sums_;
  EncodingDraft priced_;
  EncodingDraft counted_;
};

class ListEncoding {
 public:
  ListEncoding(Tabulator& tabulator, ExprBackup listed, const EncodingGoal& goal)
      : tabulator_(tabulator), listed_(std::move(listed)), choice_(ir::var_id(tabulator.sizes().size())) {
    draft_.q.sizes = tabulator.sizes();
    draft_.q.sizes.push_back(static_cast<ir::Value>(listed_.changes.size()));
    std::set<std::pair<std::uint32_t, ir::Scope>> tables{{fixed_column, {}}};
    for (ExprBackup::Change& change : listed_.changes) {
      draft_.q.listed.push_back(change.action);
      std::erase_if(change.preconditions, [&](const ExprTerm& term) { return !draft_.admit(term, goal); });
      for (const ExprTerm& term : change.terms) tables.emplace(term.column, term.scope);
      for (const ExprTerm& term : change.preconditions) tables.emplace(term.column, term.scope);
    }
    for (const auto& [column, scope] : tables) draft_.scopes.push_back(scope_union(scope, {choice_}));
    for (const ExprTerm& term : listed_.baseline) draft_.scopes.push_back(term.scope);
    draft_.order(tabulator, goal);
  }

  const EncodingDraft& draft() const { return draft_; }

  FactoredQ tabulate() {
    draft_.reserve(tabulator_);
    FactoredQ q = draft_.q;
    ListedBackup backup = tabulate_backup(tabulator_, listed_);
    Stacks terms;
    Stacks conditions;
    for (std::size_t action = 0; action < backup.changes.size(); ++action) {
      stack(backup.changes[action].terms, action, terms);
      stack(backup.changes[action].preconditions, action, conditions);
    }
    q.conditions.push_back(constant_factor({choice_}, q.sizes, 0));
    for (auto& [key, factor] : conditions) q.conditions.push_back(std::move(factor));
    // A change cancels part of its default, so mini-buckets must not part the two.
    std::map<std::uint32_t, FactoredValue> columns;
    for (auto& [key, factor] : terms) columns[key.first].push_back(std::move(factor));
    for (auto& [column, factor] : backup.baseline) columns[column].push_back(std::move(factor));
    for (auto& [column, factors] : columns) {
      for (Factor& factor : merge_factors(std::move(factors)))
        q.backup.push_back({column, std::move(factor)});
    }
    return q;
  }

 private:
  using Stacks = std::map<std::pair<std::uint32_t, ir::Scope>, Factor>;

  // The choice varies slowest, so each action owns one stretch of a table.
  void stack(const LinearFunction& function, std::size_t action, Stacks& stacks) const {
    for (const auto& [column, factor] : function) {
      Factor& whole = stacks[{column, factor.scope}];
      if (whole.table.empty())
        whole = constant_factor(scope_union(factor.scope, {choice_}), draft_.q.sizes, 0);
      const std::size_t length = factor.table.size();
      for (std::size_t i = 0; i < length; ++i) whole.table[action * length + i] += factor.table[i];
    }
  }

  Tabulator& tabulator_;
  ExprBackup listed_;
  ir::VarId choice_;
  EncodingDraft draft_;
};

bool list_is_better(const EncodingDraft& list, const VariableEncoding& variables, const EncodingGoal& goal) {
  const EncodingDraft& other = variables.draft();
  if (list.exact(goal) != variables.exact()) return list.exact(goal);
  if (!variables.exact()) return list.table_entries() < other.table_entries();
  return list.q.ordering.entries + list.table_entries() < other.q.ordering.entries + other.table_entries();
}

}  // namespace

std::vector<ir::Scope> FactoredQ::scopes() const {
  std::vector<ir::Scope> all;
  append_scopes(all, backup);
  append_scopes(all, prices);
  for (const Factor& condition : conditions) all.push_back(condition.scope);
  return all;
}

ir::Scope without_state(const ir::Model& model, const ir::Scope& scope) {
  return {std::ranges::lower_bound(scope, ir::var_id(model.state_count)), scope.end()};
}

FactoredQ make_factored_q(Tabulator& tabulator, const std::vector<ExprTerm>& backup,
                          const EncodingGoal& goal) {
  VariableEncoding variables(tabulator, backup, goal);
  const auto actions = list_few_actions(tabulator.model(), most_spare_choices, tabulator.budget());
  if (!actions) return variables.tabulate();
  ExprBackup listed = list_backup(tabulator, backup, *actions);
  if (listed.changes.empty()) return variables.tabulate();
  ListEncoding list(tabulator, std::move(listed), goal);
  return list_is_better(list.draft(), variables, goal) ? list.tabulate() : variables.tabulate();
}

}  // namespace fmdp::solver
