#include "ir/variable.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ir/from_chars.hpp"

namespace fmdp::ir {
namespace {

std::optional<double> real_in(std::string_view text) {
  double number = 0;
  const auto [end, error] = from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

// A simulator's own sums stray from the labels by rounding, perhaps in single precision.
std::optional<Value> nearest_real(const std::vector<std::string>& labels, std::string_view text) {
  constexpr double tolerance = 1e-6;
  const std::optional<double> wanted = real_in(text);
  if (!wanted) return std::nullopt;
  const auto number = [](const std::string& label) { return real_in(label).value_or(NAN); };
  const auto nearest = std::ranges::min_element(
      labels, {}, [&](const std::string& label) { return std::abs(number(label) - *wanted); });
  const double size = std::max(std::abs(number(labels.front())), std::abs(number(labels.back())));
  if (!(std::abs(number(*nearest) - *wanted) <= tolerance * size)) return std::nullopt;
  return static_cast<Value>(nearest - labels.begin());
}

}  // namespace

Domain Domain::integer(std::int64_t lowest, std::int64_t highest) {
  return {Kind::integer, static_cast<Value>(highest - lowest + 1), lowest, nullptr};
}

Domain Domain::enumeration(std::vector<std::string> labels) {
  const auto size = static_cast<Value>(labels.size());
  return {Kind::enumeration, size, 0, std::make_shared<const std::vector<std::string>>(std::move(labels))};
}

Domain Domain::reals(const std::vector<double>& numbers) {
  std::vector<std::string> labels;
  labels.reserve(numbers.size());
  for (const double number : numbers) labels.push_back(fmt::format("{}", number));
  Domain domain = enumeration(std::move(labels));
  domain.has_real_labels = true;
  return domain;
}

std::string Domain::label(Value value) const {
  if (kind == Kind::boolean) return value != 0 ? "true" : "false";
  return kind == Kind::integer ? std::to_string(lowest + value) : (*labels)[value];
}

std::optional<Value> Domain::find(std::string_view text) const {
  if (has_real_labels) return nearest_real(*labels, text);
  if (kind == Kind::integer) {
    std::int64_t parsed = 0;
    const auto [end, error] = from_chars(text.data(), text.data() + text.size(), parsed);
    const bool valid = error == std::errc() && end == text.data() + text.size();
    if (valid && parsed >= lowest && parsed < lowest + size) return static_cast<Value>(parsed - lowest);
    return std::nullopt;
  }
  for (Value value = 0; value < size; ++value) {
    if (kind == Kind::boolean ? label(value) == text : (*labels)[value] == text) return value;
  }
  return std::nullopt;
}

}  // namespace fmdp::ir
