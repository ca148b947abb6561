// The part of the report that shows what a policy sees of a hidden state.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "app/library/report/charts.hpp"
#include "app/library/report/html.hpp"
#include "app/library/report/report.hpp"
#include "app/library/wording/expression_text.hpp"

namespace fmdp::app {
namespace {

// By observation: the state, action and next-state variables that it reads, directly or through other draws.
std::vector<ir::Scope> observation_parents(const ir::Model& model) {
  std::vector<ir::Scope> reads(model.variables.size());
  for (const ir::Draw& draw : model.transition) {
    if (model.variable(draw.variable).role != ir::Role::intermediate) continue;
    std::set<ir::VarId> found;
    for (const ir::VarId id : model.pool.scope(draw.distribution)) {
      if (model.variable(id).role != ir::Role::intermediate) found.insert(id);
      found.insert(reads[index(id)].begin(), reads[index(id)].end());
    }
    reads[index(draw.variable)].assign(found.begin(), found.end());
  }
  std::vector<ir::Scope> parents;
  parents.reserve(model.observations.size());
  for (const ir::VarId id : model.observations) parents.push_back(std::move(reads[index(id)]));
  return parents;
}

// Nothing where there are too many nodes to read.
std::string observation_graph(const ir::Model& model, const std::vector<ir::Scope>& parents) {
  constexpr std::size_t most_nodes = 20, longest_name = 22;
  constexpr double width = 476, left = 178, right = width - left;
  std::set<ir::VarId> sources;
  for (const ir::Scope& scope : parents)
    std::ranges::copy_if(scope, std::inserter(sources, sources.end()),
                         [&](ir::VarId id) { return !model.is_action(id); });
  const std::size_t rows = std::max(sources.size(), parents.size());
  if (rows > most_nodes) return "";

  const auto y = [](std::size_t row) { return 38 + 26.0 * static_cast<double>(row); };
  const auto source_y = [&](ir::VarId id) { return y(std::distance(sources.begin(), sources.find(id))); };
  const auto name = [&](ir::VarId id) { return shortened(model.variable(id).name, longest_name); };
  std::string arcs;
  std::string nodes = svg_text(left, 16, "middle", "hidden") + svg_text(right, 16, "middle", "observed");
  for (const ir::VarId id : sources) {
    nodes += fmt::format(R"(<circle class="node" cx="{}" cy="{}" r="7"/>)", left, source_y(id)) +
             svg_text(left - 13, source_y(id) + 4, "end", name(id), "name") + '\n';
  }
  for (std::size_t i = 0; i < parents.size(); ++i) {
    const std::size_t before = arcs.size();
    for (const ir::VarId id : parents[i]) {
      if (model.is_action(id)) continue;
      arcs += fmt::format(R"(<path class="arc" d="M{0} {1}C{2} {1} {2} {4} {3} {4}"/>)", left, source_y(id),
                          width / 2, right - 12, y(i));
    }
    if (arcs.size() > before)
      arcs += fmt::format(R"(<path class="main" d="M{} {}l-8 -4v8z"/>)", right - 7, y(i));
    nodes += fmt::format(R"(<circle class="main" cx="{}" cy="{}" r="7"/>)", right, y(i)) +
             svg_text(right + 13, y(i) + 4, "start", name(model.observations[i]), "name") + '\n';
  }
  return svg_picture(width, y(rows) - 10, "The observations and their parents", arcs + nodes);
}

}  // namespace

std::string observations_view(const ir::Model& model) {
  constexpr std::size_t most_rows = 2000;
  if (!model.hides_state) return "";
  std::string html =
      "<h3>Observations</h3>" +
      paragraph(fmt::format(
          "The state is hidden. After each step the policy sees {}. From the start, its actions and "
          "what it sees, it knows {}.",
          model.observations.empty() ? "nothing" : "only these variables", names_text(model, model.known)));
  if (model.observations.empty()) return html;
  const std::vector<ir::Scope> parents = observation_parents(model);
  HtmlTable table{{"Observation", "Depends on"}};
  for (std::size_t i = 0; i < std::min(parents.size(), most_rows); ++i)
    table.rows.push_back({{model.variable(model.observations[i]).name, names_text(model, parents[i])}});
  table.omitted = parents.size() - table.rows.size();
  const std::string graph = observation_graph(model, parents);
  return html + side_by_side({graph, table.html()});
}

}  // namespace fmdp::app
