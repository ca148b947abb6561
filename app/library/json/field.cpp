#include "app/library/json/field.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>

namespace fmdp::app {

bool Field::is_null() const { return json_->is_null(); }
bool Field::is_array() const { return json_->is_array(); }

bool Field::has(const char* key) const {
  require(json_->is_object(), "must be an object");
  const auto found = json_->find(key);
  return found != json_->end() && !found->is_null();
}

Field Field::operator[](const char* key) const& {
  if (!has(key)) Field(*json_, this, key, 0).fail("is missing");
  return {*json_->find(key), this, key, 0};
}

std::size_t Field::size() const {
  require(is_array(), "must be an array");
  return json_->size();
}

Field Field::at(std::size_t position) const& {
  require(position < size(), "is too short");
  return {(*json_)[position], this, nullptr, position};
}

bool Field::boolean() const {
  require(json_->is_boolean(), "must be true or false");
  return json_->get<bool>();
}

const std::string& Field::text() const {
  require(json_->is_string(), "must be a string");
  return json_->get_ref<const std::string&>();
}

double Field::number() const {
  if (json_->is_number()) return json_->get<double>();
  if (json_->is_string()) {
    if (text() == "inf") return std::numeric_limits<double>::infinity();
    if (text() == "-inf") return -std::numeric_limits<double>::infinity();
    if (text() == "nan") return std::numeric_limits<double>::quiet_NaN();
  }
  fail("must be a number");
}

double Field::number(double low, double high) const {
  const double result = number();
  if (!(result >= low && result <= high)) fail(fmt::format("must be between {} and {}", low, high));
  return result;
}

std::int64_t Field::integer(std::int64_t low, std::int64_t high) const {
  if (json_->is_number()) {
    const auto result = json_->get<double>();
    if (result == std::floor(result) && std::abs(result) <= 0x1p53) {
      const auto whole = static_cast<std::int64_t>(result);
      if (whole >= low && whole <= high) return whole;
    }
  }
  fail(fmt::format("must be a whole number from {} to {}", low, high));
}

int Field::count() const { return static_cast<int>(integer(0, std::numeric_limits<int>::max())); }

std::size_t Field::below(std::size_t size) const { return integer(0, static_cast<std::int64_t>(size) - 1); }

std::optional<double> Field::optional_number(const char* key) const {
  if (!has(key)) return std::nullopt;
  return (*this)[key].number();
}

Value Field::value() const {
  constexpr std::int64_t largest = std::int64_t{1} << 53U;
  if (json_->is_boolean()) return boolean();
  if (json_->is_string()) return text();
  require(json_->is_number(), "must be true, false, a number or a string");
  // The values of a real are labels.
  if (number() != std::floor(number()) || std::abs(number()) > largest) return fmt::format("{}", number());
  return integer(-largest, largest);
}

Assignment Field::assignment() const {
  require(json_->is_object(), "must be an object that maps names to values");
  Assignment result;
  for (const auto& [name, each] : json_->get_ref<const Json::object_t&>()) {
    result.emplace_hint(result.end(), name, Field(each, this, name.c_str(), 0).value());
  }
  return result;
}

std::string Field::path() const {
  if (parent_ == nullptr) return "";
  const std::string above = parent_->path();
  if (key_ == nullptr) return fmt::format("{}[{}]", above, position_);
  return fmt::format("{}{}{:.200}", above, above.empty() ? "" : ".", key_);
}

void Field::fail(const std::string& problem) const {
  const std::string subject = parent_ == nullptr ? "the JSON value" : "'" + path() + "'";
  throw Error(Fault::input, "bad-field", subject + " " + problem);
}

std::shared_ptr<const Json> parse_json(std::string_view text) {
  try {
    return std::make_shared<const Json>(Json::parse(text));
  } catch (const Json::parse_error& error) {
    // The library's own message quotes the token, which may be a table of many megabytes.
    throw Error(Fault::input, "bad-json",
                error.byte > text.size() ? "the JSON is cut short"
                                         : fmt::format("this is not valid JSON, at byte {}", error.byte));
  } catch (const Json::out_of_range&) {
    throw Error(Fault::input, "bad-json", "the JSON holds a number that is too large");
  }
}

}  // namespace fmdp::app
