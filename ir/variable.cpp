#include "ir/variable.hpp"

#include <algorithm>
#include <charconv>

namespace fmdp::ir {

Domain Domain::integer(std::int64_t lowest, std::int64_t highest) {
  return {Kind::integer, static_cast<Value>(highest - lowest + 1), lowest, nullptr};
}

Domain Domain::enumeration(std::vector<std::string> labels) {
  const auto size = static_cast<Value>(labels.size());
  return {Kind::enumeration, size, 0, std::make_shared<const std::vector<std::string>>(std::move(labels))};
}

std::string Domain::label(Value value) const {
  if (kind == Kind::boolean) return value != 0 ? "true" : "false";
  return kind == Kind::integer ? std::to_string(lowest + value) : (*labels)[value];
}

std::optional<Value> Domain::find(std::string_view text) const {
  if (kind == Kind::integer) {
    std::int64_t parsed = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), parsed);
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
