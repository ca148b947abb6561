#include "solver/basis/basis.hpp"

#include "solver/basis/width.hpp"
#include "solver/presolve/parents.hpp"

namespace fmdp::solver {

namespace {

// An indicator for each value has a table over all the values for each action.
bool needs_ramps(const ir::Model& model, const ir::Domain& domain) {
  constexpr double most_entries = 1 << 19;  // More take seconds to make.
  constexpr ir::Value few_values = 64;      // Ramps would save little.
  return domain.kind == ir::Domain::Kind::integer && domain.size > few_values &&
         1.0 * domain.size * domain.size * static_cast<double>(model.action_count + 1) > most_entries;
}

}  // namespace

bool grows(const ir::Model& model, BasisChoice choice) {
  const bool declared = !model.basis_functions.empty() || !model.basis_clusters.empty();
  return choice == BasisChoice::automatic || (choice == BasisChoice::model && !declared);
}

BasisOutline outline_basis(const ir::Model& model, BasisChoice choice, const ir::Budget& budget) {
  BasisOutline outline;
  if (choice == BasisChoice::model || choice == BasisChoice::automatic) {
    outline = {model.basis_functions, model.basis_clusters};
    if (!grows(model, choice)) return outline;
  }
  for (std::size_t i = 0; i < model.state_count; ++i) {
    if (grows(model, choice) && needs_ramps(model, model.variables[i].domain)) {
      outline.ramps.push_back(ir::var_id(i));
    } else {
      outline.clusters.push_back({ir::var_id(i)});
    }
  }
  if (choice != BasisChoice::pairs) return outline;
  const std::vector<ir::Scope> parents = parents_in_dbn(model, budget);
  for (std::size_t i = 0; i < model.state_count; ++i) {
    for (const ir::VarId parent : parents[i])
      outline.clusters.push_back(scope_union({parent}, {ir::var_id(i)}));
  }
  return outline;
}

// Variables that have one value are left out.
std::set<ir::Scope> subsets_of_clusters(const ir::Model& model, std::span<const ir::Scope> clusters,
                                        double most_entries, const ir::Budget& budget) {
  const Sizes sizes = domain_sizes(model);
  std::set<ir::Scope> subsets;
  double entries = 0;
  for (const ir::Scope& cluster : clusters) {
    budget.check("making the basis");
    std::vector<ir::Scope> found{{}};
    for (const ir::VarId variable : cluster) {
      if (sizes[ir::index(variable)] == 1) continue;
      for (std::size_t i = found.size(); i-- > 0;) {
        found.push_back(scope_union(found[i], {variable}));
        if (!subsets.insert(found.back()).second) continue;
        double functions = 1;
        for (const ir::VarId member : found.back()) functions *= sizes[ir::index(member)] - 1;
        entries += functions * count_entries(found.back(), sizes);
        if (entries > most_entries) throw too_wide(model, cluster, "a basis of tables");
      }
    }
  }
  return subsets;
}

void Basis::add_indicators(const std::set<ir::Scope>& subsets, const ir::State& reference) {
  for (const ir::Scope& subset : subsets) {
    std::vector<ir::ExprId> products{ir::ExprPool::one};
    for (const ir::VarId id : subset) {
      const std::vector<ir::ExprId> shorter = std::exchange(products, {});
      for (ir::Value value = 0; value < model_.domain(id).size; ++value) {
        if (value == reference[ir::index(id)]) continue;
        const ir::ExprId test = pool_.has_value(id, model_.domain(id), value);
        for (const ir::ExprId product : shorter) products.push_back(pool_.multiply(product, test));
      }
    }
    for (const ir::ExprId product : products) add(product);
  }
}

}  // namespace fmdp::solver
