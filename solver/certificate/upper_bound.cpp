// The certificate's upper side, from factored value functions.
#include "solver/certificate/certificate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "solver/basis/width.hpp"
#include "solver/certificate/relaxation.hpp"
#include "solver/core/limits.hpp"
#include "solver/cost_network/staged_bound.hpp"
#include "solver/presolve/parents.hpp"

namespace fmdp::solver {
namespace {

// A basis function's tables, by which it is known again in another basis.
using Signature = std::vector<std::pair<ir::Scope, std::vector<double>>>;

std::vector<Signature> signatures_of(const BasisTables& basis) {
  std::vector<Signature> signatures(basis.columns - first_function);
  for (const auto& [column, factor] : basis.terms) {
    if (column >= first_function)
      signatures[column - first_function].emplace_back(factor.scope, factor.table);
  }
  return signatures;
}

// Adds each cluster with one more of its parents, where that stays small. False if none is new.
bool add_parents(const ir::Model& model, std::vector<ir::Scope>& clusters, const ir::Budget& budget) {
  constexpr double largest_cluster = 32;  // Five booleans; a cluster has a function for each entry.
  // Keeps a round near linear in the model.
  constexpr std::size_t spare_clusters = 500, clusters_per_variable = 10;
  const std::size_t most_clusters = spare_clusters + clusters_per_variable * model.state_count;
  const Sizes sizes = domain_sizes(model);
  const std::vector<ir::Scope> parents = parents_in_dbn(model, budget);
  std::set<ir::Scope> grown(clusters.begin(), clusters.end());
  const std::size_t before = grown.size();
  for (const ir::Scope& cluster : clusters) {
    for (const ir::VarId member : cluster) {
      for (const ir::VarId parent : parents[ir::index(member)]) {
        ir::Scope larger = scope_union(cluster, {parent});
        if (count_entries(larger, sizes) <= largest_cluster) grown.insert(std::move(larger));
      }
    }
    if (grown.size() > most_clusters) return false;
  }
  clusters.assign(grown.begin(), grown.end());
  return grown.size() > before;
}

// A step of the search: its share of the time left, and of the entries for tables and for the tree.
struct Rung {
  double time, tables, tree;
};
constexpr Rung first_rung{0.5, 1, 1 / 12.0};  // Small buckets, so that there is a bound early.
constexpr Rung wider_rung{0.9, 1, 0.5};
constexpr Rung richer_rung{0.9, 0.5, 0.25};
constexpr int most_richer_rungs = 4;     // Each adds a variable to the clusters.
constexpr double last_rung_share = 0.1;  // After a network of this share of the entries, the next cannot fit.
constexpr double least_entries = 1e5, entries_per_variable = 500;  // Hundreds of passes take seconds.
constexpr double fitted_share = 0.25;  // The fitted V takes one pass, so it may have a far larger network.
constexpr Allowance fitted_allowance{1 << 22, 1 << 20};

// Climbs from a cheap relaxation to dearer ones, each starting from the weights of the last: first a tree
// with larger buckets, and then, while the tree stays exact, a richer basis.
class BoundSearch {
 public:
  BoundSearch(const ir::Model& model, const SolveOptions& options, double known)
      : model_(model),
        options_(options),
        known_(known),
        outline_(outline_basis(model, BasisChoice::automatic)) {}

  std::optional<double> run(const FactoredValue* fitted) {
    if (fitted != nullptr)
      attempt(fitted_share, [&](const ir::Budget& budget) { return evaluate(*fitted, budget); });
    const double large =
        std::max(least_entries, entries_per_variable * static_cast<double>(model_.state_count));
    if (!climb(first_rung, large)) return best_;
    if (!exact_ && !climb(wider_rung, large)) return best_;
    for (int round = 0; round < most_richer_rungs && exact_; ++round) {
      if (!attempt(1,
                   [&](const ir::Budget& budget) { return add_parents(model_, outline_.clusters, budget); }))
        break;
      const std::optional<double> before = climbed_;
      if (!climb(richer_rung, large) || size_ > last_rung_share * large || climbed_ >= before) break;
    }
    return best_;
  }

 private:
  // False if the work hit a limit, or says so itself.
  template <class Work>
  bool attempt(double share, Work work) {
    try {
      return !options_.budget.expired() &&
             within_limits([&] { return work(options_.budget.share(share)); }).value_or(false);
    } catch (const ir::Error& error) {
      if (!error.has_code("basis-not-finite")) throw;
      return false;
    }
  }

  // False if a dearer relaxation would not finish either.
  bool climb(const Rung& rung, double entries) {
    const Allowance allowance{rung.tables * entries, rung.tree * entries};
    const double start = options_.budget.seconds_spent();
    constexpr double slack = 1.5;  // A rung that is cut short still proves something.
    return attempt(rung.time, [&](const ir::Budget& budget) { return optimise(allowance, budget); }) &&
           options_.budget.seconds_spent() - start < slack * options_.budget.seconds_left();
  }

  bool offer(std::optional<double> bound) {
    if (!bound || !std::isfinite(*bound)) return false;
    if (best_ && *best_ <= *bound) return true;
    best_ = bound;
    if (*bound < known_) options_.report(fmt::format("upper bound {:.6g}", *bound));
    return true;
  }

  StagedBound staged(const Relaxation& relaxation, std::size_t most_stages, const ir::Budget& budget) const {
    return {relaxation.network, model_.objective, most_stages,
            initial_means(model_, relaxation.basis, budget)};
  }

  bool evaluate(const FactoredValue& value, const ir::Budget& budget) {
    const Relaxation relaxation = relax(model_, as_basis(value), fitted_allowance, budget);
    const StagedBound bound = staged(relaxation, 1, budget);
    StagedBound::Point point(bound.dimension());
    std::fill_n(point.begin(), relaxation.network.functions(), 1 / relaxation.network.scale());
    return offer(bound.prove(point, budget));
  }

  bool optimise(const Allowance& allowance, const ir::Budget& budget) {
    // About a second of vector operations, but enough evaluations to settle and not many more.
    constexpr double most_work = 1.5e8, fewest_evaluations = 150, most_evaluations = 1500;
    // Multiples of the lanes, which cost alike.
    constexpr std::size_t horizon_stages = 40, endless_stages = 16;
    const Relaxation relaxation = relax(model_, tabulate_basis(model_, outline_, budget), allowance, budget);
    const BellmanNetwork& network = relaxation.network;
    exact_ = network.tree().exact();
    size_ = network.size();
    const StagedBound bound =
        staged(relaxation, model_.objective.horizon ? horizon_stages : endless_stages, budget);
    const double heat = weights_.empty() ? StagedBound::hot : StagedBound::warm;
    std::vector<std::vector<double>*> histories;
    for (Signature& signature : signatures_of(relaxation.basis))
      histories.push_back(&weights_[std::move(signature)]);
    const auto each_weight = [&](const auto& visit) {
      for (std::size_t i = 0; i < histories.size(); ++i) {
        histories[i]->resize(bound.value_functions());
        for (std::size_t t = 0; t < histories[i]->size(); ++t)
          visit((*histories[i])[t], t * histories.size() + i);
      }
    };
    StagedBound::Point point(bound.dimension());
    each_weight([&](double weight, std::size_t at) { point[at] = weight / network.scale(); });
    const auto evaluations = static_cast<int>(
        std::clamp(most_work / bound.evaluation_work(), fewest_evaluations, most_evaluations));
    climbed_ = bound.tighten(point, heat, evaluations, budget);
    each_weight([&](double& weight, std::size_t at) { weight = point[at] * network.scale(); });
    return offer(climbed_);
  }

  const ir::Model& model_;
  const SolveOptions& options_;
  double known_;
  BasisOutline outline_;
  std::optional<double> best_;
  std::map<Signature, std::vector<double>> weights_;  // Of each function so far, stage by stage.
  // Of the latest relaxation.
  std::optional<double> climbed_;
  bool exact_ = false;
  double size_ = 0;
};

}  // namespace

Bound factored_upper_bound(const ir::Model& model, const FactoredValue* fitted, const SolveOptions& options,
                           double known) {
  if (model.objective.is_total()) return {HUGE_VAL};
  return {BoundSearch(model, options, known).run(fitted).value_or(HUGE_VAL), 1, Bound::Origin::relaxation};
}

}  // namespace fmdp::solver
