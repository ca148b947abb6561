#include "solver/numeric/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fmdp::solver {
namespace {

// Below 1, so that one sample at the worst does not take all the capital.
constexpr double largest_bet = 0.95;

// The bets that would be best for `count` samples, if mean and variance were those of the samples before.
std::vector<double> plug_in_bets(std::span<const double> gains, double count, double needed_growth) {
  constexpr double prior_relative_variance = 1;  // Wide, so that the first bets are careful.
  std::vector<double> bets;
  bets.reserve(gains.size());
  double mean = 0;
  double squares = 0;
  for (const double gain : gains) {
    const auto seen = static_cast<double>(bets.size());
    const double relative_variance =
        (prior_relative_variance + (mean > 0 ? squares / mean / mean : 0)) / (seen + 1);
    const double bet = std::sqrt(2 * needed_growth / (count * relative_variance));
    bets.push_back(std::isnan(bet) ? 0 : std::min(bet, largest_bet));
    const double surprise = gain - mean;
    mean += surprise / (seen + 1);
    squares += surprise * (gain - mean);
  }
  return bets;
}

// The logarithm of the capital after betting against this mean. It falls as the mean rises.
double log_capital(std::span<const double> gains, std::span<const double> bets, double mean) {
  double logarithm = 0;
  double capital = 1;
  for (std::size_t i = 0; i < gains.size(); ++i) {
    capital *= 1 + bets[i] * (gains[i] / mean - 1);
    constexpr double far = 1e100;  // Products are cheaper than logarithms, until they near overflow.
    if (capital > 1 / far && capital < far) continue;
    logarithm += std::log(capital);
    capital = 1;
  }
  return logarithm + std::log(capital);
}

}  // namespace

Estimate estimate(std::span<const double> samples) {
  if (samples.empty()) return {};
  const auto count = static_cast<double>(samples.size());
  // Centred on a sample, so that equal samples have exactly their value as the mean.
  double shift = 0;
  for (const double sample : samples) shift += sample - samples[0];
  const double mean = samples[0] + shift / count;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return {mean, count > 1 ? std::sqrt(squares / (count - 1) / count) : 0};
}

Estimate pooled(const Estimate& first, std::size_t first_size, const Estimate& second,
                std::size_t second_size) {
  if (first_size == 0 || second_size == 0) return first_size == 0 ? second : first;
  const auto m = static_cast<double>(first_size), n = static_cast<double>(second_size);
  const double apart = second.mean - first.mean;
  const double squares = std::pow(first.standard_error, 2) * m * (m - 1) +
                         std::pow(second.standard_error, 2) * n * (n - 1) + apart * apart * m * n / (m + n);
  return {first.mean + apart * n / (m + n), std::sqrt(squares / (m + n) / (m + n - 1))};
}

Estimate paired_gain(std::span<const double> returns, std::span<const double> other) {
  std::vector<double> gains(std::min(returns.size(), other.size()));
  for (std::size_t i = 0; i < gains.size(); ++i) gains[i] = returns[i] - other[i];
  return estimate(gains);
}

double betting_lower_bound(std::span<const double> samples, double worst, std::size_t planned, double risk) {
  if (samples.empty()) return worst;
  // The clock may cut a run short. So the risk is shared among gamblers who each expect a quarter as many
  // samples as the one before, and the one whose guess was nearest is asked.
  constexpr double risk_kept = 0.8, fewer = 4;
  auto count = static_cast<double>(planned);
  for (risk *= risk_kept; count > 2.0 * static_cast<double>(samples.size()); risk *= 1 - risk_kept)
    count /= fewer;
  const double needed_growth = -std::log(risk);

  std::vector<double> gains;
  gains.reserve(samples.size());
  for (const double sample : samples) gains.push_back(std::max(0.0, sample - worst));
  const std::vector<double> bets = plug_in_bets(gains, count, needed_growth);

  double refuted = 0;
  double unrefuted = std::ranges::max(gains);
  constexpr int halvings = 36;  // Eleven digits.
  for (int halving = 0; halving < halvings && unrefuted > 0; ++halving) {
    const double middle = (refuted + unrefuted) / 2;
    (log_capital(gains, bets, middle) >= needed_growth ? refuted : unrefuted) = middle;
  }
  return worst + refuted;
}

Estimate sharpest_gain(const Estimate& mean, std::span<const double> sample, const Estimate& other_mean,
                       std::span<const double> other_sample) {
  const Estimate apart{mean.mean - other_mean.mean,
                       std::hypot(mean.standard_error, other_mean.standard_error)};
  if (std::min(sample.size(), other_sample.size()) < 2) return apart;
  const Estimate paired = paired_gain(sample, other_sample);
  return paired.standard_error < apart.standard_error ? paired : apart;  // Exact means win a tie.
}

}  // namespace fmdp::solver
