#include "frontend/tables/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "frontend/common/encoding.hpp"
#include "ir/from_chars.hpp"

namespace fmdp::frontend::tables {
namespace {

// A label and its place in the index, in steps of work.
constexpr double work_per_label = 12;

bool is_digit(char symbol) { return symbol >= '0' && symbol <= '9'; }

std::optional<double> finite_number_in(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = ir::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(number)) return std::nullopt;
  return number;
}

}  // namespace

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 60;
  if (text.empty()) return "nothing";
  std::size_t end = std::min(text.size(), longest);
  while (end < text.size() && is_continuation_byte(text[end])) ++end;
  return fmt::format("'{}{}'", decode_text(text.substr(0, end)), end < text.size() ? "..." : "");
}

std::string describe_count(std::size_t needed, std::size_t found) {
  return fmt::format("this needs {} number{}, but has {}", needed, needed == 1 ? "" : "s", found);
}

bool is_numeral(std::string_view text) { return !text.empty() && std::ranges::all_of(text, is_digit); }

bool starts_like_number(std::string_view text) {
  return !text.empty() && (is_digit(text[0]) || text[0] == '+' || text[0] == '-' || text[0] == '.');
}

double read_number(Compilation& compilation, const Word& word) {
  if (const std::optional<double> number = finite_number_in(word.text)) return *number;
  const bool has_comma = word.text.find(',') != std::string_view::npos;
  compilation.diagnostics().fail(
      "syntax",
      fmt::format("expected a finite number, but found {}{}", quote(word.text),
                  has_comma ? "; write decimals with a point, and only spaces between numbers" : ""),
      word.location);
}

double read_probability(Compilation& compilation, const Word& word) {
  const double number = read_number(compilation, word);
  if (number >= 0 && number <= 1 + row_tolerance) return number;
  compilation.diagnostics().fail("invalid-distribution",
                                 fmt::format("the probability {} is outside [0, 1]", number), word.location);
}

double read_discount(Compilation& compilation, const Word& word) {
  const double number = read_number(compilation, word);
  if (number >= 0 && number <= 1) return number;
  compilation.diagnostics().fail("invalid-discount", "the discount must lie in [0, 1]", word.location);
}

ir::Value read_domain_size(Compilation& compilation, const Word& word) {
  const double size = is_numeral(word.text) ? finite_number_in(word.text).value_or(HUGE_VAL) : 0;
  if (size < 1) {
    compilation.diagnostics().fail(
        "syntax", fmt::format("expected a count of at least 1, but found {}", quote(word.text)),
        word.location);
  }
  compilation.require(Limit::domain_size, size, word.location);
  return static_cast<ir::Value>(size);
}

std::string read_name(Compilation& compilation, const Word& word) {
  const auto is_barred = [](unsigned char symbol) { return symbol <= ' ' || symbol == ','; };
  // XML's character references can spell what is not text.
  if (word.text.empty() || word.text == "*" || word.text == "-" || word.text == ":" ||
      std::ranges::any_of(word.text, is_barred) || decode_text(word.text) != word.text) {
    compilation.diagnostics().fail(
        "syntax", fmt::format("expected a name without spaces or commas, but found {}", quote(word.text)),
        word.location);
  }
  return std::string(word.text);
}

Values Values::counted(Compilation& compilation, const Word& count, std::string_view prefix) {
  const ir::Value size = read_domain_size(compilation, count);
  Values values;
  values.domain_ = ir::Domain::integer(0, size - 1);
  if (prefix.empty()) return values;
  std::vector<std::string> labels;
  for (ir::Value value = 0; value < size; ++value) {
    compilation.work(count.location, work_per_label);
    labels.push_back(fmt::format("{}{}", prefix, value));
  }
  values.domain_ = ir::Domain::enumeration(std::move(labels));
  for (ir::Value value = 0; value < size; ++value) {
    compilation.light_work(count.location);
    values.positions_.emplace((*values.domain_.labels)[value], value);
  }
  return values;
}

Values Values::named(Compilation& compilation, std::span<const Word> names) {
  std::vector<std::string> labels;
  for (const Word& name : names) {
    compilation.require(Limit::domain_size, static_cast<double>(labels.size() + 1), name.location);
    compilation.work(name.location, work_per_label);
    labels.push_back(read_name(compilation, name));
  }
  Values values;
  values.takes_positions_ = std::ranges::none_of(labels, is_numeral);
  values.domain_ = ir::Domain::enumeration(std::move(labels));
  for (ir::Value value = 0; value < values.domain_.size; ++value) {
    const Word& name = names[value];
    compilation.light_work(name.location);
    if (values.positions_.emplace((*values.domain_.labels)[value], value).second) continue;
    compilation.diagnostics().fail("duplicate-name", fmt::format("{} is listed twice", quote(name.text)),
                                   name.location);
  }
  return values;
}

ir::Value Values::find(Compilation& compilation, const Word& word, std::string_view variable) const {
  std::string advice;
  if (takes_positions_ && is_numeral(word.text)) {
    const double position = finite_number_in(word.text).value_or(HUGE_VAL);
    if (position < domain_.size) return static_cast<ir::Value>(position);
  } else if (const auto found = positions_.find(word.text); found != positions_.end()) {
    return found->second;
  } else if (domain_.labels) {
    advice = did_you_mean(word.text, *domain_.labels);
  }
  if (takes_positions_ && (!domain_.labels || is_numeral(word.text)))
    advice = fmt::format("; they are numbered from 0 to {}", domain_.size - 1);
  compilation.diagnostics().fail(
      "unknown-value",
      fmt::format("expected a value of {}, but found {}{}", variable, quote(word.text), advice),
      word.location);
}

}  // namespace fmdp::frontend::tables
