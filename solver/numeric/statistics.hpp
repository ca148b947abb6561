// What samples say about their mean.
#pragma once

#include <span>

namespace fmdp::solver {

struct Estimate {
  double mean = 0;
  double standard_error = 0;
};
Estimate estimate(std::span<const double> samples);
// Of two samples together, which have those sizes.
Estimate pooled(const Estimate& first, std::size_t first_size, const Estimate& second,
                std::size_t second_size);

// Of the differences, over the positions that both have.
Estimate paired_gain(std::span<const double> returns, std::span<const double> other);
// That gain or the difference of the two means, whichever has the smaller error. Common random numbers may
// help less than a longer sample's other episodes do.
Estimate sharpest_gain(const Estimate& mean, std::span<const double> sample, const Estimate& other_mean,
                       std::span<const double> other_sample);

// A lower confidence bound on a mean, by betting (Waudby-Smith and Ramdas 2024).
// A gambler bets a share of her capital, sample by sample, that the next exceeds m. If the mean is at most m,
// her capital is a supermartingale, and by Ville's inequality it ever grows 1/risk-fold with a chance of at
// most `risk`. So the bound needs no assumption but the least possible sample, and holds whenever it is read.
// The mean is at least this, but for a chance of `risk`. The samples are independent, and never below
// `worst`. `planned` is how many were meant to be drawn: it tunes the bets, so it must not depend on them.
double betting_lower_bound(std::span<const double> samples, double worst, std::size_t planned, double risk);

// Over n samples, that bound lies at least about an nth of this below their mean, at 99%.
inline double betting_shortfall(double mean, double worst) {
  constexpr double log_odds = 5;  // With the share of the risk that an early stop takes.
  return log_odds * (mean - worst);
}

}  // namespace fmdp::solver
