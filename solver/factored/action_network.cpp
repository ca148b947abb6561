#include "solver/factored/action_network.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "solver/factored/action_limits.hpp"
#include "solver/factored/listed_backup.hpp"
#include "solver/factored/width.hpp"

namespace fmdp::solver {
namespace {

// What one way to encode the action would cost, known before any table is made.
struct NetworkDraft {
  ActionNetwork network;
  std::vector<ir::Scope> scopes;  // One per table.

  double table_entries() const {
    double entries = 0;
    for (const ir::Scope& scope : scopes) entries += count_entries(scope, network.sizes);
    return entries;
  }

  // Whether the constraint is narrow enough for a table; otherwise it is noted as ignored.
  bool admit(const Piece& constraint, const NetworkGoal& goal) {
    const bool fits = count_entries(constraint.scope, network.sizes) <= goal.most_entries / 16;
    if (!fits) network.ignored = constraint.scope;
    return fits;
  }

  void order(const Tabulator& tabulator, const NetworkGoal& goal) {
    std::set<ir::Scope> distinct(goal.extra_scopes.begin(), goal.extra_scopes.end());
    for (const ir::Scope& scope : scopes) {
      distinct.insert(goal.state_known ? without_state(tabulator.model(), scope) : scope);
    }
    network.ordering =
        find_ordering(std::vector(distinct.begin(), distinct.end()), network.sizes, tabulator.budget());
  }

  bool exact(const NetworkGoal& goal) const {
    return !network.ignored && network.ordering.entries <= goal.most_entries &&
           table_entries() <= most_table_entries;
  }

  void reserve(const Tabulator& tabulator) const {
    if (table_entries() <= most_table_entries) {
      return tabulator.budget().require_memory(4 * sizeof(double) * table_entries(),
                                               "the tables of the model");
    }
    const auto size_of = [&](const ir::Scope& scope) { return count_entries(scope, network.sizes); };
    throw too_wide(tabulator.model(), std::ranges::max(scopes, {}, size_of), "factored methods");
  }
};

class VariableEncoding {
 public:
  VariableEncoding(Tabulator& tabulator, const std::vector<Piece>& backup, const NetworkGoal& goal)
      : tabulator_(tabulator), backup_(backup), goal_(goal) {
    priced_.network.sizes = tabulator.sizes();
    for (const Piece& piece : backup) priced_.scopes.push_back(piece.scope);
    sort_constraints();
    priced_.order(tabulator, goal);
    counted_ = priced_;
    if (!limits_.empty() && (goal.state_known || priced_.exact(goal))) add_counters();
  }

  // The limits are kept where elimination can then be exact, and priced otherwise.
  const NetworkDraft& draft() const { return counts() ? counted_ : priced_; }
  bool exact() const { return priced_.exact(goal_) && counted_.exact(goal_); }

  ActionNetwork tabulate() {
    draft().reserve(tabulator_);
    ActionNetwork network = draft().network;
    network.backup = tabulator_.tabulate(backup_);
    for (LinearTerm& term : tabulator_.tabulate_conditions(constraints_)) {
      network.conditions.push_back(std::move(term.factor));
    }
    if (counts()) {
      for (const Tally& tally : tallies_)
        network.conditions.push_back(tabulate_tally(tabulator_, tally, network.sizes));
      return network;
    }
    for (const Limit& limit : limits_) {
      for (LinearTerm& term : price_limit(tabulator_, limit, network.price_count++, network.sizes)) {
        network.prices.push_back(std::move(term));
      }
      network.ordering.variables.push_back(ir::var_id(network.sizes.size() - 1));
    }
    return network;
  }

 private:
  bool counts() const { return goal_.state_known || exact(); }

  void sort_constraints() {
    constexpr double small_table = 256;
    if (std::optional<Limit> limit = concurrency_limit(tabulator_, backup_))
      limits_.push_back(std::move(*limit));
    for (const ir::Term& term : tabulator_.model().constraints) {
      const Piece constraint = tabulator_.piece(fixed_column, term.expr);
      const bool small = count_entries(constraint.scope, tabulator_.sizes()) <= small_table;
      std::optional<Limit> limit = small ? std::nullopt : as_limit(tabulator_, term.expr);
      if (limit &&
          std::ranges::all_of(limit->terms, [&](const Piece& part) { return priced_.admit(part, goal_); })) {
        limits_.push_back(std::move(*limit));
      } else if (priced_.admit(constraint, goal_)) {
        constraints_.push_back(constraint);
        priced_.scopes.push_back(constraint.scope);
      }
    }
    for (const Limit& limit : limits_) {
      for (const Piece& term : limit.terms) priced_.scopes.push_back(term.scope);
    }
  }

  void add_counters() {
    for (const Limit& limit : limits_) {
      for (Tally& tally :
           plan_tallies(limit, priced_.network.ordering, tabulator_.pool(), counted_.network.sizes)) {
        counted_.scopes.push_back(tally.scope());
        tallies_.push_back(std::move(tally));
      }
    }
    counted_.order(tabulator_, goal_);
  }

  Tabulator& tabulator_;
  const std::vector<Piece>& backup_;
  const NetworkGoal& goal_;
  std::vector<Piece> constraints_;
  std::vector<Limit> limits_;
  std::vector<Tally> tallies_;
  NetworkDraft priced_;
  NetworkDraft counted_;
};

class ListEncoding {
 public:
  ListEncoding(Tabulator& tabulator, ListedPieces pieces, const NetworkGoal& goal)
      : tabulator_(tabulator), pieces_(std::move(pieces)), choice_(ir::var_id(tabulator.sizes().size())) {
    draft_.network.sizes = tabulator.sizes();
    draft_.network.sizes.push_back(static_cast<ir::Value>(pieces_.changes.size()));
    std::set<std::pair<std::uint32_t, ir::Scope>> tables{{fixed_column, {}}};
    for (ListedPieces::Change& change : pieces_.changes) {
      draft_.network.listed.push_back(change.action);
      std::erase_if(change.preconditions, [&](const Piece& piece) { return !draft_.admit(piece, goal); });
      for (const Piece& piece : change.terms) tables.emplace(piece.column, piece.scope);
      for (const Piece& piece : change.preconditions) tables.emplace(piece.column, piece.scope);
    }
    for (const auto& [column, scope] : tables) draft_.scopes.push_back(scope_union(scope, {choice_}));
    for (const Piece& piece : pieces_.baseline) draft_.scopes.push_back(piece.scope);
    draft_.order(tabulator, goal);
  }

  const NetworkDraft& draft() const { return draft_; }

  ActionNetwork tabulate() {
    draft_.reserve(tabulator_);
    ActionNetwork network = draft_.network;
    ListedBackup backup = tabulate_backup(tabulator_, pieces_);
    Stacks terms;
    Stacks conditions;
    for (std::size_t action = 0; action < backup.changes.size(); ++action) {
      stack(backup.changes[action].terms, action, terms);
      stack(backup.changes[action].preconditions, action, conditions);
    }
    network.conditions.push_back(constant_factor({choice_}, network.sizes, 0));
    for (auto& [key, factor] : conditions) network.conditions.push_back(std::move(factor));
    // A change cancels part of its default, so mini-buckets must not part the two.
    std::map<std::uint32_t, FactoredValue> columns;
    for (auto& [key, factor] : terms) columns[key.first].push_back(std::move(factor));
    for (auto& [column, factor] : backup.baseline) columns[column].push_back(std::move(factor));
    for (auto& [column, factors] : columns) {
      for (Factor& factor : merge_factors(std::move(factors)))
        network.backup.push_back({column, std::move(factor)});
    }
    return network;
  }

 private:
  using Stacks = std::map<std::pair<std::uint32_t, ir::Scope>, Factor>;

  // The choice varies slowest, so each action owns one stretch of a table.
  void stack(const LinearFunction& function, std::size_t action, Stacks& stacks) const {
    for (const auto& [column, factor] : function) {
      Factor& whole = stacks[{column, factor.scope}];
      if (whole.table.empty())
        whole = constant_factor(scope_union(factor.scope, {choice_}), draft_.network.sizes, 0);
      const std::size_t length = factor.table.size();
      for (std::size_t i = 0; i < length; ++i) whole.table[action * length + i] += factor.table[i];
    }
  }

  Tabulator& tabulator_;
  ListedPieces pieces_;
  ir::VarId choice_;
  NetworkDraft draft_;
};

bool list_is_better(const NetworkDraft& list, const VariableEncoding& variables, const NetworkGoal& goal) {
  const NetworkDraft& other = variables.draft();
  if (list.exact(goal) != variables.exact()) return list.exact(goal);
  if (!variables.exact()) return list.table_entries() < other.table_entries();
  return list.network.ordering.entries + list.table_entries() <
         other.network.ordering.entries + other.table_entries();
}

}  // namespace

std::vector<ir::Scope> ActionNetwork::scopes() const {
  std::vector<ir::Scope> all;
  append_scopes(all, backup);
  append_scopes(all, prices);
  for (const Factor& condition : conditions) all.push_back(condition.scope);
  return all;
}

ir::Scope without_state(const ir::Model& model, const ir::Scope& scope) {
  return {std::ranges::lower_bound(scope, ir::var_id(model.state_count)), scope.end()};
}

ActionNetwork make_action_network(Tabulator& tabulator, const std::vector<Piece>& backup,
                                  const NetworkGoal& goal) {
  VariableEncoding variables(tabulator, backup, goal);
  const auto actions = list_few_actions(tabulator.model(), most_spare_choices, tabulator.budget());
  if (!actions) return variables.tabulate();
  ListedPieces pieces = list_pieces(tabulator, backup, *actions);
  if (pieces.changes.empty()) return variables.tabulate();
  ListEncoding list(tabulator, std::move(pieces), goal);
  return list_is_better(list.draft(), variables, goal) ? list.tabulate() : variables.tabulate();
}

}  // namespace fmdp::solver
