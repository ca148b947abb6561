// The part of the report that shows how the policy came about.
#include <fmt/core.h>

#include <cmath>

#include "app/library/data/assignments.hpp"
#include "app/library/report/charts.hpp"
#include "app/library/report/report.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/policy_text.hpp"
#include "app/library/wording/returns_text.hpp"

namespace fmdp::app {
namespace {

std::string weights_view(const PolicyData& policy) {
  constexpr std::size_t most_weights = 15;
  const WeightedTerms largest = word_policy(policy, most_weights).terms;
  if (largest.terms.empty()) return "";
  std::vector<Bar> bars;
  std::string constant;
  for (const auto& [term, weight] : largest.terms) {
    // It would dwarf the others, and no choice depends on it.
    if (term == "constant" && constant.empty()) {
      constant = fmt::format(" The constant term is {:+.6g}.", weight);
    } else {
      bars.push_back({term, weight});
    }
  }
  const std::string rest =
      largest.omitted > 0 ? fmt::format(" Not shown: {}.", counted(largest.omitted, "smaller term")) : "";
  return paragraph("What each term adds to the fitted value of a state." + constant + rest) + bar_chart(bars);
}

std::string convergence_view(const SolveResult& result, bool hides_state) {
  if (result.trace.size() < 2) return "";
  std::vector<double> values, errors;
  for (const Iteration& iteration : result.trace) {
    values.push_back(iteration.initial_value.value_or(NAN));
    errors.push_back(iteration.evaluation_error.value_or(NAN));
  }
  const std::string value_chart =
      line_chart(hides_state ? "Fitted value of the initial belief" : "Fitted value of the initial state",
                 "iteration", {{"", values}});
  const std::string error_chart =
      line_chart("Largest Bellman error of the evaluated policy", "iteration", {{"", errors}});
  return side_by_side({value_chart, error_chart});
}

std::string witness_view(const PolicyData& policy) {
  constexpr std::size_t most_shown = 1000;
  constexpr std::size_t most_with_defaults = 60;
  const std::optional<Residual>& residual = policy.result.residual;
  if (!residual || !residual->witness) return "";
  const ir::Model& model = policy.ir();
  const ir::State state = state_from(policy.model.data(), *residual->witness);
  const bool whole = state.size() <= most_with_defaults;
  std::string chips;
  std::size_t changed = 0;
  for (std::size_t i = 0; i < state.size(); ++i) {
    const ir::Setting setting{ir::var_id(i), state[i]};
    const bool differs = state[i] != model.variables[i].default_value;
    if (differs ? ++changed > most_shown : !whole) continue;
    chips += fmt::format("<span{}>{}</span>", differs ? " class=\"changed\"" : "",
                         escaped(condition_text(model, {&setting, 1})));
  }
  const char* shown = changed == 0           ? ""
                      : whole                ? ", in bold"
                      : changed > most_shown ? "; these are the first"
                                             : ", as follows";
  return paragraph(fmt::format(
             "The state where the fitted value is furthest from its own one-step backup{}. It differs "
             "from the declared defaults in {} of {}{}.",
             residual->exact ? "" : ", as far as the search found", changed,
             counted(state.size(), "variable"), shown)) +
         "<div class=\"chips\">" + chips + "</div>\n";
}

}  // namespace

std::string method_views(const PolicyData& policy) {
  // An exact method's iterations and residual tell a reader nothing.
  if (is_exact(policy.result)) return "";
  const bool is_seen = !policy.ir().hides_state;
  return section("Largest weights", weights_view(policy)) +
         section("Convergence", convergence_view(policy.result, !is_seen)) +
         section("Witness state", is_seen ? witness_view(policy) : "");
}

}  // namespace fmdp::app
