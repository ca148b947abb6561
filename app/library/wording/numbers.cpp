#include "app/library/wording/numbers.hpp"

#include <fmt/core.h>

#include <cmath>

#include "ir/from_chars.hpp"

namespace fmdp::app {
namespace {

// `direction` is 1 for up and −1 for down.
std::string rounded_towards(double number, double direction) {
  if (!std::isnormal(number)) return figure(number);
  const std::string nearest = figure(number);
  double shown = number;
  ir::from_chars(nearest.data(), nearest.data() + nearest.size(), shown);
  if ((shown - number) * direction >= 0) return figure(number);
  const double last_digit = std::pow(10, std::floor(std::log10(std::abs(number))) - 5);
  return figure(shown + direction * last_digit);
}

}  // namespace

std::string figure(double number) { return fmt::format("{:.6g}", number == 0 ? 0 : number); }
std::string figure_down(double number) { return rounded_towards(number, -1); }
std::string figure_up(double number) { return rounded_towards(number, 1); }

std::string standard_error_text(double error) { return fmt::format("  (standard error {:.3g})", error); }

std::string duration_text(double seconds) {
  if (seconds < 0.9995e-6) return fmt::format("{:.0f} ns", seconds * 1e9);
  if (seconds < 0.9995e-3) return fmt::format("{:.3g} µs", seconds * 1e6);
  if (seconds < 0.9995) return fmt::format("{:.3g} ms", seconds * 1e3);
  return fmt::format("{:.1f} s", seconds);
}

std::string counted(std::size_t count, const char* noun) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace fmdp::app
