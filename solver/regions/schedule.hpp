// The steps that the regions play, in stages that share their prices.
#pragma once

#include <vector>

#include "ir/objective.hpp"

namespace fmdp::solver {

struct Schedule {
  static constexpr std::size_t lanes = 8;  // Stages that go through a vector operation together.

  // With at most `most_stages`, which is a multiple of the lanes. The first are the shortest.
  Schedule(const ir::Objective& objective, std::size_t most_stages);

  std::size_t steps() const { return stage_of_step.size(); }
  std::size_t stages() const { return weights.size(); }
  std::size_t stage_at(std::size_t step) const { return stage_of_step[std::min(step, steps() - 1)]; }

  double discount = 1;
  // Prices are tuned on these steps. A proof goes on at the last prices, until the rest hardly counts.
  std::vector<std::size_t> stage_of_step;
  std::size_t proved_steps = 0;
  double steps_beyond = 0;      // Discounted, as are the weights.
  std::vector<double> weights;  // By stage: its steps. Those that only fill the lanes have none.
};

}  // namespace fmdp::solver
