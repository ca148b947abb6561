// A policy's actions and values on grids, from which a page can draw any two variables against each other.
#pragma once

#include <cmath>

#include "app/library/explain/decisions.hpp"

namespace fmdp::app {

struct PolicyMap {
  struct Dimension {
    std::size_t input = 0;  // Its place among the model's Inputs.
    Column column;
    std::vector<ir::Value> values;  // That are drawn: all, or an even choice of many.
    std::size_t typical = 0;        // A position among those.

    std::size_t position_of(ir::Value value) const;  // Of the nearest.
  };
  struct Cell {
    enum class Kind : char { decided, fallback, terminal, empty };
    Kind kind = Kind::empty;
    std::uint32_t action = 0;  // A position in `actions`.
    float value = NAN;
  };
  // Every combination of some stops of each dimension, the first changing fastest.
  struct Grid {
    std::vector<std::size_t> axes;                // The dimensions that it was made for; none if for all.
    std::vector<std::vector<std::size_t>> stops;  // By dimension: positions among its values.
    std::vector<Cell> cells;

    double cell_count() const;
  };

  std::vector<Dimension> dimensions;  // Those that matter most to the policy first.
  std::vector<Grid> grids;            // One for everything where that fits, or else one for each pair.
  std::vector<ir::Action> actions;
  std::size_t left_out = 0;  // Variables that are no dimension.
};

// Asks the policy in every cell. What is no dimension stays as in a typical one of the `decisions`.
PolicyMap map_states(const PolicyData& policy, const Decisions& decisions,
                     const solver::SimulationOptions& options);

// For a hidden state: the most frequent action among the decisions that fall in each cell. A grid has no
// stops but those of its axes.
PolicyMap map_beliefs(const Decisions& decisions, const ir::Budget& budget);

}  // namespace fmdp::app
