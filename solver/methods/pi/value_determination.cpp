#include "solver/methods/pi/value_determination.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "solver/basis/rho.hpp"
#include "solver/basis/width.hpp"
#include "solver/factor/elimination.hpp"
#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {
namespace {

// The means E_ρ[1(S) f] of some functions over the region S to which an elimination is restricted.
class RegionMeans {
 public:
  RegionMeans(const EliminationTree& tree, const LinearFunction& functions, std::size_t columns)
      : means_(columns) {
    for (auto& [scope, members] : terms_by_scope(functions))
      groups_.push_back({tree.place(scope), std::move(members)});
  }

  const Coefficients& of(Elimination& region) {
    region.calibrate();
    std::fill(means_.begin(), means_.end(), 0);
    for (const Group& group : groups_) {
      region.marginal(group.placement, marginal_);
      for (const LinearTerm* term : group.terms) means_[term->column] += dot(marginal_, term->factor.table);
    }
    return means_;
  }

 private:
  struct Group {
    EliminationTree::Placement placement;
    std::vector<const LinearTerm*> terms;
  };
  std::vector<Group> groups_;
  std::vector<double> marginal_;
  Coefficients means_;
};

// The equations over the independent basis functions, each scaled to norm 1.
class ScaledSystem {
 public:
  ScaledSystem(const Matrix& gram, const ir::Budget& budget)
      : budget_(budget), columns_(independent_columns(gram, budget)) {
    for (const std::size_t column : columns_) scales_.push_back(1 / std::sqrt(gram(column, column)));
  }

  std::size_t size() const { return columns_.size(); }

  Matrix left(const Matrix& matrix) const { return matrix.restricted_to(columns_, scales_, budget_); }

  std::vector<double> right(const Matrix& equations) const {
    std::vector<double> side(size());
    for (std::size_t i = 0; i < size(); ++i) side[i] = -scales_[i] * equations(columns_[i], fixed_column);
    return side;
  }
  Coefficients weights(const std::vector<double>& solution, std::size_t columns) const {
    Coefficients all(columns);
    all[fixed_column] = 1;
    for (std::size_t i = 0; i < size(); ++i) all[columns_[i]] = scales_[i] * solution[i];
    return all;
  }

 private:
  const ir::Budget& budget_;
  std::vector<std::size_t> columns_;
  std::vector<double> scales_;
};

// Section 3: repeats w ← projection of (R + γ P A w), from 0.
std::vector<double> iterate_projection(const Matrix& equations, const std::vector<double>& right, Matrix gram,
                                       double discount, const ir::Budget& budget) {
  const LinearSolver projection(std::move(gram), budget);
  // It contracts slowly if at all, so only the length of a step, against the first, ends it early.
  constexpr double least_steps = 1e4, steps_per_horizon = 1000, converged = 1e-12, diverged = 1e9;
  const auto most_steps = static_cast<std::size_t>(least_steps + steps_per_horizon / (1 - discount));
  std::vector<double> weights(right.size());
  double first_step = 0;
  for (std::size_t count = 0; count < most_steps && !projection.singular(); ++count) {
    budget.check("evaluating the policy iteratively");
    std::vector<double> error = equations.times(weights);
    for (std::size_t i = 0; i < error.size(); ++i) error[i] -= right[i];
    const std::vector<double> step = projection.solve(error);
    for (std::size_t i = 0; i < step.size(); ++i) weights[i] += step[i];
    // Lengths are those of the functions under ρ, whatever the basis.
    const double length = std::sqrt(std::abs(dot(step, error)));
    if (count == 0) first_step = length;
    if (length <= converged * first_step / std::sqrt(1 - discount)) return weights;
    if (!(length < diverged * first_step)) break;
  }
  throw ir::Error(
      ir::Fault::unsupported, "diverged",
      "iterative evaluation diverges, as it may when the projection weights are far from the "
      "policy's stationary distribution; --evaluation fixed-point finds the fixed point directly");
}

}  // namespace

ValueDetermination::ValueDetermination(const ListedProblem& problem, Evaluation evaluation,
                                       const ProductDistribution& rho, const ir::Budget& budget)
    : problem_(problem), evaluation_(evaluation), budget_(budget), tree_(plan(rho)) {
  const auto columns = static_cast<double>(problem.basis.columns);
  constexpr double matrices = 4;  // The Gram matrix and the equations, each whole and scaled.
  budget.require_memory(matrices * sizeof(double) * columns * columns, "the matrices of value determination");
}

EliminationTree ValueDetermination::plan(const ProductDistribution& rho) const {
  std::vector<ir::Scope> scopes = problem_.backup.action_scopes();
  append_scopes(scopes, problem_.basis.terms);
  if (evaluation_ == Evaluation::residual) append_scopes(scopes, problem_.backup.baseline);
  for (const Factor& factor : rho.factors()) scopes.push_back(factor.scope);
  const Ordering ordering = find_ordering(scopes, problem_.backup.sizes, budget_, {.shallow = true});
  require_narrow(problem_.model, ordering, most_table_entries, "exact counting", budget_);
  return {scopes, problem_.backup.sizes, ordering};
}

void ValueDetermination::add_regions(const Conditionals& policy, const MixtureComponent& component,
                                     const LinearFunction& tests, double discount, Matrix& matrix) const {
  // A mass below this is lost in the rounding of any entry.
  constexpr double negligible_mass = 1e-24;
  Elimination region(tree_, Semiring::sum_product);
  for (const Factor& factor : component.rho.factors()) region.absorb(tree_.place(factor.scope), factor.table);
  std::vector<EliminationTree::Placement> placements;
  for (const ir::Scope& scope : problem_.backup.action_scopes()) placements.push_back(tree_.place(scope));
  RegionMeans region_means(tree_, tests, matrix.size());
  ir::State state(problem_.model.state_count);
  std::vector<std::pair<std::uint32_t, double>> change;
  for (const Conditional& conditional : policy.list) {
    budget_.check("determining the value of the policy");
    region.assume(placements[conditional.action], conditional.entry);
    const double mass = region.total();
    if (mass == 0) continue;
    impose(problem_.backup, conditional, state);
    change.clear();
    problem_.add_change(conditional.action, state, discount, [&](std::uint32_t column, double amount) {
      if (amount != 0) change.emplace_back(column, amount);
    });
    if (!change.empty()) {
      const Coefficients& means = region_means.of(region);
      for (const auto& [column, amount] : change) {
        const double scale = component.share * amount;
        matrix.add_to_column(column, means, scale);
        if (evaluation_ != Evaluation::residual) continue;
        for (std::size_t j = 0; j < means.size(); ++j) matrix(column, j) += scale * means[j];
        for (const auto& [other, other_amount] : change) matrix(column, other) += scale * mass * other_amount;
      }
    }
    region.exclude(placements[conditional.action], conditional.entry);
    if (region.total() < negligible_mass) break;
  }
}

Matrix ValueDetermination::equations(const Conditionals& policy, const Mixture& rho, double discount) const {
  const LinearFunction residual = problem_.default_residual(discount);
  const LinearFunction& tests = evaluation_ == Evaluation::residual ? residual : problem_.basis.terms;
  Matrix matrix(problem_.basis.columns, budget_);
  for (const MixtureComponent& component : rho) {
    add_dot_products(problem_.model, tests, residual, component, matrix, budget_);
    add_regions(policy, component, tests, discount, matrix);
  }
  return matrix;
}

Coefficients ValueDetermination::fit(const Conditionals& policy, const Mixture& rho) {
  const BasisTables& basis = problem_.basis;
  Matrix gram(basis.columns, budget_);
  for (const MixtureComponent& component : rho) {
    add_dot_products(problem_.model, basis.terms, basis.terms, component, gram, budget_);
  }
  const ScaledSystem system(gram, budget_);
  if (system.size() < basis.size()) {
    notes_.insert(
        "Some basis functions were left out, because they are linear combinations of the others wherever the "
        "projection weights are not zero.");
  }
  constexpr std::array shrinkages{0.0, 1e-4, 1e-3, 1e-2};  // The least that works distorts the least.
  // By theorem 4.1, only finitely many discounts make the system singular.
  for (const double shrinkage : shrinkages) {
    const double discount = problem_.discount * (1 - shrinkage);
    const Matrix matrix = equations(policy, rho, discount);
    if (evaluation_ == Evaluation::iterative) {
      return system.weights(
          iterate_projection(system.left(matrix), system.right(matrix), system.left(gram), discount, budget_),
          basis.columns);
    }
    const LinearSolver solver(system.left(matrix), budget_);
    if (solver.singular()) continue;
    if (shrinkage > 0) {
      notes_.insert(
          fmt::format("The equations of a policy were singular at discount {:g}, so it was evaluated "
                      "at discount {:g}; expect a poor fit.",
                      problem_.discount, discount));
    }
    return system.weights(solver.solve(system.right(matrix)), basis.columns);
  }
  throw ir::Error(ir::Fault::unsupported, "singular",
                  "the equations for the weights stay singular when the discount is perturbed; remove basis "
                  "functions that nearly repeat others, or use --weights uniform");
}

}  // namespace fmdp::solver
