#include "frontend/writers/pace.hpp"

namespace fmdp::frontend::writers {

void Pace::step() {
  constexpr double seconds_between_memory_checks = 0.005;
  constexpr std::size_t other_bytes = 2 << 20;
  budget_.check(activity);
  const double now = budget_.seconds_spent();
  if (now < next_memory_check_) return;
  next_memory_check_ = now + seconds_between_memory_checks;
  // Before the next check the text may be copied, and tables grow.
  budget_.require_memory(static_cast<double>(2 * written_ + other_bytes), activity);
}

void Pace::wrote(std::size_t bytes) {
  constexpr std::size_t bytes_per_step = 1024;
  const std::size_t steps_before = written_ / bytes_per_step;
  written_ += bytes;
  if (written_ / bytes_per_step > steps_before) step();
}

}  // namespace fmdp::frontend::writers
