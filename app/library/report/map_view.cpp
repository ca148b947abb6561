// The data from which assets/map.js draws the policy.
#include <fmt/format.h>

#include <cmath>

#include "app/library/explain/policy_map.hpp"
#include "app/library/json/values.hpp"
#include "app/library/report/report.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/returns_text.hpp"

namespace fmdp::app {
namespace {

Json shown_text(const std::string& text) { return text_json(ir::printable(text)); }

Json dimension_json(const PolicyMap::Dimension& dimension) {
  const Column& column = dimension.column;
  return {{"name", shown_text(column.name)},
          {"place", dimension.input},
          {"ordered", column.is_ordered() && column.domain.kind != ir::Domain::Kind::boolean},
          {"typical", dimension.typical},
          {"labels",
           array_json(dimension.values, [&](ir::Value value) { return shown_text(column.label(value)); })}};
}

// An action is a list of settings, as many actions share those.
void add_actions(const ir::Model& model, const std::vector<ir::Action>& actions, Json& json) {
  std::map<ir::Setting, std::size_t> settings;
  std::map<ir::VarId, std::size_t> variables;
  for (const ir::Action& action : actions) {
    for (const ir::Setting& setting : action) settings[setting];
  }
  json["variables"] = json["settings"] = Json::array();
  for (auto& [setting, number] : settings) {
    const ir::Variable& variable = model.variable(setting.variable);
    const bool is_integer = variable.domain.kind == ir::Domain::Kind::integer;
    if (variables.try_emplace(setting.variable, variables.size()).second) {
      json["variables"].push_back({{"name", shown_text(variable.name)},
                                   {"integer", is_integer},
                                   {"idle", shown_text(variable.domain.label(variable.default_value))}});
    }
    number = json["settings"].size();
    json["settings"].push_back({{"variable", variables[setting.variable]},
                                {"label", shown_text(variable.domain.label(setting.value))},
                                {"text", shown_text(ir::describe_action(model, {setting}))}});
  }
  json["actions"] = array_json(actions, [&](const ir::Action& action) {
    return array_json(action, [&](const ir::Setting& setting) { return settings[setting]; });
  });
  json["idle"] = shown_text(ir::describe_action(model, {}));
}

// A cell is 4 times its action, plus its kind. There may be a great many, so they bypass the JSON library.
std::string grid_text(const PolicyMap::Grid& grid, const ReturnWords& words) {
  std::string cells, values;
  bool has_values = false;
  for (const PolicyMap::Cell& cell : grid.cells) {
    const char* comma = cells.empty() ? "" : ",";
    cells += fmt::format("{}{}", comma, 4 * std::size_t{cell.action} + static_cast<std::size_t>(cell.kind));
    values += comma + (std::isfinite(cell.value) ? figure(words.shown(cell.value)) : "null");
    has_values = has_values || std::isfinite(cell.value);
  }
  return fmt::format(R"({{"axes":{},"stops":{},"cells":[{}],"values":[{}]}})", Json(grid.axes).dump(),
                     Json(grid.stops).dump(), cells, has_values ? values : "");
}

std::string map_script(const PolicyData& policy, const PolicyMap& map) {
  const ReturnWords words(policy.ir());
  const std::string noun = policy.ir().objective.is_average
                               ? (words.in_costs() ? "relative cost" : "relative value")
                           : words.in_costs() ? "cost to go"
                                              : "value";
  Json json{{"dimensions", array_json(map.dimensions, dimension_json)},
            {"value", (is_exact(policy.result) ? "" : "fitted ") + noun}};
  add_actions(policy.ir(), map.actions, json);
  std::string text;
  // No name may end the element, or start a comment in it.
  for (const char c : json.dump()) text += c == '<' ? "\\u003c" : std::string(1, c);
  text.pop_back();
  std::vector<std::string> grids;
  grids.reserve(map.grids.size());
  for (const PolicyMap::Grid& grid : map.grids) grids.push_back(grid_text(grid, words));
  return fmt::format("<script type=\"application/json\" id=\"map-data\">{},\"grids\":[{}]}}</script>\n", text,
                     fmt::join(grids, ",\n"));
}

}  // namespace

std::string map_view(const PolicyData& policy, const Decisions& decisions,
                     const solver::SimulationOptions& options) {
  const bool is_hidden = policy.ir().hides_state;
  if (!is_hidden && solver::traits_of(policy.policy).remembers) return "";
  const PolicyMap map =
      is_hidden ? map_beliefs(decisions, options.budget) : map_states(policy, decisions, options);
  if (map.grids.empty()) return "";
  std::string note =
      is_hidden ? "The policy's most frequent action at each belief that it met in simulated episodes."
                : "What the policy does in each state.";
  if (!is_hidden && !map.grids[0].axes.empty())
    note += " The page has no room for all states, so the controls offer some values around a typical one.";
  if (map.left_out > 0) {
    note += fmt::format(" Not on offer: {} that the policy seems to heed less{}.",
                        counted(map.left_out, "variable"), is_hidden ? "" : ", each fixed as in that state");
  }
  return paragraph(note) +
         "<div id=\"map\"><noscript>The map needs JavaScript.</noscript><svg height=\"0\"></svg></div>\n" +
         map_script(policy, map);
}

}  // namespace fmdp::app
