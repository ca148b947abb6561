// The part of the report that shows the model.
#include "app/library/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "app/library/report/charts.hpp"
#include "app/library/report/html.hpp"
#include "app/library/wording/expression_text.hpp"
#include "solver/presolve/parents.hpp"

namespace fmdp::app {
namespace {

constexpr std::size_t most_dbn_rows = 2000;
constexpr std::size_t longest_node_name = 22;

class DbnView {
 public:
  explicit DbnView(const ir::Model& model) : model_(model) {
    ir::ExprPool pool = model.pool;
    parents_ = solver::parents_of_cpds(model, pool, model.cpds(), false);
    default_parents_ =
        solver::parents_of_cpds(model, pool, ir::under_action(model, pool, model.cpds(), {}), false);
    for (std::size_t i = 0; i < model.action_count; ++i) add_actions(model.action_variable(i));
    effects_ = ir::effects(model, actions_);
  }

  std::string html() const {
    constexpr std::size_t most_in_graph = 20;
    if (model_.state_count == 0) return "";
    if (model_.state_count <= most_in_graph) {
      return paragraph(
                 "An arc leads to a variable's next value from each of its parents; a dashed arc counts only "
                 "under some action. Point at an action to see what it changes.") +
             side_by_side({titled("Parents", graph()), titled("Effects", effects_table())});
    }
    return paragraph(
               "Each row of the two pictures is a variable's next value. The marks show the variables that "
               "it depends on (orange where only under some action), and the actions that change it.") +
           side_by_side({titled("Parents", parents_matrix()), titled("Effects", effects_matrix())}) +
           side_by_side({parents_table(), effects_table()});
  }

 private:
  struct Cell {
    std::size_t row;
    std::size_t column;
  };

  void add_actions(ir::VarId id) {
    const ir::Variable& variable = model_.variable(id);
    const std::size_t listed = actions_.size();
    for (ir::Value value = 0; value < variable.domain.size && actions_.size() < most_dbn_rows; ++value) {
      if (value != variable.default_value) actions_.push_back({{id, value}});
    }
    unlisted_actions_ += variable.domain.size - 1 - (actions_.size() - listed);
  }

  std::size_t position(ir::VarId parent) const {
    return index(parent) - (model_.is_state(parent) ? 0 : index(model_.next({})));
  }
  bool by_default(std::size_t child, ir::VarId parent) const {
    return std::ranges::binary_search(default_parents_[child], parent);
  }
  std::string state_name(std::size_t i) const { return model_.variables[i].name; }

  // In characters, as it is shown.
  std::size_t longest_state_name() const {
    std::size_t longest = 0;
    for (std::size_t i = 0; i < model_.state_count; ++i) longest = std::max(longest, state_name(i).size());
    return std::min(longest, longest_node_name + 1);
  }

  std::string effects_table() const {
    HtmlTable table{{"Action", "Changes"}, {}, unlisted_actions_};
    for (std::size_t i = 0; i < actions_.size(); ++i) {
      std::vector<std::size_t> marks;
      for (const ir::VarId id : effects_[i]) marks.push_back(index(id));
      marks.resize(std::min<std::size_t>(marks.size(), 32));
      table.rows.push_back({{ir::describe_action(model_, actions_[i]), names_text(model_, effects_[i])},
                            fmt::format("{}", fmt::join(marks, " "))});
    }
    return actions_.empty() ? "" : table.html();
  }

  std::string parents_table() const {
    HtmlTable table{{"Variable", "Depends on"}};
    for (std::size_t i = 0; i < std::min(model_.state_count, most_dbn_rows); ++i) {
      table.rows.push_back({{state_name(i), names_text(model_, parents_[i])}});
    }
    table.omitted = model_.state_count - table.rows.size();
    return table.html();
  }

  std::string graph() const {
    constexpr double width = 476;
    const double now = 24 + 7.0 * static_cast<double>(longest_state_name());
    const double next = width - now - 6;
    const auto y = [](std::size_t i) { return 38 + 26.0 * static_cast<double>(i); };
    std::string arcs;
    std::string nodes = svg_text(now, 16, "middle", "now") + svg_text(next, 16, "middle", "next");
    for (std::size_t i = 0; i < model_.state_count; ++i) {
      for (const ir::VarId parent : parents_[i]) {
        const double from = y(position(parent));
        const double bend = model_.is_state(parent) ? (now + next) / 2 : next - 40;
        arcs += fmt::format(R"(<path class="arc{}" d="M{} {}C{} {} {} {} {} {}"/>)",
                            by_default(i, parent) ? "" : " other", model_.is_state(parent) ? now : next, from,
                            bend, from, bend, y(i), next - 12, y(i));
      }
      if (!parents_[i].empty())
        arcs += fmt::format(R"(<path class="main" d="M{} {}l-8 -4v8z"/>)", next - 7, y(i));
      nodes += fmt::format(
          R"(<circle class="node" cx="{0}" cy="{2}" r="7"/><circle class="node" id="next{3}" cx="{1}" cy="{2}" r="7"/>)",
          now, next, y(i), i);
      nodes += svg_text(now - 13, y(i) + 4, "end", shortened(state_name(i), longest_node_name), "name");
      nodes +=
          svg_text(next + 13, y(i) + 4, "start",
                   shortened(model_.variable(model_.next(ir::var_id(i))).name, longest_node_name), "name") +
          '\n';
    }
    return svg_picture(width, y(model_.state_count) - 10, "The variables and their parents", arcs + nodes);
  }

  // Neighbours share a mark where there are more rows or columns than marks.
  std::string marks(const std::vector<Cell>& cells, std::size_t columns, double side,
                    const char* style) const {
    constexpr std::size_t finest = 125;
    const std::size_t down = std::min(model_.state_count, finest);
    const std::size_t across = std::min(columns, finest);
    std::set<std::pair<std::size_t, std::size_t>> filled;
    for (const Cell& cell : cells)
      filled.insert({cell.row * down / model_.state_count, cell.column * across / columns});
    std::string path;
    for (const auto& [row, column] : filled) path += fmt::format("M{} {}h.9v.9h-.9z", column, row);
    return fmt::format(R"x(<path class="{}" transform="scale({:.4f} {:.4f})" d="{}"/>)x", style,
                       side / static_cast<double>(across), side / static_cast<double>(down), path);
  }

  std::string matrix(const std::vector<std::string>& columns, const std::vector<Cell>& main,
                     const std::vector<Cell>& other, const std::string& description) const {
    constexpr double side = 320;
    const double left = 12 + 6.5 * static_cast<double>(longest_state_name());
    constexpr std::size_t most_labels = 20;
    std::string html = fmt::format(R"(<rect class="grid" width="{0}" height="{0}"/>)", side);
    html += marks(other, columns.size(), side, "other") + marks(main, columns.size(), side, "main");
    const auto middle = [](std::size_t i, std::size_t count) {
      return side * (static_cast<double>(i) + 0.5) / static_cast<double>(count) + 4;
    };
    for (std::size_t i = 0; i < model_.state_count; i += (model_.state_count - 1) / most_labels + 1) {
      html += svg_text(-6, middle(i, model_.state_count), "end", shortened(state_name(i), longest_node_name));
    }
    std::size_t longest = 0;
    html += R"x(<g transform="rotate(-90)">)x";
    for (std::size_t i = 0; i < columns.size(); i += (columns.size() - 1) / most_labels + 1) {
      html += svg_text(-side - 6, middle(i, columns.size()), "end", shortened(columns[i], longest_node_name));
      longest = std::max(longest, std::min(columns[i].size(), longest_node_name + 1));
    }
    return svg_picture(left + side + 6, side + 20 + 6.5 * static_cast<double>(longest), description,
                       fmt::format(R"x(<g transform="translate({} 8)">{}</g></g>)x", left, html));
  }

  std::string parents_matrix() const {
    std::vector<std::string> columns;
    std::vector<Cell> always;
    std::vector<Cell> sometimes;
    for (std::size_t i = 0; i < model_.state_count; ++i) {
      columns.push_back(state_name(i));
      for (const ir::VarId parent : parents_[i])
        (by_default(i, parent) ? always : sometimes).push_back({i, position(parent)});
    }
    return matrix(columns, always, sometimes, "The parents of each variable");
  }

  std::string effects_matrix() const {
    std::vector<std::string> columns;
    std::vector<Cell> changed;
    for (std::size_t i = 0; i < actions_.size(); ++i) {
      columns.push_back(ir::describe_action(model_, actions_[i]));
      for (const ir::VarId id : effects_[i]) changed.push_back({index(id), i});
    }
    return columns.empty() ? "" : matrix(columns, changed, {}, "The variables that each action changes");
  }

  const ir::Model& model_;
  std::vector<ir::Scope> parents_;  // By state variable.
  std::vector<ir::Scope> default_parents_;
  std::vector<ir::Action> actions_;  // Each sets one variable.
  std::vector<ir::Scope> effects_;
  std::size_t unlisted_actions_ = 0;
};

}  // namespace

std::string dbn_view(const ir::Model& model) { return DbnView(model).html(); }

}  // namespace fmdp::app
