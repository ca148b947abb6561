#include "solver/methods/sampled/growing_basis.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "ir/evaluate.hpp"
#include "ir/expectation.hpp"
#include "solver/basis/features.hpp"
#include "solver/methods/sampled/state_sample.hpp"
#include "solver/numeric/statistics.hpp"
#include "solver/presolve/parents.hpp"

namespace fmdp::solver {
namespace {

// A value determination costs the cube of this.
constexpr std::size_t most_grown_features = 1200;
// Fewer occurrences would give a weight that is mostly noise.
constexpr std::size_t fewest_occurrences = 8;

}  // namespace

GrowingBasis::GrowingBasis(const ir::Model& model, const Findings& findings, const ir::Budget& budget)
    : model_(model),
      findings_(findings),
      pool_(model.working_pool(budget, "growing the basis")),
      basis_(model, pool_) {
  for (const ir::VarId id : live_variables(model, findings.relevance)) {
    for (const ir::ExprId feature : value_features(model, pool_, id)) {
      singles_.push_back(feature);
      variable_of_single_.push_back(ir::index(id));
    }
  }
}

void GrowingBasis::add_model_basis(const ir::Budget& budget) {
  for (const ir::ExprId function : model_.basis_functions) {
    const ir::Range range = pool_.range(function);
    const double size = std::max(std::abs(range.low), std::abs(range.high));
    basis_.add(size > 0 && std::isfinite(size) ? pool_.multiply(pool_.constant(1 / size), function)
                                               : function);
  }
  for (const ir::Scope& cluster : model_.basis_clusters) {
    const double count = static_cast<double>(size()) + ir::table_size(model_, cluster);
    budget.require_memory(2 * sizeof(double) * count * count, "the matrices of this basis");
    basis_.add_indicators(subsets_of_clusters(model_, {&cluster, 1}, ir::Budget::unlimited, budget),
                          model_.default_state());
  }
}

void GrowingBasis::add_singles() {
  for (const ir::ExprId single : singles_) basis_.add(single);
}

void GrowingBasis::add_reward_terms() {
  for (const ir::ExprId term : reward_features(model_, pool_)) {
    if (size() < most_grown_features) basis_.add(term);
  }
}

void GrowingBasis::add_pairs(const StateSample& sample, const ir::Budget& budget) {
  const std::vector<Occurrences> seen = Occurrences::of(model_, pool_, singles_, sample);
  const std::vector<ir::Scope> parents = parents_in_dbn(model_, budget);
  const std::vector<std::size_t> group = one_hot_groups(model_, parents, sample);
  std::vector<std::vector<std::size_t>> singles_of(model_.state_count);
  for (std::size_t i = 0; i < singles_.size(); ++i) singles_of[group[variable_of_single_[i]]].push_back(i);
  std::set<std::pair<std::size_t, std::size_t>> arcs;
  for (std::size_t child = 0; child < parents.size(); ++child) {
    for (const ir::VarId parent : parents[child]) {
      if (group[child] != group[ir::index(parent)])
        arcs.insert(std::minmax(group[child], group[ir::index(parent)]));
    }
  }
  // Where there is no room for all, the commonest come first.
  std::vector<std::tuple<std::size_t, std::size_t, std::size_t>> pairs;
  for (const auto& [first, second] : arcs) {
    budget.check("growing the basis");
    for (const std::size_t a : singles_of[first]) {
      for (const std::size_t b : singles_of[second]) pairs.emplace_back(seen[a].count_with(seen[b]), a, b);
    }
  }
  std::ranges::sort(pairs, std::greater());
  for (const auto& [count, a, b] : pairs) {
    if (count >= fewest_occurrences && size() < most_grown_features)
      basis_.add(pool_.multiply(singles_[a], singles_[b]));
  }
}

void GrowingBasis::add_back_projections(const ir::Budget& budget) {
  // The expectation of a back-projection can be exponential in its scope.
  constexpr std::size_t widest_projection = 9;
  std::vector<ir::ExprId> useful = reward_features(model_, pool_);
  useful.insert(useful.end(), singles_.begin(), singles_.end());
  ir::Expectation expectation(model_, model_.transition, pool_, budget);
  for (const ir::ExprId function : useful) {
    if (size() >= most_grown_features) return;
    if (pool_.scope(function).size() > widest_projection) continue;
    const ir::ExprId projected = expectation.back_project(function);
    const ir::ExprId by_default = ir::under_action(model_, pool_, {&projected, 1}, {})[0];
    const ir::Scope scope = pool_.scope(by_default);
    if (scope.size() > 1 && ir::table_size(model_, scope) <= 1 << widest_projection) basis_.add(by_default);
  }
}

void GrowingBasis::add_conjunctions(const StateSample& sample, const ir::Budget& budget) {
  std::vector<ir::ExprId> conditions;
  std::ranges::copy_if(basis_.functions(), std::back_inserter(conditions),
                       [&](ir::ExprId id) { return pool_.range(id).is_boolean(); });
  const std::vector<Occurrences> holds = Occurrences::of(model_, pool_, conditions, sample);
  const std::vector<Occurrences> seen = Occurrences::of(model_, pool_, singles_, sample);
  std::vector<double> residuals = sample.residuals;
  const double mean = estimate(residuals).mean;
  for (double& residual : residuals) residual -= mean;

  // Each condition offers its best partner, scored by the squared residual that one more weight would remove.
  std::vector<std::tuple<double, std::size_t, std::size_t>> offers;
  for (std::size_t c = 0; c < conditions.size(); ++c) {
    budget.check("growing the basis");
    const auto whole = static_cast<double>(holds[c].count());
    const double whole_sum = holds[c].sum_with(holds[c], residuals);
    std::tuple<double, std::size_t, std::size_t> best{0, c, 0};
    for (std::size_t s = 0; s < singles_.size(); ++s) {
      const auto part = static_cast<double>(holds[c].count_with(seen[s]));
      if (std::min(part, whole - part) < fewest_occurrences) continue;
      const double excess = holds[c].sum_with(seen[s], residuals) - whole_sum * part / whole;
      best = std::max(best, {excess * excess / (part * (1 - part / whole)), c, s});
    }
    if (std::get<0>(best) > 0) offers.push_back(best);
  }
  std::ranges::sort(offers, std::greater());
  constexpr std::size_t least_growth = 16, old_per_new = 4;  // Enough for a trial to show a gain.
  const std::size_t wanted = std::min(most_grown_features, size() + least_growth + size() / old_per_new);
  for (const auto& [gain, c, s] : offers) {
    if (size() < wanted) basis_.add(pool_.multiply(conditions[c], singles_[s]));
  }
}

GreedyPolicy GrowingBasis::policy(std::vector<double> weights, double discount) const {
  GreedyPolicy policy = blank_greedy_policy(model_, findings_, discount);
  policy.terminal =
      ir::ExprPool::zero;  // LSTD must go on in terminal states, to learn that they are worth 0.
  policy.features = ir::copy_expressions(model_, pool_, basis_.functions(), policy.pool);
  weights.resize(size());
  policy.weights = std::move(weights);
  return policy;
}

}  // namespace fmdp::solver
