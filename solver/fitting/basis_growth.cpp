#include "solver/fitting/basis_growth.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "ir/evaluate.hpp"
#include "solver/basis/tabulator.hpp"
#include "solver/basis/width.hpp"
#include "solver/core/limits.hpp"
#include "solver/core/objective.hpp"

namespace fmdp::solver {
namespace {

constexpr int most_growth_rounds = 3;               // Each solves the whole problem again.
constexpr double most_grown_entries = 1 << 17;      // Keeps a round to seconds.
constexpr std::size_t most_grown_functions = 2000;  // A fit costs the cube of this.

// What the variables of `subset` do to a factor only together: its alternating sum as each leaves its value.
double interaction(const Factor& factor, const ir::Scope& subset, const Sizes& sizes,
                   std::vector<ir::Value>& at) {
  double sum = 0;
  std::vector<ir::Value> original;
  for (const ir::VarId variable : subset) original.push_back(at[ir::index(variable)]);
  for (unsigned moved = 1U << subset.size(); moved-- > 0;) {
    for (std::size_t i = 0; i < subset.size(); ++i) {
      const std::size_t variable = ir::index(subset[i]);
      at[variable] = (original[i] + static_cast<ir::Value>((moved >> i) & 1U)) % sizes[variable];
    }
    sum += std::popcount(moved) % 2 == 0 ? factor.at(at) : -factor.at(at);
  }
  return sum / (1U << subset.size());
}

std::vector<ir::Scope> pairs_and_triples(const ir::Model& model, ir::Scope scope) {
  std::erase_if(scope, [&](ir::VarId variable) { return !model.is_state(variable); });
  std::vector<ir::Scope> subsets;
  for (std::size_t i = 0; i < scope.size(); ++i) {
    for (std::size_t j = i + 1; j < scope.size(); ++j) {
      subsets.push_back({scope[i], scope[j]});
      for (std::size_t k = j + 1; k < scope.size(); ++k) subsets.push_back({scope[i], scope[j], scope[k]});
    }
  }
  return subsets;
}

// The clusters that the basis lacks, by how much of the default action's Q they explain at the witness.
std::vector<ir::Scope> rank_clusters(const ir::Model& model, const BasisOutline& outline,
                                     const FactoredValue& value, const Residual& residual,
                                     const ir::Budget& budget) {
  Tabulator tabulator(model, budget);
  std::vector<ir::Value> witness = ir::assignment(model, residual.witness, {});
  std::map<ir::Scope, double> strengths;
  for (const auto& [column, factor] : tabulator.tabulate(tabulator.backup(as_basis(value)))) {
    budget.check("growing the basis");
    for (const ir::Scope& subset : pairs_and_triples(model, factor.scope)) {
      const double weight = column == fixed_column ? 1 : residual.discount;
      strengths[subset] += weight * interaction(factor, subset, tabulator.sizes(), witness);
    }
  }
  for (const ir::Scope& cluster : outline.clusters) {
    for (const ir::Scope& subset : pairs_and_triples(model, cluster)) strengths.erase(subset);
  }
  constexpr double largest_cluster = 256;  // It brings a function for each entry.
  constexpr double noise = 1e-6;           // Of the residual's span: a weaker interaction cannot shrink it.
  const double noticeable = noise * (residual.max - residual.min);
  std::vector<ir::Scope> ranked;
  for (const auto& [subset, strength] : strengths) {
    if (std::abs(strength) > noticeable && count_entries(subset, tabulator.sizes()) <= largest_cluster) {
      ranked.push_back(subset);
    }
  }
  std::stable_sort(ranked.begin(), ranked.end(), [&](const ir::Scope& a, const ir::Scope& b) {
    return std::abs(strengths.at(a)) > std::abs(strengths.at(b));
  });
  return ranked;
}

class BasisGrowth {
 public:
  BasisGrowth(const FactoredTask& first, BasisOutline outline, TaskSolver solve_task)
      : first_(first),
        outline_(std::move(outline)),
        solve_task_(solve_task),
        best_(solve_task(first)),
        latest_(best_),
        trace_(best_.trace) {}

  Solution run() && {
    for (int round = 0; round < most_growth_rounds && worth_growing(); ++round) {
      if (!within_limits([&] { return grow(); }).value_or(false)) break;
      trace_.insert(trace_.end(), latest_.trace.begin(), latest_.trace.end());
      const Bound upper = best_.certificate.upper;
      if (span_of(latest_.residual) < span_of(best_.residual)) best_ = latest_;
      best_.certificate.admit_upper(upper);
      best_.certificate.admit_upper(latest_.certificate.upper);
    }
    if (first_.options.budget.expired()) best_.stop = stop_reason(first_.options.budget);
    if (best_.basis_size > first_.basis.size()) {
      best_.notes.push_back(
          fmt::format("The basis grew from {} to {} functions.", first_.basis.size(), best_.basis_size));
    }
    best_.iterations = static_cast<int>(trace_.size());
    best_.trace = std::move(trace_);
    return std::move(best_);
  }

 private:
  bool worth_growing() const {
    constexpr double rounding = 1e-10;  // Relative, in a solved system.
    const bool exact_already = span_of(best_.residual) <= rounding * std::abs(best_.mean_value.value_or(0));
    return !exact_already && std::ssize(trace_) < first_.options.max_iterations &&
           latest_.stop != Stop::time_limit && latest_.stop != Stop::interrupted;
  }

  // Adds up to a cluster per variable, and fewer where that is too wide.
  bool grow() {
    const ir::Model& model = first_.model;
    const FactoredValue* value = traits_of(latest_.policy).value;
    if (value == nullptr || !latest_.residual) return false;
    SolveOptions options = first_.options;
    options.max_iterations -= static_cast<int>(trace_.size());
    const auto ranked = rank_clusters(model, outline_, *value, *latest_.residual, options.budget);
    constexpr std::size_t retreat = 3;  // A basis that is too wide is so by much.
    for (std::size_t count = std::min(ranked.size(), model.state_count); count > 0; count /= retreat) {
      BasisOutline grown = outline_;
      grown.clusters.insert(grown.clusters.end(), ranked.begin(), ranked.begin() + count);
      const BasisTables basis = tabulate_basis(model, grown, options.budget);
      if (basis.size() > most_grown_functions) continue;
      try {
        latest_ = solve_task_({model, basis, first_.objective, most_grown_entries, options});
      } catch (const ir::Error& error) {
        if (error.has_code("too-wide")) continue;
        throw;
      }
      outline_ = std::move(grown);
      return true;
    }
    return false;
  }

  const FactoredTask& first_;
  BasisOutline outline_;
  TaskSolver solve_task_;
  Solution best_;
  Solution latest_;
  std::vector<Iteration> trace_;
};

}  // namespace

Solution solve_tasks(const ir::Model& model, const SolveOptions& options, TaskSolver solve_task) {
  const ir::Objective objective = planning_objective(model, options);
  BasisOutline outline = outline_basis(model, options.basis, options.budget);
  const BasisTables basis = tabulate_basis(model, outline, options.budget);
  const FactoredTask task{model, basis, objective, most_table_entries, options};
  Solution solution = grows(model, options.basis) ? BasisGrowth(task, std::move(outline), solve_task).run()
                                                  : solve_task(task);
  if (objective != model.objective) solution.plan_discount = objective.discount;
  return solution;
}

}  // namespace fmdp::solver
