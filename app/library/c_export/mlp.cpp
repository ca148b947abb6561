// Mirrors solver/numeric/mlp and the clock of solver/agents/greedy. A product stands in a statement of its
// own, so that a conforming compiler cannot fuse it with the sum that follows.
#include "app/library/c_export/parts.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_mlp = R"c(
static inline void fmdp_add_row(float *sums, int32_t width, float input, const float *row) {
  int32_t k;
  for (k = 0; k < width; ++k) {
    const float term = input * row[k];
    sums[k] += term;
  }
}

static inline void fmdp_add_input(float *sums, int32_t input, double value) {
  if ((float)value != 0) fmdp_add_row(sums, FMDP_WIDTH, (float)value, fmdp_parameters + input * FMDP_WIDTH);
}

/* From the first layer's sums, through a second layer of 32 units, to a return. */
static inline double fmdp_mlp(const float *sums) {
  const float *rows = fmdp_parameters + (FMDP_FEATURES + 3) * FMDP_WIDTH;
  const float *bias = rows + FMDP_WIDTH * 32, *output = bias + 32;
  float second[32], total = output[32];
  int32_t k;
  for (k = 0; k < 32; ++k) second[k] = bias[k];
  for (k = 0; k < FMDP_WIDTH; ++k) {
    if (sums[k] > 0) fmdp_add_row(second, 32, sums[k], rows + k * 32);
  }
  for (k = 0; k < 32; ++k) second[k] = (second[k] > 0 ? second[k] : 0) * output[k];
  for (k = 0; k < 8; ++k) total += (second[k] + second[k + 8]) + (second[k + 16] + second[k + 24]);
  return FMDP_SCALE * total;
}

static inline void fmdp_add_clock(float *sums, int steps_after) {
  const double horizon = FMDP_HORIZON;
  if (horizon > 0) {
    fmdp_add_input(sums, FMDP_FEATURES, 2.0 * steps_after / horizon - 1);
    fmdp_add_input(sums, FMDP_FEATURES + 1, 8.0 / (3.0 + steps_after));
  }
  fmdp_add_input(sums, FMDP_FEATURES + 2, 1);
}
)c";

}  // namespace

void write_c_mlp(CSource& source, const solver::GreedyPolicy& policy) {
  static_assert(solver::Mlp::second_width == 32 && solver::GreedyPolicy::clock_inputs == 2);
  source.define_real("FMDP_SCALE", policy.mlp.scale);
  source.floats("fmdp_parameters", policy.mlp.parameters);
  source.code(c_mlp);
}

}  // namespace fmdp::app
