#include "app/library/wording/returns_text.hpp"

#include <fmt/format.h>

#include <cmath>

#include "app/library/wording/numbers.hpp"

namespace fmdp::app {
namespace {

constexpr double least_shown_gap = 1e-4;

// Rounded up, like any bound.
std::string gap_text(double gap) {
  if (gap < least_shown_gap) return "below 0.01%";
  return fmt::format("{:.2f}%", std::ceil(gap * 1e4) / 100);
}

std::string test_text(const Certificate& certificate) {
  const std::string confidence = fmt::format("{:g}% confidence", 100 * certificate.confidence);
  switch (certificate.test) {
    case Certificate::Test::residual: return "proved, from the Bellman residual";
    case Certificate::Test::betting: return confidence + ", by a distribution-free betting test";
    case Certificate::Test::bernstein: return confidence + ", by Bernstein's inequality";
    case Certificate::Test::t:
      return "about " + confidence + ", by an approximate t test that can miss rare losses";
    case Certificate::Test::exact: break;
  }
  return "computed exactly";
}

// The return of a policy that is proved optimal, times `sign`.
std::optional<std::string> optimum_text(const SolveResult& result, const Certificate& certificate,
                                        double sign) {
  const bool is_proved =
      certificate.test == Certificate::Test::exact || certificate.test == Certificate::Test::residual;
  if (!is_proved || !certificate.lower || !certificate.upper) return {};
  const double lower = *certificate.lower;
  const double upper = *certificate.upper;
  if (certificate.gap.value_or(1) < 1e-7) return figure(sign * lower);
  // Around 0 the gap is relative to nothing but rounding.
  if (!is_exact(result) || result.stop != Stop::converged || lower > 0 || upper < 0) return {};
  return fmt::format("0 (to within {})", figure_up(std::max(-lower, upper)));
}

std::string bound_text(std::optional<double> bound, double sign, bool is_low) {
  if (!bound) return "unknown";
  return is_low ? figure_down(sign * *bound) : figure_up(sign * *bound);
}

// Whether it is one of the modeller's rules, and not the policy itself.
bool is_rival(const SolveResult& result, const Comparison& other) {
  const bool is_baseline = other.policy == "noop" || other.policy == "random";
  return !is_baseline && other.gain && !(result.method == Method::rule && other.gain == 0);
}

std::string distance_text(const Certificate& certificate) {
  if (!certificate.gap) return "How far it is from optimal is unknown.";
  const std::string confidence =
      certificate.confidence < 1
          ? fmt::format(", with {}{:g}% confidence", certificate.test == Certificate::Test::t ? "about " : "",
                        100 * certificate.confidence)
          : "";
  return fmt::format("It is at most {} from optimal{}.",
                     gap_text(std::max(*certificate.gap, least_shown_gap)), confidence);
}

}  // namespace

bool is_exact(const SolveResult& result) {
  return result.method == Method::exact ||
         (result.method == Method::symbolic && result.stop == Stop::converged);
}

std::string ReturnWords::amount(double reward) const { return figure(shown(reward)) + rate(); }

std::string ReturnWords::objective() const {
  if (objective_.is_average) return "the long-run average per step";
  if (objective_.is_total()) return "the total until a terminal state, undiscounted";
  const std::string length = objective_.horizon ? counted(*objective_.horizon, "step") : "no horizon";
  return objective_.discount == 1 ? length + ", undiscounted"
                                  : fmt::format("{}, discount {}", length, objective_.discount);
}

std::string ReturnWords::capped(std::size_t count, std::size_t episodes) {
  return fmt::format("{} of {} had not ended at the cap on their steps, and count only those", count,
                     counted(episodes, "episode"));
}

void ReturnWords::add_bounds(const Certificate& certificate, Summary& summary) const {
  const double sign = shown(1);
  const std::string own = bound_text(certificate.lower, sign, !in_costs_),
                    best = bound_text(certificate.upper, sign, in_costs_);
  std::string claim = in_costs_
                          ? fmt::format("{} <= the optimal cost <= this policy's cost <= {}", best, own)
                          : fmt::format("{} <= this policy's return <= the optimal return <= {}", own, best);
  if (certificate.gap) claim += fmt::format("  (gap {})", gap_text(*certificate.gap));
  summary.push_back({"Certificate", claim});
  std::vector<std::string> grounds;
  if (certificate.upper) grounds.push_back(fmt::format("{} bound: proved", in_costs_ ? "lower" : "upper"));
  if (certificate.lower)
    grounds.push_back(fmt::format("{} bound: {}", in_costs_ ? "upper" : "lower", test_text(certificate)));
  if (!grounds.empty()) summary.push_back({"", fmt::format("{}", fmt::join(grounds, "; "))});
}

void ReturnWords::add_certificate(const SolveResult& result, Summary& summary) const {
  if (!result.certificate) return summary.push_back({"Certificate", "none"});
  const Certificate& certificate = *result.certificate;
  if (const auto optimum = optimum_text(result, certificate, shown(1))) {
    summary.push_back(
        {"Certificate", fmt::format("this policy is optimal, with a {} of {}{}", noun(), *optimum, rate())});
  } else {
    add_bounds(certificate, summary);
  }
  if (certificate.mean && certificate.episodes > 0) {
    const std::string error =
        certificate.standard_error ? standard_error_text(*certificate.standard_error) : "";
    summary.push_back({"Estimate", fmt::format("mean {} {} in {}{}", noun(), amount(*certificate.mean),
                                               counted(certificate.episodes, "simulated episode"), error)});
    if (certificate.capped > 0) summary.push_back({"", capped(certificate.capped, certificate.episodes)});
  }
  summary.push_back({"Objective", fmt::format("the {} from the initial state; {}", noun(), objective())});
}

std::string ReturnWords::standing(const Comparison& other) const {
  constexpr double rounding = 1e-9;
  const double gain = other.gain.value_or(0), error = other.gain_standard_error.value_or(0),
               size = std::abs(other.mean);
  if (std::abs(gain) <= std::max(2 * error, rounding * size))
    return error > 0 ? "level, as far as episodes show, with" : "level with";
  const char* side = gain > 0 ? in_costs_ ? "cheaper" : "better" : in_costs_ ? "dearer" : "worse";
  // A share of a mean near 0 says nothing.
  constexpr double largest_share = 10;
  const bool is_share = std::abs(gain) < largest_share * size;
  const double scale = is_share ? 100 / size : 1;
  const char* unit = is_share ? "%" : "";
  const std::string doubt = error > 0 ? fmt::format(" (standard error {:.2g}{})", scale * error, unit) : "";
  return fmt::format("{}{:.3g}{}{} {} than", error > 0 ? "an estimated " : "", scale * std::abs(gain), unit,
                     doubt, side);
}

std::string ReturnWords::earnings(const SolveResult& result) const {
  const Certificate certificate = result.certificate.value_or(Certificate{});
  const std::string subject = fmt::format("This policy's expected {} is ", noun());
  if (certificate.mean && certificate.episodes > 0)
    return fmt::format("{}an estimated {}.", subject, amount(*certificate.mean));
  if (!certificate.lower) return subject + "unknown.";
  return fmt::format("{}at {} {}{}.", subject, in_costs_ ? "most" : "least",
                     bound_text(certificate.lower, shown(1), !in_costs_), rate());
}

std::vector<std::string> ReturnWords::answer(const SolveResult& result) const {
  const Certificate certificate = result.certificate.value_or(Certificate{});
  const std::optional<std::string> optimum = optimum_text(result, certificate, shown(1));
  std::vector<std::string> sentences{
      optimum ? fmt::format("This policy is optimal: its expected {} is {}{}.", noun(), *optimum, rate())
              : earnings(result)};
  for (const Comparison& other : result.compared) {
    if (is_rival(result, other))
      sentences.push_back(
          fmt::format("It is {} your rule '{}'.", standing(other), ir::printable(other.policy)));
  }
  if (!optimum) sentences.push_back(distance_text(certificate));
  return sentences;
}

void ReturnWords::add_comparisons(const SolveResult& result, Summary& summary) const {
  const std::optional<Certificate>& certificate = result.certificate;
  std::string distance;
  if (certificate && certificate->gap) {
    distance = optimum_text(result, *certificate, 1)
                   ? ", and optimal"
                   : fmt::format(", and at most {} from optimal",
                                 gap_text(std::max(*certificate->gap, least_shown_gap)));
  }
  std::vector<std::string> means;
  for (const Comparison& other : result.compared) {
    const std::string name = other.policy == "noop"     ? "doing nothing"
                             : other.policy == "random" ? "random actions"
                                                        : "'" + ir::printable(other.policy) + "'";
    const std::string error = other.standard_error > 0 ? fmt::format(" ± {:.2g}", other.standard_error) : "";
    means.push_back(fmt::format("{} {}{}{}", name, figure(shown(other.mean)), error,
                                other.capped > 0 ? " (capped)" : ""));
    if (!is_rival(result, other)) continue;
    summary.push_back({"Verdict", fmt::format("{} your rule {}{}", standing(other), name, distance)});
  }
  if (!means.empty())
    summary.push_back({"Compared", fmt::format("mean {} of {}", noun(), fmt::join(means, "; "))});
}

}  // namespace fmdp::app
