#include "app/library/wording/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/library/data/data.hpp"
#include "app/library/data/spelling.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/policy_text.hpp"

namespace fmdp::app {
namespace {

std::string objective_text(const Model& model) {
  const std::string length = model.horizon() ? counted(*model.horizon(), "step") : "no horizon";
  if (model.discount() == 1) return length + ", undiscounted";
  return fmt::format("{}, discount {}", length, model.discount());
}

std::string state_count_text(double log2_states) {
  if (log2_states <= 30) return counted(std::llround(std::exp2(log2_states)), "state");
  return fmt::format("2^{:.7g} states", std::round(log2_states * 10) / 10);
}

std::string measure_text(std::optional<double> measure) {
  return measure ? fmt::format("{:.12g}", *measure) : "unknown";
}

// Rounded up, like any bound.
std::string gap_text(double gap) {
  if (gap < 1e-4) return "below 0.01%";
  return fmt::format("{:.2f}%", std::ceil(gap * 1e4) / 100);
}

std::string lower_bound_text(const Certificate& certificate) {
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

// The return of a policy that is proved optimal.
std::optional<std::string> optimal_return_text(const SolveResult& result, const Certificate& certificate) {
  const bool is_proved =
      certificate.test == Certificate::Test::exact || certificate.test == Certificate::Test::residual;
  if (!is_proved || !certificate.lower || !certificate.upper) return {};
  const double lower = *certificate.lower;
  const double upper = *certificate.upper;
  if (certificate.gap.value_or(1) < 1e-7) return figure(lower);
  // Around 0 the gap is relative to nothing but rounding.
  if (result.method != Method::exact || result.stop != Stop::converged || lower > 0 || upper < 0) return {};
  return fmt::format("0 (to within {})", figure_up(std::max(-lower, upper)));
}

void add_certificate(const Policy& policy, Summary& summary) {
  if (!policy.result().certificate) return summary.push_back({"Certificate", "none"});
  const Certificate& certificate = *policy.result().certificate;
  const std::optional<double> lower = certificate.lower;
  const std::optional<double> upper = certificate.upper;
  if (const auto optimum = optimal_return_text(policy.result(), certificate)) {
    summary.push_back({"Certificate", "this policy is optimal, with a return of " + *optimum});
  } else {
    std::string claim =
        fmt::format("{} <= this policy's return <= the optimal return <= {}",
                    lower ? figure_down(*lower) : "unknown", upper ? figure_up(*upper) : "unknown");
    if (certificate.gap) claim += fmt::format("  (gap {})", gap_text(*certificate.gap));
    summary.push_back({"Certificate", claim});
    if (lower) {
      summary.push_back({"", fmt::format("{}lower bound: {}", upper ? "upper bound: proved; " : "",
                                         lower_bound_text(certificate))});
    }
  }
  if (certificate.mean && certificate.episodes > 0) {
    const std::string error =
        certificate.standard_error ? standard_error_text(*certificate.standard_error) : "";
    summary.push_back({"Estimate", fmt::format("mean return {} in {}{}", figure(*certificate.mean),
                                               counted(certificate.episodes, "simulated episode"), error)});
  }
  summary.push_back({"Objective", "the return from the initial state; " + objective_text(policy.model())});
}

const char* stop_text(Stop stop) {
  switch (stop) {
    case Stop::cycle: return "met a cycle";
    case Stop::max_iterations: return "reached the iteration limit";
    case Stop::time_limit: return "reached the time limit";
    case Stop::interrupted: return "was interrupted";
    case Stop::stalled: return "stalled";
    case Stop::converged: break;
  }
  return "converged";
}

std::string at_plan_discount(double discount) {
  return fmt::format(", at the planning discount {:g}", discount);
}

void add_fit(const Policy& policy, Summary& summary) {
  const SolveResult& result = policy.result();
  const bool repeats_certificate = result.method == Method::exact && result.certificate;
  if (result.initial_value && !repeats_certificate) {
    std::string text = figure(*result.initial_value) + " at the initial state";
    if (result.plan_discount) text += at_plan_discount(*result.plan_discount);
    summary.push_back({result.method == Method::exact ? "Value" : "Fitted value", text});
  }
  if (!result.residual || repeats_certificate) return;
  const Residual& residual = *result.residual;
  std::string text = fmt::format("{} {} to {}", residual.exact ? "from" : "within", figure_down(residual.min),
                                 figure_up(residual.max));
  if (residual.loss_bound) text += fmt::format("; loss at most {}", figure_up(*residual.loss_bound));
  if (residual.discount != policy.model().discount()) {
    text += at_plan_discount(residual.discount);
  } else if (policy.model().horizon() && residual.loss_bound) {
    text += " with no horizon";
  }
  summary.push_back({"Residual", text});
}

}  // namespace

Summary summarise(const Model& model, const Structure& structure) {
  const ir::Model& inner = model.data().ir;
  const bool counted_any = structure.conditionals || structure.structural_cost || structure.induced_width;
  Summary summary{
      {"Model", ir::printable(model.name())},
      {"State",
       fmt::format("{}, {}", counted(inner.state_count, "variable"), state_count_text(model.log2_states()))},
      {"Actions", counted(inner.action_count, "variable")},
      {"Objective", objective_text(model)},
      {"Basis", counted(structure.basis_size, "function")},
      {"Structure", counted_any ? fmt::format("conditionals {}, structural cost {}, induced width {}",
                                              measure_text(structure.conditionals),
                                              measure_text(structure.structural_cost),
                                              measure_text(structure.induced_width))
                                : "too wide or too large to count in the time allowed"}};
  if (inner.concurrency && static_cast<std::size_t>(*inner.concurrency) < inner.action_count) {
    summary[2].text += fmt::format(", at most {} per step", *inner.concurrency);
  }
  for (const std::string& sentence : structure.presolve)
    summary.push_back({&sentence == structure.presolve.data() ? "Presolve" : "", ir::printable(sentence)});
  if (structure.presolve.empty()) summary.push_back({"Presolve", "found nothing to use"});
  return summary;
}

Summary summarise(const Policy& policy) {
  const SolveResult& result = policy.result();
  Summary summary;
  add_certificate(policy, summary);
  const PolicyText text = word_policy(policy.data(), 0);
  summary.push_back({"Policy", text.title});
  if (!text.fallback.empty())
    summary.push_back({"", "where the table has no entry, it falls back on " + ir::printable(text.fallback)});
  std::string method = spell(result.method);
  if (result.basis_size > 0) method += " with " + counted(result.basis_size, "basis function");
  summary.push_back(
      {"Method", fmt::format("{} {} after {}; {} in all", method, stop_text(result.stop),
                             counted(result.iterations, "iteration"), duration_text(result.seconds))});
  add_fit(policy, summary);
  for (const std::string& note : result.notes) summary.push_back({"Note", ir::printable(note)});
  return summary;
}

Summary summarise(const Model& model, const Simulation& simulation) {
  const std::size_t episodes = simulation.returns.size();
  const std::string error = episodes > 1 ? standard_error_text(simulation.standard_error) : "";
  return {{"Mean return", figure(simulation.mean) + error},
          {"Objective", objective_text(model)},
          {"Simulated",
           fmt::format("{} in {}; {} per decision", counted(episodes, "episode"),
                       duration_text(simulation.seconds), duration_text(simulation.decision_seconds))}};
}

std::string plain_text(const Summary& summary, bool bold_labels) {
  std::size_t width = 0;
  for (const SummaryLine& line : summary) width = std::max(width, line.label.size());
  std::string text;
  for (const SummaryLine& line : summary) {
    text += fmt::format("{}{:<{}}{}  {}\n", bold_labels ? "\033[1m" : "", line.label, width,
                        bold_labels ? "\033[0m" : "", line.text);
  }
  return text;
}

}  // namespace fmdp::app
