// What limits a certificate, in the user's terms.
#include <fmt/format.h>

#include "solver/basis/width.hpp"
#include "solver/certificate/certificate.hpp"
#include "solver/presolve/reward_range.hpp"
#include "solver/simulation/trial.hpp"

namespace fmdp::solver {
namespace {

std::string too_few_episodes(const ir::Model& model, const Certificate& certificate, double mean) {
  const auto episodes = static_cast<double>(certificate.episodes);
  std::string text = fmt::format("The gap is limited by too few episodes ({})", certificate.episodes);
  if (shortfall_per_episode(model, mean) / episodes > (mean - certificate.lower.value) / 2) {
    text += fmt::format(
        ": the lower bound must allow for a return as bad as {:.4g}, too rare to have been seen. "
        "Try a longer --time-limit, more --threads, or a constraint in place of a huge penalty.",
        tight_reward_range(model).low * model.objective.discounted_steps());
    return text;
  }
  return text + ", as their returns vary widely. Try a longer --time-limit, or more --threads.";
}

std::string loose_upper_bound(const ir::Model& model, const Blame& blame) {
  std::string text =
      "The gap is limited by the upper bound: either a better policy exists, or the bound is loose.";
  if (blame.wide_reward) {
    text += fmt::format(
        " It takes the reward on line {} at its best, as that reads too many variables at once; "
        "try writing it as a sum of terms that each read a few.",
        blame.wide_reward->line);
  }
  if (!blame.variables.empty()) {
    text += fmt::format(
        " It loses most by not following {} together with the variables around them. Try a "
        "longer --time-limit, which allows larger regions, or fewer values or parents for them.",
        name_variables(model, blame.variables));
  }
  return blame.wide_reward || !blame.variables.empty() ? text : text + " Try a longer --time-limit.";
}

}  // namespace

std::optional<std::string> explain_gap(const ir::Model& model, const Certificate& certificate) {
  if (!(certificate.gap().value_or(0) > useful_gap)) return std::nullopt;
  const double mean = certificate.mean.value_or(certificate.lower.value);
  if (certificate.episodes > 0 && mean - certificate.lower.value > certificate.upper.value - mean)
    return too_few_episodes(model, certificate, mean);
  return loose_upper_bound(model, certificate.upper.blame);
}

}  // namespace fmdp::solver
