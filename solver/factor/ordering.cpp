#include "solver/factor/ordering.hpp"

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include "solver/core/limits.hpp"

namespace fmdp::solver {
namespace {

// No table could span this many neighbours, so their fill is not worth counting.
constexpr std::size_t hopeless_degree = 48;

enum class Heuristic { least_fill, least_size, least_fill_shallow };

using InteractionGraph = std::vector<ir::Scope>;  // Each variable's neighbours.

// Here each variable that is in a scope is also its own neighbour.
InteractionGraph interaction_graph(std::span<const ir::Scope> scopes, std::size_t variables,
                                   const ir::Budget& budget) {
  std::vector<std::vector<const ir::Scope*>> homes(variables);
  for (const ir::Scope& scope : scopes) {
    for (const ir::VarId variable : scope) homes[ir::index(variable)].push_back(&scope);
  }
  InteractionGraph graph(variables);
  std::vector<std::size_t> met_by(variables, variables);
  for (std::size_t i = 0; i < variables; ++i) {
    if (i % dear_per_check == 0) budget.check("ordering the variables");
    for (const ir::Scope* scope : homes[i]) {
      for (const ir::VarId other : *scope) {
        if (std::exchange(met_by[ir::index(other)], i) != i) graph[i].push_back(other);
      }
    }
    std::ranges::sort(graph[i]);
  }
  return graph;
}

class GreedyOrdering {
 public:
  GreedyOrdering(InteractionGraph graph, const Sizes& sizes, Heuristic heuristic)
      : graph_(std::move(graph)),
        sizes_(sizes),
        heuristic_(heuristic),
        heights_(sizes.size()),
        scores_(sizes.size()) {}

  Ordering run(const ir::Scope& variables, const ir::Budget& budget) {
    for (const ir::VarId variable : variables) enqueue(variable);
    Ordering ordering;
    while (!queue_.empty()) {
      if (queue_.size() % dear_per_check == 0) budget.check("ordering the variables");
      const ir::VarId variable = std::get<ir::VarId>(*queue_.begin());
      queue_.erase(queue_.begin());
      ordering.variables.push_back(variable);
      if (!ordering.measured) continue;
      const ir::Scope clique = scope_union(neighbours(variable), {variable});
      ordering.entries += count_entries(clique, sizes_);
      if (clique.size() > ordering.widest.size()) ordering.widest = clique;
      ordering.measured = neighbours(variable).size() <= hopeless_degree;
      if (ordering.measured) eliminate(variable);
    }
    if (!ordering.measured) ordering.entries = ir::Budget::unlimited;
    find_receivers(ordering);
    return ordering;
  }

 private:
  using Score = std::tuple<double, double, int, ir::VarId>;

  ir::Scope& neighbours(ir::VarId variable) { return graph_[ir::index(variable)]; }

  double fill(ir::VarId variable) {
    const ir::Scope& around = neighbours(variable);
    double missing = 0;
    for (std::size_t i = 0; i < around.size(); ++i) {
      const ir::Scope& linked = neighbours(around[i]);
      for (std::size_t j = 0; j < i; ++j) {
        if (std::binary_search(linked.begin(), linked.end(), around[j])) continue;
        missing += static_cast<double>(sizes_[ir::index(around[i])]) * sizes_[ir::index(around[j])];
      }
    }
    return missing;
  }

  Score score(ir::VarId variable) {
    const ir::Scope& around = neighbours(variable);
    if (around.size() > hopeless_degree) return {ir::Budget::unlimited, around.size(), 0, variable};
    const double size = count_entries(around, sizes_);
    const int height = heights_[ir::index(variable)];
    if (heuristic_ == Heuristic::least_size) return {size, fill(variable), -height, variable};
    return {fill(variable), size, heuristic_ == Heuristic::least_fill ? -height : height, variable};
  }

  void enqueue(ir::VarId variable) { queue_.insert(scores_[ir::index(variable)] = score(variable)); }

  void eliminate(ir::VarId variable) {
    const ir::Scope& around = neighbours(variable);
    ir::Scope changed = around;
    for (const ir::VarId other : around) {
      ir::Scope& linked = neighbours(other);
      const std::size_t before = linked.size();
      linked = scope_union(linked, around);
      std::erase_if(linked, [&](ir::VarId id) { return id == other || id == variable; });
      // A new edge lowers the fill of the variables next to it.
      if (linked.size() >= before && before <= hopeless_degree) changed = scope_union(changed, linked);
      int& height = heights_[ir::index(other)];
      height = std::max(height, heights_[ir::index(variable)] + 1);
    }
    for (const ir::VarId other : changed) {
      const Score& old = scores_[ir::index(other)];
      if (std::get<ir::VarId>(old) == other && queue_.erase(old) > 0) enqueue(other);
    }
  }

  void find_receivers(Ordering& ordering) {
    const std::size_t count = ordering.variables.size();
    std::vector<std::size_t> positions(sizes_.size(), count);
    for (std::size_t i = 0; i < count; ++i) positions[ir::index(ordering.variables[i])] = i;
    for (std::size_t i = 0; i < count; ++i) {
      std::size_t first = count;
      for (const ir::VarId other : neighbours(ordering.variables[i])) {
        if (positions[ir::index(other)] > i) first = std::min(first, positions[ir::index(other)]);
      }
      ordering.receivers.push_back(first == count ? i + 1 : first);
    }
  }

  InteractionGraph graph_;
  const Sizes& sizes_;
  Heuristic heuristic_;
  std::vector<int> heights_;  // Of the subtree that already hangs below each variable.
  std::vector<Score> scores_;
  std::set<Score> queue_;
};

}  // namespace

Ordering find_ordering(std::span<const ir::Scope> scopes, const Sizes& sizes, const ir::Budget& budget,
                       const OrderingGoal& goal) {
  InteractionGraph graph = interaction_graph(scopes, sizes.size(), budget);
  ir::Scope variables;
  for (std::size_t i = 0; i < graph.size(); ++i) {
    if (std::erase(graph[i], ir::var_id(i)) > 0 && i >= goal.kept) variables.push_back(ir::var_id(i));
  }
  const auto search = [&](Heuristic heuristic) {
    return GreedyOrdering(graph, sizes, heuristic).run(variables, budget);
  };
  Ordering best = search(Heuristic::least_fill);
  if (!best.measured) return best;
  if (Ordering other = search(Heuristic::least_size); other.entries < best.entries) best = std::move(other);
  if (goal.shallow) {
    constexpr double price_of_depth = 2;  // In entries. A change then visits far fewer nodes.
    Ordering other = search(Heuristic::least_fill_shallow);
    if (other.entries <= price_of_depth * best.entries) return other;
  }
  return best;
}

}  // namespace fmdp::solver
