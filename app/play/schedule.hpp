// How the server's time is divided between solving and playing.
#pragma once

#include <algorithm>

namespace fmdp::play {

// Keeps back enough for searching at every step, but always gives solving a tenth and at most half.
inline double seconds_for_solving(double seconds_left, double steps_to_play) {
  constexpr double seconds_per_step = 0.025;
  const double left = std::max(seconds_left, 0.0);
  return std::clamp(left - seconds_per_step * steps_to_play, left / 10, left / 2);
}

// Says when one more decision would leave too little time to finish the session.
class Pace {
 public:
  void record_exchange(double seconds) {
    exchange_seconds_ += seconds;
    exchanges_ += 1;
  }
  void record_decision(double seconds) { slowest_decision_ = std::max(slowest_decision_, seconds); }

  // A server's first answers are slow, so their mean counts in full only once there are many.
  bool must_hurry(double seconds_left, double steps_to_play) const {
    constexpr double warm_up = 100;
    return seconds_left <
           2 * slowest_decision_ + 1.5 * steps_to_play * exchange_seconds_ / (exchanges_ + warm_up);
  }

 private:
  double exchange_seconds_ = 0;
  double exchanges_ = 0;
  double slowest_decision_ = 0;
};

}  // namespace fmdp::play
