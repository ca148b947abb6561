// Dynamic programming on a StateGraph. A state from which every policy may come to one without a legal
// action, while a decision is still due, is doomed: its value is minus infinity.
#pragma once

#include <tuple>

#include "solver/core/bound.hpp"
#include "solver/core/limits.hpp"
#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {

// Each state's position among its own choices, in as few bytes as they need.
class ChoiceRanks {
 public:
  ChoiceRanks() = default;
  ChoiceRanks(std::size_t states, std::size_t width) : width_(width), bytes_(states * width) {}

  void set(std::size_t state, std::uint32_t rank) {
    for (std::size_t k = 0; k < width_; ++k) bytes_[state * width_ + k] = rank >> (8 * k);
  }
  std::uint32_t operator[](std::size_t state) const {
    std::uint32_t rank = 0;
    for (std::size_t k = 0; k < width_; ++k) rank |= std::uint32_t{bytes_[state * width_ + k]} << (8 * k);
    return rank;
  }

 private:
  std::size_t width_ = 0;
  std::vector<std::uint8_t> bytes_;
};

struct GraphValues {
  struct Stage {
    std::vector<double> values;
    ChoiceRanks best;  // The first choice that is best, up to rounding.
  };
  // stages[k] is for k steps left, and covers at least the states that can be reached by then. Where the
  // graph has no horizon there is a single stage.
  std::vector<Stage> stages;
  double initial = 0;
  // The return of the best choices, and the optimal one, lie between these, rounding included.
  double lower = -HUGE_VAL, upper = HUGE_VAL;
  int sweeps = 0;
  Stop stop = Stop::converged;

  void set_initial(double value, double error) {
    std::tie(lower, initial, upper) = std::tuple(value - error, value, value + error);
  }

  Certificate certificate() const {
    const auto origin = stop == Stop::converged ? Bound::Origin::exact : Bound::Origin::residual;
    return {{lower, 1, origin}, {upper, 1, origin}};
  }
};

// By backward induction under a horizon; with `whole`, a closed graph then gets every stage for every state,
// if the limits allow. Otherwise by policy iteration, whose bounds are wide but still true when the budget or
// the work runs out. Throws where the start is doomed, and names a dead end that cannot be avoided; and where
// the total is infinite.
GraphValues graph_values(const ir::Model& model, const StateGraph& graph, bool whole,
                         const ExactLimits& limits, const ir::Budget& budget);

}  // namespace fmdp::solver
