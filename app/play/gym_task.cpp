#include "app/play/gym_task.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "app/library/data/boundary.hpp"
#include "app/library/data/data.hpp"
#include "ir/actions.hpp"

namespace fmdp::play {
namespace {

using Kind = ir::Domain::Kind;

constexpr const char* unsendable = "unsendable-action";

std::string fluent_name(const ir::Variable& variable) {
  return variable.name.substr(0, variable.name.find('('));
}

// The server hands every value to its simulator as text. Null where that does no harm.
const char* obstacle(const ir::Variable& action) {
  if (action.domain.kind == Kind::integer && action.domain.size > 1) return "fails on an integer action";
  if (action.domain.kind == Kind::boolean && action.default_value != 0) return "reads 'false' as true";
  return nullptr;
}

// One warning for each fluent, however many variables it has.
std::vector<ir::Diagnostic> hold_unsendable_actions(ir::Model& model) {
  std::vector<ir::Diagnostic> held;
  std::set<std::string> named;
  for (std::size_t i = 0; i < model.action_count; ++i) {
    const ir::VarId id = model.action_variable(i);
    const ir::Variable& action = model.variable(id);
    const char* why = obstacle(action);
    if (why == nullptr) continue;
    model.constraints.push_back(
        {model.pool.has_value(id, action.domain, action.default_value), action.origin});
    if (!named.insert(fluent_name(action)).second) continue;
    held.push_back({ir::Severity::warning, unsendable,
                    fmt::format("pyRDDLGym's server {}, so '{}' must stay at its default, {}", why,
                                fluent_name(action), action.domain.label(action.default_value)),
                    action.origin});
  }
  return held;
}

bool can_start(const ir::Model& model, const ir::Budget& budget) {
  ir::ActionSearch search(model, budget);
  if (const auto start = model.initial_state()) search.set_state(*start);
  return search.first().has_value();
}

// The server writes every state in lower case.
void warn_of_lost_case(const ir::Model& model, std::vector<ir::Diagnostic>& warnings) {
  std::set<std::string> named;
  for (const ir::Variable& state : std::span(model.variables).first(model.state_count)) {
    if (state.domain.kind != Kind::enumeration || !named.insert(fluent_name(state)).second) continue;
    std::set<std::string> seen;
    for (std::string label : *state.domain.labels) {
      std::ranges::transform(label, label.begin(), [](unsigned char c) { return std::tolower(c); });
      if (seen.insert(label).second) continue;
      warnings.push_back(
          {ir::Severity::warning, "ambiguous-state",
           fmt::format("pyRDDLGym's server sends several values of '{}' as '{}', so the policy "
                       "may misread the state",
                       fluent_name(state), label),
           state.origin});
      break;
    }
  }
}

}  // namespace

Model as_gym_plays(const Model& task, std::vector<Diagnostic>& warnings, const ir::Budget& budget) {
  if (task.horizon() == 1) {
    throw Error(Fault::unsupported, "unplayable-horizon",
                "pyRDDLGym's server plays one step less than the horizon, and never ends a round where that "
                "is 1; give the instance a horizon of 2 to play one step");
  }
  ir::Model model = task.data().ir;
  if (model.objective.horizon) --*model.objective.horizon;
  model.objective.discount = 1;

  std::vector<ir::Diagnostic> found = hold_unsendable_actions(model);
  if (!found.empty() && !can_start(model, budget) && can_start(task.data().ir, budget)) {
    for (ir::Diagnostic& each : found) {
      each.severity = ir::Severity::error;
      each.notes.push_back({"that leaves no legal action in the initial state", {}});
    }
    throw Error(Fault::unsupported, app::publish(found));
  }
  warn_of_lost_case(model, found);
  for (Diagnostic& each : app::publish(found)) warnings.push_back(std::move(each));
  return app::make_model(std::move(model), task.warnings());
}

Error blame_held_actions(const Error& error, const std::vector<Diagnostic>& warnings) {
  std::vector<Diagnostic> diagnostics = error.diagnostics();
  if (diagnostics.empty() || diagnostics.front().code != "no-legal-action") return error;
  Fault fault = error.fault();
  for (const Diagnostic& warning : warnings) {
    if (warning.code != unsendable) continue;
    diagnostics.front().notes.push_back({warning.message, warning.location});
    fault = Fault::unsupported;
  }
  return {fault, std::move(diagnostics)};
}

}  // namespace fmdp::play
