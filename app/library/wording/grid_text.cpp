#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "app/library/wording/ranges.hpp"
#include "app/library/wording/rules_text.hpp"

namespace fmdp::app {
namespace {

using LabelGrid = std::vector<std::vector<std::int64_t>>;
constexpr std::int64_t no_entry = -1;

LabelGrid labels_by_row(const Examples& examples, std::size_t down) {
  const ir::Value rows = examples.columns[down].domain.size, columns = examples.columns[1 - down].domain.size;
  LabelGrid grid(rows, std::vector<std::int64_t>(columns, no_entry));
  for (std::size_t i = 0; i < examples.size(); ++i) {
    const ir::Value row = examples[i][down], column = examples[i][1 - down];
    for (ir::Value y = std::max(row, 0); y < (row == any_value ? rows : row + 1); ++y) {
      for (ir::Value x = std::max(column, 0); x < (column == any_value ? columns : column + 1); ++x)
        grid[y][x] = examples.labels[i];
    }
  }
  return grid;
}

struct Band {
  ir::Value first;
  std::string heading;
};

// The runs of equal rows, apart from those without entries.
std::vector<Band> bands_of(const LabelGrid& grid, const Column& column) {
  std::vector<Band> bands;
  for (ir::Value first = 0, last = 0; first < std::ssize(grid); first = ++last) {
    while (column.domain.kind == ir::Domain::Kind::integer && last + 1 < std::ssize(grid) &&
           grid[last + 1] == grid[first])
      ++last;
    if (std::ranges::max(grid[first]) != no_entry) bands.push_back({first, span_text(column, first, last)});
  }
  return bands;
}

// The integer variable that the actions set, if they set no other.
std::optional<ir::VarId> only_number(const ir::Model& model, std::span<const ir::Action> actions) {
  std::optional<ir::VarId> only;
  for (const ir::Action& action : actions) {
    for (const ir::Setting& setting : action) {
      if (only && *only != setting.variable) return std::nullopt;
      only = setting.variable;
    }
  }
  return only && model.domain(*only).kind == ir::Domain::Kind::integer ? only : std::nullopt;
}

// What stands in a cell: the value of that variable, or else a letter.
class Symbols {
 public:
  Symbols(const ir::Model& model, std::span<const ir::Action> actions)
      : model_(model), actions_(actions), only_(only_number(model, actions)) {}

  std::string of(std::int64_t label) {
    if (label == no_entry) {
      has_gaps_ = true;
      return ".";
    }
    const ir::Action& action = actions_[label];
    if (only_)
      return model_.domain(*only_).label(action.empty() ? model_.variable(*only_).default_value
                                                        : action[0].value);
    const auto [entry, is_new] = letters_.try_emplace(label, letter(letters_.size()));
    if (is_new)
      legend_.push_back(fmt::format("  {}: {}", entry->second, ir::describe_action(model_, action)));
    return entry->second;
  }

  std::string subject() const {
    return fmt::format("{}{}", only_ ? model_.variable(*only_).name : "The action",
                       has_gaps_ ? " (a dot is no entry)" : "");
  }
  const std::vector<std::string>& legend() const { return legend_; }

 private:
  static std::string letter(std::size_t number) {
    constexpr std::size_t letters = 26;
    return static_cast<char>('A' + number % letters) +
           (number < letters ? "" : std::to_string(number / letters));
  }

  const ir::Model& model_;
  std::span<const ir::Action> actions_;
  std::optional<ir::VarId> only_;
  bool has_gaps_ = false;
  std::map<std::int64_t, std::string> letters_;
  std::vector<std::string> legend_;
};

}  // namespace

std::vector<std::string> grid_lines(const ir::Model& model, const Examples& examples,
                                    std::span<const ir::Action> actions) {
  constexpr double most_cells = 1e5;
  constexpr std::size_t widest = 100;
  if (examples.columns.size() != 2 ||
      static_cast<double>(examples.columns[0].domain.size) * examples.columns[1].domain.size > most_cells)
    return {};
  const std::array grids{labels_by_row(examples, 0), labels_by_row(examples, 1)};
  for (const std::size_t down : {0, 1}) {
    const Column &side = examples.columns[down], &top = examples.columns[1 - down];
    const LabelGrid& grid = grids[down];
    const std::vector<Band> rows = bands_of(grid, side), columns = bands_of(grids[1 - down], top);
    Symbols symbols(model, actions);
    std::vector<std::string> lines(rows.size() + 1, " ");
    const auto add_column = [&](const std::string& heading, const auto& cell_of) {
      std::vector<std::string> cells{heading};
      for (const Band& row : rows) cells.push_back(cell_of(row));
      const std::size_t width = std::ranges::max(cells, {}, &std::string::size).size();
      for (std::size_t i = 0; i < lines.size(); ++i) lines[i] += fmt::format(" {:>{}}", cells[i], width);
    };
    add_column("", [](const Band& row) { return row.heading + ":"; });
    for (const Band& column : columns)
      add_column(column.heading, [&](const Band& row) { return symbols.of(grid[row.first][column.first]); });
    if (lines[0].size() > widest) continue;
    lines.insert(lines.begin(),
                 fmt::format("{}, by {} down and {} across:", symbols.subject(), side.name, top.name));
    lines.insert(lines.end(), symbols.legend().begin(), symbols.legend().end());
    return lines;
  }
  return {};
}

}  // namespace fmdp::app
