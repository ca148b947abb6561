#include "app/library/sweep/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/library/data/boundary.hpp"
#include "app/library/io/csv_cells.hpp"
#include "frontend/common/encoding.hpp"
#include "frontend/csv/columns.hpp"

namespace fmdp::app::sweep {
namespace {

namespace csv = frontend::csv;

struct Header {
  std::vector<std::string> headings;
  std::size_t line_start = 0;
  char delimiter = ',';
};

[[noreturn]] void refuse_file(const std::string& path, const std::string& reason) {
  throw Error(Fault::input, "not-this-sweep",
              fmt::format("this file does not hold this sweep's results: {}; name another file", reason),
              Location{path});
}

// The first row that has the bounds' headings.
Header find_header(const frontend::Source& source) {
  for (const char delimiter : {',', ';', '\t'}) {
    csv::RowReader reader(source, delimiter);
    while (const csv::Row* row = reader.next()) {
      Header header{{}, source.text().substr(0, row->cells.front().offset).rfind('\n') + 1, delimiter};
      for (const frontend::Location& cell : row->cells) header.headings.push_back(csv::text_of(cell));
      const auto has = [&](const char* name) {
        return std::ranges::count(header.headings, name, csv::without_case) > 0;
      };
      if (has("lower") && has("upper")) return header;
    }
  }
  refuse_file(source.path(), "it has no columns 'lower' and 'upper'");
}

// Another column may be a parameter of another sweep, whose rows would pass for ours.
void check_headings(const std::string& path, std::vector<std::string> found,
                    const std::vector<std::string>& wanted) {
  for (const std::string& heading : wanted) {
    auto match = std::ranges::find(found, heading);
    if (match == found.end()) match = std::ranges::find(found, csv::without_case(heading), csv::without_case);
    if (match == found.end()) refuse_file(path, fmt::format("it has no column '{}'", heading));
    found.erase(match);
  }
  if (found.empty()) return;
  refuse_file(path, found.front().empty() ? "it has a column without a heading"
                                          : fmt::format("it also has a column '{:.60}'", found.front()));
}

// An editor may leave the last newline out, so a line with all its cells is whole.
void drop_torn_line(std::string& text, const Header& header) {
  const std::size_t start = text.rfind('\n') + 1;
  std::size_t cells = 1;
  bool is_quoted = false;
  for (const char each : std::string_view(text).substr(start)) {
    is_quoted = is_quoted != (each == '"');
    cells += each == header.delimiter && !is_quoted ? 1 : 0;
  }
  if (is_quoted || cells < header.headings.size()) text.resize(start);
}

bool has_rows(const frontend::Source& source, char delimiter) {
  csv::RowReader reader(source, delimiter);
  return reader.next() != nullptr && reader.next() != nullptr;
}

class Cells {
 public:
  Cells(const csv::Columns& columns, std::size_t row) : columns_(columns), row_(row) {}

  std::string text(std::size_t column) const { return csv::text_of(columns_.place(row_, column)); }

  // R and pandas may write a word where we left a cell empty.
  std::string words(std::size_t column) const {
    const std::string found = text(column);
    return found == "NA" || found == "NaN" || found == "nan" ? "" : without_apostrophe(found);
  }

  std::optional<double> number(std::size_t column) const {
    return words(column).empty() ? std::nullopt : std::optional(columns_.number(row_, column));
  }

  // In the grid's own spelling, if it is one of the grid's.
  std::string value(const Grid& grid, std::size_t axis) const {
    const std::string cell = text(axis);
    std::string found = without_apostrophe(cell);
    if (const auto number = csv::read_number(cell)) {
      const bool is_clear = number->doubtful_mark == 0 && grid.position_of(axis, found);
      if (!is_clear) found = fmt::format("{}", columns_.number(row_, axis));
    }
    const std::optional<std::size_t> position = grid.position_of(axis, found);
    return position ? grid.axes()[axis].values[*position] : found;
  }

 private:
  const csv::Columns& columns_;
  std::size_t row_;
};

Row read_row(const Cells& cells, const Grid& grid) {
  const std::size_t first = grid.axes().size();
  Setting setting(first);
  for (std::size_t axis = 0; axis < first; ++axis) setting[axis] = cells.value(grid, axis);
  return {.setting = std::move(setting),
          .lower = cells.number(first),
          .upper = cells.number(first + 1),
          .mean = cells.number(first + 2),
          .standard_error = cells.number(first + 3),
          .method = cells.words(first + 4),
          .seconds = cells.number(first + 5),
          .error = cells.words(first + 6)};
}

std::vector<Row> read_rows(const frontend::Source& source, const Grid& grid) {
  const frontend::CompileOptions options{.limits = {{"csv-rows", 1e9}, {"grounding-work", 1e12}}};
  frontend::Compilation compilation(options);
  const csv::Columns columns(compilation, source, headings_of(grid));
  std::vector<Row> rows;
  rows.reserve(columns.rows());
  for (std::size_t row = 0; row < columns.rows(); ++row) rows.push_back(read_row({columns, row}, grid));
  return rows;
}

}  // namespace

Table read_table(const std::string& path, const std::string& bytes, const Grid& grid) {
  std::string text = frontend::decode_text(bytes);
  text.erase(text.find_last_not_of('\0') + 1);  // What a power cut leaves in place of the last lines.
  if (text.find_first_not_of(" \n") == std::string::npos || header_line(grid).starts_with(text)) return {};
  const Header header = find_header({path, text});
  check_headings(path, header.headings, headings_of(grid));
  drop_torn_line(text, header);

  Table table{text.substr(0, header.line_start)};
  // Excel's note of the delimiter would be wrong once we have written commas.
  if (table.title.starts_with("sep=")) table.title.erase(0, table.title.find('\n') + 1);
  if (has_rows({path, text.substr(header.line_start)}, header.delimiter))
    table.rows = guarded([&] { return read_rows({path, text}, grid); });
  return table;
}

std::string table_text(const Table& table, const Grid& grid) {
  std::string text = table.title + header_line(grid);
  for (const Row& row : table.rows) text += row_line(row);
  return text;
}

}  // namespace fmdp::app::sweep
