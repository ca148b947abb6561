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

// Says when to stop deciding, so that the session still finishes in time.
class Pace {
 public:
  void record_exchange(double seconds) { exchanges_.add(seconds); }
  void record_decision(double seconds) { decisions_.add(seconds); }

  bool must_hurry(double seconds_left, double steps_to_play) const {
    // Where the server takes nearly all the time, hurrying would spoil the rounds and save nothing.
    if (decisions_.mean() < exchanges_.mean() / 4) return false;
    return seconds_left < 4 * decisions_.mean() + 1.5 * steps_to_play * exchanges_.mean();
  }

 private:
  struct Timing {
    double total = 0;
    double count = 0;

    void add(double seconds) {
      total += seconds;
      count += 1;
    }
    // The first steps are slow on both sides, so the mean counts in full only once there are many.
    double mean() const { return total / (count + 100); }
  };

  Timing exchanges_;
  Timing decisions_;
};

}  // namespace fmdp::play
