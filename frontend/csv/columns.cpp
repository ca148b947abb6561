#include "frontend/csv/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace fmdp::frontend::csv {
namespace {

std::vector<std::string> texts_of(const Row& row) {
  std::vector<std::string> texts;
  texts.reserve(row.cells.size());
  for (const Location& cell : row.cells) texts.push_back(text_of(cell));
  return texts;
}

std::size_t count_matches(const std::vector<std::string>& headings, std::vector<std::string> texts) {
  for (std::string& text : texts) text = without_case(text);
  return std::ranges::count_if(headings, [&](const std::string& heading) {
    return std::ranges::count(texts, without_case(heading)) > 0;
  });
}

}  // namespace

struct Columns::Header {
  Row row;
  RowReader rest;
};

// The row with most of the headings. A title may have one too, but has fewer cells or fits no row below it.
Columns::Header Columns::find_header() const {
  constexpr int most_title_rows = 100;
  std::optional<Header> best;
  std::tuple<std::size_t, std::size_t, bool, bool> best_rank;
  for (const char delimiter : {',', ';', '\t', '\n'}) {
    RowReader reader(*source_, delimiter);
    const Row* row = reader.next();
    for (int tries = 0; row != nullptr && tries <= most_title_rows; ++tries) {
      Header found{*row, reader};
      const std::vector<std::string> texts = texts_of(*row);
      const Location first = row->cells.front();
      const std::size_t end = first.offset + first.length;
      const bool has_delimiter = end < source_->text().size() && source_->text()[end] == delimiter;
      row = reader.next();
      const std::tuple rank(count_matches(headings_, texts), texts.size() - std::ranges::count(texts, ""),
                            has_delimiter, row != nullptr && row->cells.size() <= texts.size());
      if (best && rank <= best_rank) continue;
      best = std::move(found);
      best_rank = rank;
    }
  }
  if (!best) fail_whole("empty-table", "is empty");
  return std::move(*best);
}

std::size_t Columns::position_of(const std::string& heading, const Row& header) const {
  constexpr std::size_t most_listed = 12;
  std::vector<std::string> texts = texts_of(header);
  const bool is_exact = std::ranges::count(texts, heading) > 0;
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (is_exact ? texts[i] == heading : without_case(texts[i]) == without_case(heading)) found.push_back(i);
  }
  if (found.size() == 1) return found[0];
  if (found.size() > 1) {
    fail_whole("repeated-column", fmt::format("has the heading '{}' twice in row {}: in columns {} and {}",
                                              heading, header.number, found[0] + 1, found[1] + 1));
  }
  const std::string advice = did_you_mean(heading, texts);
  texts.resize(std::min(texts.size(), most_listed));
  fail_whole("missing-column", fmt::format("has no column '{}': the headings in row {} are '{:.60}'{}",
                                           heading, header.number, fmt::join(texts, "', '"), advice));
}

Columns::Columns(Compilation& compilation, const Source& source, std::vector<std::string> headings)
    : source_(&source), headings_(std::move(headings)), header_{&source}, marks_(headings_.size()) {
  Header header = find_header();
  header_ = header.row.cells.front();
  has_plain_delimiter_ = header.rest.delimiter() == ',' || header.rest.delimiter() == '\n';
  std::vector<std::size_t> positions;
  for (const std::string& heading : headings_) positions.push_back(position_of(heading, header.row));
  while (const Row* row = header.rest.next()) {
    compilation.require(Limit::csv_rows, static_cast<double>(rows() + 1), row->cells.front());
    compilation.work(row->cells.front(), static_cast<double>(size()));
    add_row(*row, header.row, positions);
  }
  if (rows() == 0)
    fail_whole("empty-table", fmt::format("has no row below its header, row {}", header.row.number));
}

void Columns::add_row(const Row& row, const Row& header, const std::vector<std::size_t>& positions) {
  const auto refuse = [&](const std::string& problem) {
    throw ir::Error(
        ir::Fault::input, "bad-row",
        fmt::format("{}, row {}, column {}: {}", source_->path(), row.number, row.cells.size(), problem),
        row.cells.back().origin());
  };
  if (row.has_open_quote) refuse("this quote is never closed");
  if (row.cells.size() > header.cells.size()) {
    refuse(fmt::format(
        "the header has only {} columns; a cell that holds the delimiter, such as a number with a "
        "decimal comma, needs double quotes",
        header.cells.size()));
  }
  row_numbers_.push_back(row.number);
  const Location end{source_, row.cells.back().offset + row.cells.back().length};
  for (const std::size_t position : positions)
    cells_.push_back(position < row.cells.size() ? row.cells[position] : end);
  for (std::size_t position = 0; position < row.cells.size(); ++position) {
    const Location& cell = row.cells[position];
    if (source_->text().substr(cell.offset, cell.length).find_first_of(".,") == std::string_view::npos)
      continue;
    const Number number = read_number(text_of(cell)).value_or(Number());
    file_marks_.observe(number);
    for (std::size_t column = 0; column < size(); ++column) {
      if (positions[column] == position) marks_[column].observe(number);
    }
  }
}

std::string Columns::text(std::size_t row, std::size_t column) const {
  std::string found = text_of(place(row, column));
  if (found.empty()) fail(row, column, "bad-cell", "this cell is empty");
  return found;
}

double Columns::number(std::size_t row, std::size_t column) const {
  const std::string cell = text(row, column);
  const std::optional<Number> found = read_number(cell);
  if (!found) fail(row, column, "bad-cell", fmt::format("'{:.60}' is not a number", cell));
  if (found->doubtful_mark == 0) return found->value;
  const Marks& marks = marks_[column].is_silent() ? file_marks_ : marks_[column];
  if (marks.is_silent() && has_plain_delimiter_ && found->doubtful_mark == '.') return found->value;
  if (const std::optional<double> settled = marks.settle(*found)) return *settled;
  fail(row, column, "ambiguous-number",
       fmt::format("'{}' could be {} or {}, and the other cells do not show which", cell, found->value,
                   found->grouped),
       {{"write it without a mark of thousands, or with one more decimal"}});
}

bool Columns::truth(std::size_t row, std::size_t column) const {
  const std::string word = without_case(text(row, column));
  if (word == "true" || word == "yes" || word == "1") return true;
  if (word == "false" || word == "no" || word == "0") return false;
  fail(row, column, "bad-cell",
       fmt::format("'{:.60}' is none of true, false, yes, no, 1 and 0", text(row, column)));
}

void Columns::fail(std::size_t row, std::size_t column, const char* code, const std::string& problem,
                   std::vector<ir::Note> notes) const {
  const std::string message =
      fmt::format("{}, row {}, column '{}': {}", source_->path(), row_number(row), heading(column), problem);
  throw ir::Error(ir::Fault::input,
                  {{ir::Severity::error, code, message, place(row, column).origin(), std::move(notes)}});
}

void Columns::fail_whole(const char* code, const std::string& problem) const {
  throw ir::Error(ir::Fault::input, code, fmt::format("{} {}", source_->path(), problem), header_.origin());
}

}  // namespace fmdp::frontend::csv
