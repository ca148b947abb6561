#include "solver/regions/assignment_count.hpp"

#include <map>
#include <numeric>

#include "solver/presolve/action_limits.hpp"

namespace fmdp::solver {

AssignmentCount::AssignmentCount(const ir::Model& model) : model_(model), group_of_(model.variables.size()) {
  for (const auto& [actions, most] : find_action_limits(model)) add_group(actions, most);
}

void AssignmentCount::add_group(const ir::Scope& members, std::size_t capacity) {
  constexpr std::size_t largest_capacity = 8;  // A larger one rules out little in a region.
  for (const ir::VarId id : members)
    group_of_[ir::index(id)] = capacity <= largest_capacity ? capacities_.size() : 0;
  capacities_.push_back(capacity);
}

double AssignmentCount::operator()(const ir::Scope& scope) const {
  double count = 1;
  std::map<std::size_t, std::vector<double>> ways;  // By group, and by how many of its members are not 0.
  for (const ir::VarId id : scope) {
    const std::size_t group = group_of_[ir::index(id)];
    if (group == 0) {
      count *= model_.domain(id).size;
      continue;
    }
    std::vector<double>& own = ways[group];
    own.resize(capacities_[group] + 1);
    own[0] = 1;
    for (std::size_t k = own.size() - 1; k > 0; --k) own[k] += own[k - 1] * (model_.domain(id).size - 1);
  }
  for (const auto& [group, own] : ways) count *= std::accumulate(own.begin(), own.end(), 0.0);
  return count;
}

}  // namespace fmdp::solver
