#include "solver/numeric/adam.hpp"

#include <algorithm>
#include <cmath>

#include "ir/vectorise.hpp"

namespace fmdp::solver {
namespace {

constexpr float adam_memory = 0.9F;

FMDP_VECTORISED void move_by_adam(std::size_t size, float rate, const float* __restrict gradient,
                                  float* __restrict means, float* __restrict squares,
                                  float* __restrict point) {
  // A gradient far below the first is noise, and the second keeps sums clear of the slow subnormal numbers.
  constexpr float least_gradient = 3e-4F, tiny = 1e-15F;
  for (std::size_t i = 0; i < size; ++i) {
    const float slope = gradient[i] + tiny;
    means[i] = adam_memory * means[i] + (1 - adam_memory) * slope;
    squares[i] = adam_memory * squares[i] + (1 - adam_memory) * slope * slope + tiny * tiny;
    point[i] -= rate * means[i] / (std::sqrt(squares[i]) + least_gradient);
  }
}

}  // namespace

void Adam::descend(std::vector<FloatLanes>& point, const std::vector<FloatLanes>& gradient, double rate) {
  constexpr double warming_steps = 5;
  ++steps_;
  rate *= std::min(1.0, steps_ / warming_steps) / std::sqrt(1 - std::pow(adam_memory, steps_));
  move_by_adam(point.size() * FloatLanes::size, static_cast<float>(rate), as_floats(gradient.data()),
               as_floats(means_.data()), as_floats(squares_.data()), as_floats(point.data()));
}

}  // namespace fmdp::solver
