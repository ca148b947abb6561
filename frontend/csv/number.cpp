#include "frontend/csv/number.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "ir/from_chars.hpp"

namespace fmdp::frontend::csv {
namespace {

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(std::min(text.find_first_not_of(' ', prefix.size()), text.size()));
  return true;
}

bool take_suffix(std::string_view& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.remove_suffix(suffix.size());
  text = text.substr(0, text.find_last_not_of(' ') + 1);
  return true;
}

void take_currency(std::string_view& text) {
  for (const std::string_view sign : {"$", "€", "£", "¥"}) {
    if (take_prefix(text, sign) || take_suffix(text, sign)) return;
  }
}

// Whether it is negative.
bool take_sign(std::string_view& text) {
  take_currency(text);
  const bool in_brackets = text.ends_with(')') && take_prefix(text, "(") && take_suffix(text, ")");
  const bool is_negative = in_brackets || take_prefix(text, "-") || take_prefix(text, "−");
  if (!is_negative) take_prefix(text, "+");
  take_currency(text);
  return is_negative;
}

bool all_digits(std::string_view text) {
  return std::ranges::all_of(text, [](char each) { return each >= '0' && each <= '9'; });
}

// The digits of a whole number, which may be in groups of three.
std::optional<std::string> ungrouped(std::string_view text) {
  const std::size_t first = text.find_first_of(".,' ");
  if (first == std::string_view::npos)
    return all_digits(text) ? std::optional<std::string>(text) : std::nullopt;
  if (first == 0 || first > 3 || text[0] == '0' || (text.size() - first) % 4 != 0) return std::nullopt;
  std::string digits(text.substr(0, first));
  for (std::size_t at = first; at < text.size(); at += 4) {
    if (text[at] != text[first]) return std::nullopt;
    digits += text.substr(at + 1, 3);
  }
  return all_digits(digits) ? std::optional(digits) : std::nullopt;
}

// Through text, so that 15% has the same bits as 0.15.
std::optional<double> times_power_of_ten(const std::string& digits, long exponent) {
  const std::string text = digits + "e" + std::to_string(exponent);
  double value = 0;
  const bool fits = ir::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc();
  return fits ? std::optional(value) : std::nullopt;
}

std::optional<long> take_exponent(std::string_view& text) {
  const std::size_t at = text.find_first_of("eE");
  if (at == std::string_view::npos) return 0;
  std::string_view digits = text.substr(at + 1);
  text = text.substr(0, at);
  if (digits.starts_with('+')) digits.remove_prefix(1);
  int exponent = 0;
  const auto [end, error] = ir::from_chars(digits.data(), digits.data() + digits.size(), exponent);
  return error == std::errc() && end == digits.data() + digits.size() ? std::optional(exponent)
                                                                      : std::nullopt;
}

}  // namespace

std::optional<Number> read_number(std::string_view text) {
  const double sign = take_sign(text) ? -1 : 1;
  const long percent = take_suffix(text, "%") ? 2 : 0;
  const std::size_t length = text.size();
  const std::optional<long> exponent = take_exponent(text);

  std::size_t mark = text.find_last_of(".,");
  if (mark != std::string_view::npos && text.find(text[mark]) != mark) mark = std::string_view::npos;
  const bool has_mark = mark != std::string_view::npos;
  const std::string_view before = text.substr(0, mark), after = has_mark ? text.substr(mark + 1) : "";
  const std::optional<std::string> whole = ungrouped(before);
  if (!exponent || !whole || !all_digits(after)) return std::nullopt;
  const std::string digits = *whole + std::string(after);
  const std::optional<double> value = times_power_of_ten(digits, *exponent - percent - std::ssize(after));
  if (!value) return std::nullopt;

  Number number{sign * *value + 0.0};
  if (const std::size_t group = before.find_first_of(".,"); group != std::string_view::npos)
    number.group_mark = before[group];
  if (!has_mark) return number;
  const bool is_doubtful = text.size() == length && ungrouped(text);
  (is_doubtful ? number.doubtful_mark : number.decimal_mark) = text[mark];
  number.grouped = sign * times_power_of_ten(digits, -percent).value_or(NAN);
  return number;
}

void Marks::observe(const Number& number) {
  if (number.decimal_mark != 0) seen_ |= number.decimal_mark == '.' ? decimal_point : decimal_comma;
  if (number.group_mark != 0) seen_ |= number.group_mark == '.' ? grouping_point : grouping_comma;
}

// A decimal point elsewhere does not make a comma a mark of thousands, as a sheet may be typed in both ways.
std::optional<double> Marks::settle(const Number& number) const {
  const unsigned english = decimal_point | grouping_comma, continental = decimal_comma | grouping_point;
  const bool is_point = number.doubtful_mark == '.';
  if (seen_ == 0 || ((seen_ & english) != 0 && (seen_ & continental) != 0)) return std::nullopt;
  if ((seen_ & (is_point ? english : continental)) != 0) return number.value;
  if ((seen_ & (is_point ? grouping_point : grouping_comma)) != 0) return number.grouped;
  return std::nullopt;
}

}  // namespace fmdp::frontend::csv
