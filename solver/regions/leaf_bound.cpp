#include "solver/regions/leaf_bound.hpp"

#include <algorithm>

namespace fmdp::solver {

LeafBound::LeafBound(const LocalModel& local, const RegionGraph& graph, const RegionValues& values,
                     const ir::Budget& budget)
    : model_(local.model),
      values_(values),
      tested_(local.pool().scope(local.absorbing)),
      absorbing_(local.pool(), {&local.absorbing, 1}),
      holders_(model_.state_count) {
  for (const auto& region : graph.regions) {
    const ir::Scope& own = region->plan.state;
    for (const ir::VarId id : own) holders_[ir::index(id)].push_back(states_.size());
    KeyTable& table = states_.emplace_back(1, budget);
    for (const std::uint64_t key : keys_within(own, own, region->states, region->state_count())) {
      // Two states with one key could not be told apart.
      if (!table.insert(&key).second) throw region_too_large();
    }
  }
}

bool LeafBound::is_absorbing(const ir::State& state) {
  for (const ir::VarId id : tested_) absorbing_.set(id, model_.domain(id).number(state[ir::index(id)]));
  absorbing_.update();
  absorbing_.commit();
  return absorbing_.output(0) != 0;
}

double LeafBound::operator()(const ir::State& state, std::size_t step) {
  keys_.assign(states_.size(), 0);
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (state[i] == 0) continue;
    const std::uint64_t key = key_of(ir::var_id(i), state[i]);
    for (const std::uint32_t region : holders_[i]) keys_[region] += key;
  }
  double sum = values_.rest[step];
  for (std::size_t region = 0; region < states_.size(); ++region)
    sum += values_.values[region][step].at(states_[region].find(&keys_[region]).value());
  return sum;
}

}  // namespace fmdp::solver
