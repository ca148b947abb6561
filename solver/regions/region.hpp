// A region is a small MDP over some of the state variables. In each step it *chooses* the values of the other
// variables that it shares, as freely as the constraints allow. What else it reads is unknown to it, and
// turns out as well as interval arithmetic permits. So it can do whatever the model can.
#pragma once

#include <memory>

#include "solver/regions/local_model.hpp"
#include "solver/regions/successors.hpp"

namespace fmdp::solver {

struct RegionPlan {
  ir::Scope state;
  ir::Scope scope;  // The state, and the variables that it chooses.
  std::vector<LocalTerm> rewards;
  // Its shares of the limits: the position of each, and a function of the scope.
  std::vector<std::pair<std::size_t, ir::ExprId>> usages;
};

// Past either, exploring is given up.
struct RegionAllowance {
  double choices;  // That are tried, legal or not.
  double arcs;
};

struct Region {
  static constexpr std::uint32_t stops = UINT32_MAX;

  struct Choice {
    std::uint32_t setting = stops;  // Its row of `settings`. Stopping has none, earns 0, and pays no price.
    double reward = 0;
  };

  // Throws Fault::limit past the allowance.
  Region(LocalModel& local, RegionPlan region_plan, const RegionAllowance& allowance,
         const ir::Budget& budget);

  std::size_t state_count() const { return first_edge.size() - 1; }
  std::size_t edge_count() const { return targets.size(); }
  // How many states can be reached within so many steps, and how many chance nodes lie after them.
  const Layer& within(std::size_t steps) const { return layers[std::min(steps, layers.size() - 1)]; }

  RegionPlan plan;
  ir::Scope chosen;                 // The scope without the state.
  std::vector<ir::Value> states;    // A row of `plan.state` for each, in order of distance from the start.
  std::vector<ir::Value> settings;  // Rows of `chosen`.
  std::vector<Layer> layers;
  // A state has edges, one for each distribution of the next state, and an edge has the choices that give it.
  std::vector<std::uint32_t> first_edge{0};
  std::vector<std::uint32_t> first_choice{0};
  std::vector<Choice> choices;
  std::vector<double> usages;  // For each choice, a row of `plan.usages`.
  std::vector<Slot> targets;   // By edge.
  ChanceGraph chance;
  Slot start = 0;
  double tries = 0;  // Of choices, while it was explored.
};

// Null where it is too large, or time runs out.
std::shared_ptr<const Region> try_region(LocalModel& local, RegionPlan plan, const RegionAllowance& allowance,
                                         const ir::Budget& budget);

// Whether the region's state and scope include those of the part.
bool holds(const Region& region, const Region& part);

// An assignment's key is the sum of its settings' keys. Two that collide share a price, which is still sound.
inline std::uint64_t key_of(ir::VarId id, ir::Value value) {
  return value == 0 ? 0 : ir::mix((std::uint64_t{ir::index(id)} << 32U) + value);
}
// For each row of a table over `columns`, the key of its part within `scope`.
std::vector<std::uint64_t> keys_within(const ir::Scope& scope, const ir::Scope& columns,
                                       const std::vector<ir::Value>& table, std::size_t rows);

}  // namespace fmdp::solver
