#include "app/cli/axes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <optional>

#include "app/cli/options.hpp"

namespace fmdp::cli {
namespace {

// Ranges count in decimal, so that 0.1..0.3:0.1 ends in 0.3.
struct Decimal {
  std::string digits;  // With any sign, and without the point.
  std::size_t places = 0;
};

std::optional<Decimal> read_decimal(std::string text) {
  const std::size_t point = text.find('.');
  const std::size_t places = point == std::string::npos ? 0 : text.size() - point - 1;
  if (point != std::string::npos) text.erase(point, 1);
  const std::size_t start = text.starts_with('-') ? 1 : 0;
  if (text.size() == start || text.find_first_not_of("0123456789", start) != std::string::npos)
    return std::nullopt;
  return Decimal{text, places};
}

std::string decimal_text(std::int64_t units, std::size_t places) {
  std::string text = fmt::format("{:0{}}", std::abs(units), places + 1);
  text.insert(text.size() - places, ".");
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return units < 0 ? "-" + text : text;
}

// False where the item is no range, such as ../prices.csv.
bool add_range(const std::string& item, const std::string& option, std::vector<std::string>& values) {
  const std::size_t dots = item.find("..");
  const std::optional<Decimal> first = read_decimal(item.substr(0, dots));
  if (dots == std::string::npos || !first) return false;
  const std::size_t colon = item.find(':');
  const bool has_step = colon != std::string::npos;
  const std::optional<Decimal> last = read_decimal(item.substr(0, colon).substr(dots + 2));
  const std::optional<Decimal> step = read_decimal(has_step ? item.substr(colon + 1) : "1");
  if (!last || !step) reject_value(option, "a range such as 2..4 or 0..1:0.25", item);
  const std::size_t places = std::max({first->places, last->places, step->places});
  if (places > 0 && !has_step) reject_value(option, "a range of reals with a step, such as 0..1:0.25", item);

  const auto units = [&](const Decimal& number) {
    const std::string digits = number.digits + std::string(places - number.places, '0');
    if (digits.size() > 18) reject_value(option, "a range with fewer digits", item);
    return static_cast<std::int64_t>(std::stoll(digits));
  };
  const std::int64_t from = units(*first), to = units(*last), by = units(*step);
  if (from > to || by <= 0) reject_value(option, "a range that rises", item);
  if (values.size() + (to - from) / by >= app::sweep::most_settings)
    reject_value(option, "at most a million values", item);
  for (std::int64_t value = from; value <= to; value += by) values.push_back(decimal_text(value, places));
  return true;
}

std::string without_outer_spaces(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(' ') + 1 - first);
}

}  // namespace

app::sweep::Axis parse_axis(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos)
    reject_value("--over", "NAME=VALUES, such as p=4,9 or L=2..4", text);
  app::sweep::Axis axis{without_outer_spaces(text.substr(0, equals))};
  const std::string option = "--over " + axis.name;
  std::vector<std::string> items(1);
  bool is_quoted = false;
  for (const char each : text.substr(equals + 1)) {
    is_quoted = is_quoted != (each == '"');
    if (each == ',' && !is_quoted) {
      items.emplace_back();
    } else {
      items.back() += each;
    }
  }
  if (is_quoted) reject_value(option, "quotes in pairs", text.substr(equals + 1));
  for (const std::string& spaced : items) {
    const std::string item = without_outer_spaces(spaced);
    if (item.starts_with('"') && item.ends_with('"')) {
      axis.values.push_back(item.substr(1, item.size() - 2));
    } else if (!add_range(item, option, axis.values)) {
      axis.values.push_back(item);
    }
  }
  return axis;
}

}  // namespace fmdp::cli
