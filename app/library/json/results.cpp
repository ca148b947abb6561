#include "app/library/json/results.hpp"

#include <algorithm>
#include <cmath>

#include "app/library/data/assignments.hpp"
#include "app/library/data/spelling.hpp"
#include "app/library/json/values.hpp"
#include "app/library/wording/imitation_text.hpp"

namespace fmdp::app {
namespace {

std::string line_of(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

// Counts may pass 2^64, so they are doubles; the usual ones print as integers.
Json count_json(std::optional<double> count) {
  if (count && *count >= 0 && *count <= 0x1p53) return static_cast<std::uint64_t>(*count);
  return figure_json(count);
}

Json located_json(const std::string& message, const std::optional<Location>& at) {
  const bool has_line = at && at->line > 0;
  return {{"message", message},
          {"file", at ? Json(at->file) : Json()},
          {"line", has_line ? Json(at->line) : Json()},
          {"column", has_line ? Json(at->column) : Json()}};
}

Json diagnostics_json(const std::vector<Diagnostic>& diagnostics) {
  return array_json(diagnostics, [](const Diagnostic& each) {
    Json json = located_json(each.message, each.location);
    json["severity"] = spell(each.severity);
    json["code"] = each.code;
    json["notes"] = array_json(
        each.notes, [](const Diagnostic::Note& note) { return located_json(note.message, note.location); });
    return json;
  });
}

Json tree_json(const Policy& policy, const Imitation& tree) {
  const auto if_played = [&](double number) { return tree.episodes > 0 ? figure_json(number) : Json(); };
  return {{"text", plain_text(word_imitation(policy.model().data().ir, tree))},
          {"agreement", tree.agreement},
          {"decisions", tree.decisions},
          {"episodes", tree.episodes},
          {"mean", if_played(tree.earns.mean)},
          {"stderr", if_played(tree.earns.standard_error)},
          {"policy_mean", if_played(tree.policy_earns.mean)},
          {"policy_stderr", if_played(tree.policy_earns.standard_error)}};
}

Json solve_json(const Policy& policy) {
  Json json = result_json(policy.result());
  json["policy"] = traits_of(policy.data().policy).name;
  json["diagnostics"] = diagnostics_json(policy.model().warnings());
  return json;
}

Json assignment_json(const Assignment& assignment) {
  Json json = Json::object();
  for (const auto& [name, value] : assignment) {
    const auto* label = std::get_if<std::string>(&value);
    json[text_json(name).get<std::string>()] =
        label != nullptr ? text_json(*label) : std::visit([](const auto& each) { return Json(each); }, value);
  }
  return json;
}

Json residual_json(const Residual& residual) {
  return {{"max", figure_json(residual.max)},
          {"min", figure_json(residual.min)},
          {"exact", residual.exact},
          {"discount", residual.discount},
          {"witness", residual.witness ? assignment_json(*residual.witness) : Json()},
          {"loss_bound", figure_json(residual.loss_bound)}};
}

Json certificate_json(const Certificate& certificate) {
  return {{"lower", figure_json(certificate.lower)},
          {"upper", figure_json(certificate.upper)},
          {"gap", figure_json(certificate.gap)},
          {"confidence", certificate.confidence},
          {"test", spell(certificate.test)},
          {"episodes", certificate.episodes},
          {"mean", figure_json(certificate.mean)},
          {"stderr", figure_json(certificate.standard_error)},
          {"capped", certificate.capped}};
}

Json comparison_json(const Comparison& other) {
  return {{"policy", text_json(other.policy)},
          {"mean", figure_json(other.mean)},
          {"stderr", figure_json(other.standard_error)},
          {"capped", other.capped},
          {"gain", figure_json(other.gain)},
          {"gain_stderr", figure_json(other.gain_standard_error)}};
}

Json alternative_json(const Alternative& alternative) {
  Json json{{"action", assignment_json(alternative.action)}, {"value", figure_json(alternative.value)}};
  if (alternative.standard_error) json["stderr"] = figure_json(alternative.standard_error);
  return json;
}

Json marginals_json(const std::vector<Marginal>& marginals) {
  Json all = Json::object();
  for (const Marginal& marginal : marginals) {
    Json& json = all[marginal.variable];
    for (const auto& [value, probability] : marginal.probabilities) json[label_of(value)] = probability;
  }
  return all;
}

Json iteration_json(const Iteration& iteration) {
  return {{"initial_value", figure_json(iteration.initial_value)},
          {"evaluation_error", figure_json(iteration.evaluation_error)},
          {"seconds", iteration.seconds}};
}

}  // namespace

Json text_json(const std::string& text) {
  const bool ascii = std::all_of(text.begin(), text.end(), [](unsigned char each) { return each < 0x80; });
  return ascii ? Json(text) : Json(Field(*parse_json(line_of(text))).text());
}

Json figure_json(std::optional<double> number) {
  return number && std::isfinite(*number) ? Json(*number) : Json();
}

Json result_json(const SolveResult& result) {
  return {{"method", spell(result.method)},
          {"stop", spell(result.stop)},
          {"iterations", result.iterations},
          {"seconds", result.seconds},
          {"basis_size", result.basis_size},
          {"rules", result.rules},
          {"plan_discount", figure_json(result.plan_discount)},
          {"initial_value", figure_json(result.initial_value)},
          {"mean_value", figure_json(result.mean_value)},
          {"residual", result.residual ? residual_json(*result.residual) : Json()},
          {"certificate", result.certificate ? certificate_json(*result.certificate) : Json()},
          {"trace", array_json(result.trace, iteration_json)},
          {"notes", array_json(result.notes, text_json)},
          {"compared", array_json(result.compared, comparison_json)}};
}

std::string check_line(const Model& model, const Structure& structure) {
  return line_of({{"name", model.name()},
                  {"state_variables", model.data().ir.visible_state_count()},
                  {"action_variables", model.data().ir.action_count},
                  {"observation_variables", model.data().ir.observations.size()},
                  {"log2_states", model.log2_states()},
                  {"discount", model.discount()},
                  {"horizon", count_json(model.horizon())},
                  {"objective", spell(model.objective())},
                  {"policies", array_json(model.policies(), text_json)},
                  {"measures", array_json(model.measures(), text_json)},
                  {"basis_size", structure.basis_size},
                  {"conditionals", count_json(structure.conditionals)},
                  {"structural_cost", count_json(structure.structural_cost)},
                  {"induced_width", count_json(structure.induced_width)},
                  {"presolve", structure.presolve},
                  {"diagnostics", diagnostics_json(model.warnings())}});
}

std::string solve_line(const Policy& policy) { return line_of(solve_json(policy)); }

std::string show_line(const Policy& policy, const std::string& text, const Imitation* tree) {
  Json json = solve_json(policy);
  json["text"] = text;
  json["tree"] = tree != nullptr ? tree_json(policy, *tree) : Json();
  return line_of(json);
}

std::string tree_line(const Policy& policy, const Imitation& tree) {
  return line_of(tree_json(policy, tree));
}

std::string decision_line(const Decision& decision, const std::vector<Alternative>* alternatives,
                          const std::vector<Marginal>* belief) {
  Json json{{"action", assignment_json(decision.action)}, {"value", figure_json(decision.value)}};
  if (decision.fallback) json["fallback"] = true;
  if (decision.surprised) json["surprised"] = true;
  if (belief != nullptr) json["belief"] = marginals_json(*belief);
  if (alternatives != nullptr) json["alternatives"] = array_json(*alternatives, alternative_json);
  return line_of(json);
}

std::string alternatives_line(const std::vector<Alternative>& alternatives) {
  return line_of(array_json(alternatives, alternative_json));
}

std::string step_line(const Step& step) {
  Json json{{"legal", step.legal}, {"reward", figure_json(step.reward)}, {"next", marginals_json(step.next)}};
  if (!step.observation.empty()) json["observation"] = marginals_json(step.observation);
  return line_of(json);
}

std::string simulation_line(const Simulation& simulation) {
  Json measures = Json::object();
  for (const Measure& each : simulation.measures)
    measures[each.name] = {{"mean", figure_json(each.mean)}, {"stderr", figure_json(each.standard_error)}};
  return line_of({{"mean", figure_json(simulation.mean)},
                  {"stderr", figure_json(simulation.standard_error)},
                  {"episodes", simulation.returns.size()},
                  {"seconds", simulation.seconds},
                  {"decision_seconds", simulation.decision_seconds},
                  {"measures", std::move(measures)},
                  {"most_steps", simulation.most_steps},
                  {"capped", simulation.capped}});
}

std::string diagnostics_line(const std::vector<Diagnostic>& diagnostics) {
  return line_of(diagnostics_json(diagnostics));
}

std::string error_line(const Error& error) {
  return line_of({{"error", error.what()}, {"diagnostics", diagnostics_json(error.diagnostics())}});
}

}  // namespace fmdp::app
