#include "frontend/fmdp/sheets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <unordered_set>

#include "frontend/csv/columns.hpp"
#include "frontend/fmdp/builtins.hpp"

namespace fmdp::frontend::language {
namespace {

struct Text {
  std::string text;
  const Source* written_in;  // Null where -D gave it.
};

Text text_argument(Compilation& compilation, const Names& names, const Expr& argument) {
  if (argument.kind == Expr::Kind::text) return {argument.name, argument.location.source};
  const bool is_name = argument.kind == Expr::Kind::name && !argument.called && argument.slot < 0;
  const Symbol* symbol = is_name ? names.find(argument, false) : nullptr;
  if (symbol == nullptr || symbol->declaration == nullptr || !declares_text(*symbol->declaration)) {
    throw ir::Error(ir::Fault::input, "type-mismatch",
                    "each argument of 'csv' is text in double quotes, or a 'param' that holds some",
                    argument.location.origin());
  }
  const std::string* given =
      symbol->declared_by(Statement::Kind::param) ? compilation.define(symbol->name) : nullptr;
  if (given == nullptr) return text_argument(compilation, names, symbol->declaration->values[0]);
  const bool is_quoted = given->size() >= 2 && given->front() == '"' && given->back() == '"';
  return {is_quoted ? given->substr(1, given->size() - 2) : *given, nullptr};
}

// `what` says which headings are wanted.
csv::Columns columns_of(Compilation& compilation, const Names& names, const Expr& call, std::size_t count,
                        const char* what) {
  if (call.operands.size() != count + 1 || !call.generators.empty()) {
    throw ir::Error(
        ir::Fault::input, "wrong-arguments",
        fmt::format("'csv' takes the file and {} heading{} here: {}", count, count == 1 ? "" : "s", what),
        call.location.origin());
  }
  const Text file = text_argument(compilation, names, call.operands[0]);
  std::vector<std::string> headings;
  for (const Expr& argument : std::span(call.operands).subspan(1))
    headings.push_back(text_argument(compilation, names, argument).text);
  const std::string path =
      file.written_in != nullptr ? path_beside(file.written_in->path(), file.text) : file.text;
  const std::string extension = csv::without_case(std::filesystem::path(path).extension().string());
  if (extension == ".xlsx" || extension == ".xls" || extension == ".ods") {
    throw ir::Error(ir::Fault::input, "not-text",
                    fmt::format("'{}' is a workbook; save its sheet as CSV", path), call.location.origin());
  }
  return {compilation, compilation.load(path, call.location), std::move(headings)};
}

// Whole numbers without a gap, in any order.
std::optional<Type> as_range(const std::vector<std::string>& labels) {
  std::int64_t lowest = INT64_MAX, highest = INT64_MIN;
  for (const std::string& label : labels) {
    constexpr std::size_t most_digits = 15;
    const std::int64_t number = label.size() <= most_digits ? std::strtoll(label.c_str(), nullptr, 10) : 0;
    if (std::to_string(number) != label) return std::nullopt;
    lowest = std::min(lowest, number);
    highest = std::max(highest, number);
  }
  if (highest - lowest + 1 != std::ssize(labels)) return std::nullopt;
  return Type{Type::Kind::range, lowest, std::ssize(labels)};
}

void read_type(Compilation& compilation, Names& names, Statement& statement) {
  const csv::Columns columns = columns_of(compilation, names, statement.type, 1, "that of the type's values");
  std::vector<std::string> labels;
  std::unordered_set<std::string> seen;
  for (std::size_t row = 0; row < columns.rows(); ++row) {
    std::string label = columns.text(row, 0);
    if (seen.insert(label).second) labels.push_back(std::move(label));
  }
  if (const std::string last = csv::without_case(labels.back());
      last == "total" || last == "grand total" || last == "sum") {
    compilation.diagnostics().warning(
        "total-row",
        fmt::format("'{}' becomes a value of {}; if its row only adds up the others, remove it",
                    labels.back(), statement.name),
        columns.place(columns.rows() - 1, 0));
  }
  const Location where = statement.type.location;
  compilation.require(Limit::domain_size, static_cast<double>(labels.size()), where);
  compilation.options().budget.require_memory(2.0 * sizeof(Symbol) * static_cast<double>(labels.size()),
                                              "a type's values");
  const std::optional<Type> range = as_range(labels);
  statement.type = {.kind = Expr::Kind::braces, .location = where};
  statement.type.symbol = range ? &names.add_type(statement.name, where, *range)
                                : &names.add_data_type(statement.name, where, std::move(labels));
}

Value member_in(const csv::Columns& columns, std::size_t row, std::size_t column, const Enumeration& values,
                const Names& names) {
  const std::string text = columns.text(row, column);
  if (const Symbol* label = names.find_label(text); label != nullptr && label->positions.contains(&values))
    return Value::at(Type::of(values), label->positions.at(&values));
  columns.fail(row, column, "bad-cell",
               fmt::format("'{:.60}' is not a value of {}{}", text, values.name,
                           did_you_mean(text, *values.domain.labels)));
}

Value value_in(const csv::Columns& columns, std::size_t row, std::size_t column, const Type& type,
               const Names& names) {
  if (type.kind == Type::Kind::boolean) return Value::truth(columns.truth(row, column));
  if (type.kind == Type::Kind::enumeration) return member_in(columns, row, column, *type.enumeration, names);
  const double number = columns.number(row, column);
  const double position = number - static_cast<double>(type.lowest);
  if (type.kind <= Type::Kind::integer && number != std::floor(number))
    columns.fail(row, column, "bad-cell", fmt::format("{} is not a whole number", number));
  if (type.is_finite() && (position < 0 || position >= static_cast<double>(type.size)))
    columns.fail(row, column, "bad-cell", fmt::format("{} is out of the range {}", number, type.describe()));
  return Value::of(number);
}

std::vector<ir::Value> indices_in(const csv::Columns& columns, std::size_t row, const Symbol& symbol,
                                  const Names& names) {
  std::vector<ir::Value> positions;
  for (const Type& type : symbol.parameters)
    positions.push_back(type.position_of(value_in(columns, row, positions.size(), type, names)));
  return positions;
}

// " for item = glue, week = 3", or nothing where there are no indices.
std::string describe_entry(const csv::Columns& columns, const Symbol& symbol, std::size_t entry) {
  std::vector<std::string> parts(symbol.parameters.size());
  for (std::size_t i = parts.size(); i-- > 0; entry /= symbol.parameters[i].size) {
    const Type& type = symbol.parameters[i];
    parts[i] = fmt::format("{} = {}", columns.heading(i),
                           type.domain().label(static_cast<ir::Value>(entry % type.size)));
  }
  return parts.empty() ? "" : fmt::format(" for {}", fmt::join(parts, ", "));
}

}  // namespace

bool declares_text(const Statement& statement) {
  return (statement.kind == Statement::Kind::param || statement.kind == Statement::Kind::constant) &&
         statement.parameters.empty() && !statement.type.present() &&
         statement.values[0].kind == Expr::Kind::text;
}

void read_types(Compilation& compilation, Names& names, Module& module) {
  for (Statement& statement : module.statements) {
    if (statement.kind != Statement::Kind::type || !statement.type.called || statement.type.name != "csv")
      continue;
    if (names.find(statement.type, false)->builtin != nullptr) read_type(compilation, names, statement);
  }
}

std::vector<Value> read_entries(Compilation& compilation, const Names& names, const Symbol& symbol) {
  const std::size_t last = symbol.parameters.size();
  const csv::Columns columns = columns_of(compilation, names, symbol.declaration->values[0], last + 1,
                                          "one for each index, and then the value's");
  std::size_t count = 1;
  for (const Type& type : symbol.parameters) count *= type.size;
  constexpr std::size_t none = SIZE_MAX;
  std::vector<std::size_t> row_of(count, none);
  std::vector<Value> entries(count);
  for (std::size_t row = 0; row < columns.rows(); ++row) {
    const std::size_t entry = symbol.entry_at(indices_in(columns, row, symbol, names));
    if (const std::size_t earlier = std::exchange(row_of[entry], row); earlier != none) {
      columns.fail(row, 0, "repeated-row",
                   fmt::format("row {} has already given '{}'{}", columns.row_number(earlier),
                               columns.heading(last), describe_entry(columns, symbol, entry)),
                   {{"it is first given here", columns.place(earlier, 0).origin()}});
    }
    entries[entry] = value_in(columns, row, last, symbol.type, names);
  }
  if (const auto missing = std::ranges::find(row_of, none); missing != row_of.end()) {
    columns.fail_whole("missing-row", fmt::format("has no row{}, so column '{}' gives it no value",
                                                  describe_entry(columns, symbol, missing - row_of.begin()),
                                                  columns.heading(last)));
  }
  return entries;
}

std::vector<std::vector<ir::Value>> read_tuples(Compilation& compilation, const Names& names,
                                                const Symbol& symbol) {
  const csv::Columns columns = columns_of(compilation, names, symbol.declaration->values[0],
                                          symbol.parameters.size(), "one for each index");
  std::vector<std::vector<ir::Value>> tuples;
  for (std::size_t row = 0; row < columns.rows(); ++row)
    tuples.push_back(indices_in(columns, row, symbol, names));
  return tuples;
}

}  // namespace fmdp::frontend::language
