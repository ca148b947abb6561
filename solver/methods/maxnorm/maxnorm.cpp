#include "solver/methods/maxnorm/maxnorm.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "solver/basis/width.hpp"
#include "solver/fitting/basis_growth.hpp"
#include "solver/fitting/policy_iteration.hpp"
#include "solver/methods/method.hpp"
#include "solver/numeric/cutting_planes.hpp"

namespace fmdp::solver {
namespace {

class MaxNormProjection {
 public:
  MaxNormProjection(const ListedProblem& problem, const BellmanError& errors, const ir::Budget& budget)
      : problem_(problem),
        errors_(errors),
        budget_(budget),
        residual_(problem.default_residual(problem.discount)) {
    measure_rewards(problem.backup.baseline, true);
    for (const ListedBackup::Change& change : problem.backup.changes) measure_rewards(change.terms, false);
    if (unit_ == 0) unit_ = level_ == 0 ? 1 : std::abs(level_);
  }

  Coefficients fit(const Conditionals& policy, const Coefficients& previous) {
    const CutOracle oracle = [&](const std::vector<double>& point, double level) {
      std::vector<Cut> cuts;
      for (const double sign : {1.0, -1.0}) {
        // Each region that beats those before it gives a row, which keeps the rows few.
        errors_.scan(policy, weights_at(point), sign, level * unit_,
                     [&](const BellmanError::Extreme& extreme) {
                       cuts.push_back(cut_at(extreme, sign));
                       return extreme.error;
                     });
      }
      return cuts;
    };
    const Minimum minimum = minimise_by_cuts(oracle, point_at(previous), -1, budget_);
    budget_.check("projecting in the max norm");
    statuses_.push_back(minimum.status);
    return weights_at(minimum.point);
  }

  const std::vector<Minimum::Status>& statuses() const { return statuses_; }

 private:
  void measure_rewards(const LinearFunction& function, bool always_earned) {
    for (const auto& [column, factor] : function) {
      if (column != fixed_column) continue;
      const auto [low, high] = std::ranges::minmax(factor.table);
      if (always_earned) level_ += high;
      unit_ = std::max(unit_, always_earned ? high - low : std::max(high, -low));
    }
  }

  // A point holds the weights in units of reward, and the constant's as a reward per step, less `level_`.
  Coefficients weights_at(const std::vector<double>& point) const {
    Coefficients weights{1};
    for (const double coordinate : point) weights.push_back(unit_ * coordinate);
    weights[constant_column] = (weights[constant_column] + level_) / (1 - problem_.discount);
    return weights;
  }

  std::vector<double> point_at(Coefficients weights) const {
    weights[constant_column] =
        weights[constant_column] * (1 - problem_.discount) - level_ * weights[fixed_column];
    std::vector<double> point(weights.begin() + constant_column, weights.end());
    for (double& coordinate : point) coordinate /= unit_;
    return point;
  }

  Cut cut_at(const BellmanError::Extreme& extreme, double sign) const {
    Coefficients row(problem_.basis.columns);
    const auto add = [&](std::uint32_t column, double amount) { row[column] += sign * amount; };
    for (const auto& [column, factor] : residual_) add(column, factor.at(extreme.state));
    problem_.add_change(extreme.action, extreme.state, problem_.discount, add);
    row[constant_column] = -sign;
    return {{row.begin() + constant_column, row.end()}, (row[fixed_column] - sign * level_) / unit_};
  }

  const ListedProblem& problem_;
  const BellmanError& errors_;
  const ir::Budget& budget_;
  LinearFunction residual_;
  double level_ = 0;
  double unit_ = 0;
  std::vector<Minimum::Status> statuses_;  // Of each program so far.
};

Solution iterate_max_norm(const FactoredTask& task) {
  const ir::Budget budget = task.options.budget.share(PolicyIteration::working_share);
  const ListedProblem problem =
      make_listed_problem(task.model, task.basis, task.objective.discount, task.most_entries, budget);
  const BellmanError errors(problem, task.most_entries, budget);
  if (!errors.exact()) throw too_wide(task.model, errors.ordering(), "max-norm projection");
  MaxNormProjection projection(problem, errors, budget);
  PolicyIteration iteration(problem, errors, task.options);
  Solution solution =
      iteration.conclude(iteration.run([&](const Conditionals& policy, const Coefficients& previous) {
        return projection.fit(policy, previous);
      }));
  report_unsolved_programs(projection.statuses(), solution);
  return solution;
}

}  // namespace

void report_unsolved_programs(std::span<const Minimum::Status> statuses, Solution& solution) {
  const auto unsolved = std::ssize(statuses) - std::ranges::count(statuses, Minimum::Status::optimal);
  if (unsolved == 0) return;
  if (statuses.back() != Minimum::Status::optimal && solution.stop == Stop::converged)
    solution.stop = Stop::stalled;
  solution.notes.push_back(
      fmt::format("{} of the {} linear programs of the max-norm projection could not be solved{}, so the fit "
                  "may be poor. Look for rewards or basis functions of very different sizes, or use "
                  "--method pi.",
                  unsolved, statuses.size(),
                  std::ranges::count(statuses, Minimum::Status::failed) > 0 ? " (CLP failed)" : ""));
}

MethodSpec maxnorm_method() { return {"maxnorm", solve_on_chosen_basis<iterate_max_norm>}; }

}  // namespace fmdp::solver
