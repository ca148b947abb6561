#include "solver/cost_network/bellman_network.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "solver/basis/width.hpp"

namespace fmdp::solver {
namespace {

EliminationTree plan_bellman_tree(const FactoredQ& actions, const BasisTables& basis, double most_entries,
                                  const ir::Budget& budget) {
  std::vector<ir::Scope> scopes = actions.scopes();
  append_scopes(scopes, basis.terms);
  std::ranges::sort(scopes);
  scopes.erase(std::unique(scopes.begin(), scopes.end()), scopes.end());
  return plan_within(scopes, actions.sizes, actions.ordering, most_entries, budget);
}

// P h − h for each basis function h.
LinearFunction expected_changes(const LinearFunction& backup, const BasisTables& basis) {
  std::vector<FactoredValue> columns(basis.columns);
  for (const auto& [column, factor] : backup) columns[column].push_back(factor);
  for (const auto& [column, factor] : basis.terms) {
    for (double& entry : columns[column].emplace_back(factor).table) entry = -entry;
  }
  LinearFunction changes;
  for (std::uint32_t column = first_function; column < basis.columns; ++column) {
    for (Factor& factor : merge_factors(std::move(columns[column])))
      changes.push_back({column, std::move(factor)});
  }
  return changes;
}

}  // namespace

class BellmanNetwork::Builder {
 public:
  Builder(BellmanNetwork& network, const Sizes& sizes, const ir::Budget& budget)
      : network_(network), sizes_(sizes), budget_(budget) {}

  void add_rewards(const LinearFunction& backup) {
    FactoredValue rewards;
    for (const auto& [column, factor] : backup) {
      if (column == fixed_column) rewards.push_back(factor);
    }
    for (Factor& reward : rewards) {
      const auto [low, high] = std::ranges::minmax(reward.table);
      for (double& entry : reward.table) entry -= high;
      network_.offset_ += high;
      network_.spread_ += high - low;
      network_.scale_ = std::max(network_.scale_, high - low);
      network_.reward_magnitude_ += std::max(std::abs(low), std::abs(high));
    }
    if (network_.scale_ == 0) network_.scale_ = network_.offset_ == 0 ? 1 : std::abs(network_.offset_);
    network_.spread_ /= network_.scale_;
    network_.reward_magnitude_ /= network_.scale_;
    for (const Factor& reward : rewards) add_fixed(reward, network_.scale_);
  }

  void add_fixed(const Factor& factor, double unit) {
    std::vector<double>& fixed = draft(factor.scope).group.fixed;
    for (std::size_t i = 0; i < fixed.size(); ++i) fixed[i] += factor.table[i] / unit;
  }

  // Column `first_column` gets `first_parameter`, and earlier columns are left out.
  void add_linear(const LinearFunction& function, std::size_t first_column, std::size_t first_parameter) {
    for (const auto& [column, factor] : function) {
      if (column < first_column) continue;
      budget_.check("building a cost network");
      const auto parameter = static_cast<std::uint32_t>(first_parameter + column - first_column);
      Draft& home = draft(factor.scope);
      double largest = 0;
      for (std::uint32_t entry = 0; entry < factor.table.size(); ++entry) {
        if (factor.table[entry] != 0) home.loose.push_back({entry, {parameter, factor.table[entry]}});
        largest = std::max(largest, std::abs(factor.table[entry]));
      }
      network_.magnitudes_.resize(network_.parameters());
      network_.magnitudes_[parameter] += largest;
    }
  }

  // What one mini-bucket gains for an assignment the other loses, so a true assignment gains nothing.
  void tie(const EliminationTree::Split& split) {
    const auto entries = static_cast<std::uint32_t>(count_entries(split.scope, sizes_));
    for (std::uint32_t entry = 1; entry < entries; ++entry) {
      const auto parameter = static_cast<std::uint32_t>(network_.parameters());
      ++network_.multipliers_;
      draft_at(split.first, split.scope).loose.push_back({entry, {parameter, 1}});
      draft_at(split.second, split.scope).loose.push_back({entry, {parameter, -1}});
    }
    network_.magnitudes_.resize(network_.parameters(), 2);
  }

  void finish() {
    network_.magnitudes_.resize(network_.parameters());
    for (auto& [key, draft] : drafts_) {
      Group& group = network_.groups_.emplace_back(std::move(draft.group));
      group.starts.resize(group.fixed.size() + 1);
      for (const auto& [entry, coefficient] : draft.loose) ++group.starts[entry + 1];
      std::partial_sum(group.starts.begin(), group.starts.end(), group.starts.begin());
      group.coefficients.resize(draft.loose.size());
      std::vector<std::uint32_t> ends = group.starts;
      for (const auto& [entry, coefficient] : draft.loose) group.coefficients[ends[entry]++] = coefficient;
    }
  }

 private:
  struct Draft {
    Group group;
    std::vector<std::pair<std::uint32_t, Coefficient>> loose;  // With their entries.
  };

  Draft& draft(const ir::Scope& scope) { return draft_at(network_.tree_.home_of(scope), scope); }

  Draft& draft_at(std::size_t node, const ir::Scope& scope) {
    Draft& draft = drafts_[{node, scope}];
    if (draft.group.fixed.empty()) {
      draft.group.scope = scope;
      draft.group.placement = network_.tree_.place_at(node, scope);
      draft.group.fixed.resize(draft.group.placement.entries);
    }
    return draft;
  }

  BellmanNetwork& network_;
  const Sizes& sizes_;
  const ir::Budget& budget_;
  std::map<std::pair<std::size_t, ir::Scope>, Draft> drafts_;
};

BellmanNetwork::BellmanNetwork(const FactoredQ& actions, const BasisTables& basis, double most_entries,
                               const ir::Budget& budget)
    : functions_(basis.columns - first_function),
      multipliers_(actions.price_count),
      tree_(plan_bellman_tree(actions, basis, most_entries, budget)) {
  double coefficients = 0;
  for (const LinearTerm& term : actions.backup) coefficients += static_cast<double>(term.factor.table.size());
  constexpr double copies = 6;  // Of a coefficient, while its group is sorted.
  budget.require_memory(copies * sizeof(Coefficient) * coefficients, "a cost network");
  Builder builder(*this, actions.sizes, budget);
  builder.add_rewards(actions.backup);
  for (const Factor& condition : actions.conditions) builder.add_fixed(condition, 1);
  builder.add_linear(expected_changes(actions.backup, basis), first_function, 0);
  builder.add_linear(basis.terms, first_function, functions_);
  builder.add_linear(actions.prices, 0, 2 * functions_);
  for (const EliminationTree::Split& split : tree_.splits()) builder.tie(split);
  builder.finish();
  // A back-projection is rounded relative to its function, however small it is itself.
  for (std::size_t i = 0; i < functions_; ++i) magnitudes_[i] += 2 * magnitudes_[functions_ + i];
}

double BellmanNetwork::size() const {
  std::size_t count = tree_.entries();
  for (const Group& group : groups_) count += group.coefficients.size();
  return static_cast<double>(count);
}

Elimination BellmanNetwork::at(const std::vector<double>& parameters) const {
  Elimination network(tree_, Semiring::max_sum);
  std::vector<double> table;
  for (const Group& group : groups_) {
    table = group.fixed;
    for (std::size_t entry = 0; entry < table.size(); ++entry) {
      for (const auto& [parameter, value] : group.at(entry)) table[entry] += parameters[parameter] * value;
    }
    network.absorb(group.placement, table);
  }
  return network;
}

// Each addition errs by at most half an epsilon of the sum of the magnitudes.
double BellmanNetwork::rounding(const std::vector<double>& parameters) const {
  double magnitude = reward_magnitude_;
  for (std::size_t i = 0; i < parameters.size(); ++i) magnitude += std::abs(parameters[i]) * magnitudes_[i];
  constexpr std::size_t table_additions = 1000;  // For the arithmetic that made the tables.
  const std::size_t additions = parameters.size() + groups_.size() + tree_.nodes().size() + table_additions;
  return static_cast<double>(additions) * std::numeric_limits<double>::epsilon() * magnitude;
}

FactoredQ make_factored_q(Tabulator& tabulator, const std::vector<ExprTerm>& backup, const BasisTables& basis,
                          double most_entries) {
  EncodingGoal goal{{}, most_entries};
  append_scopes(goal.extra_scopes, basis.terms);
  return make_factored_q(tabulator, backup, goal);
}

}  // namespace fmdp::solver
