// Reading JSON that nobody vouches for. Each accessor checks the type and the range, and otherwise throws
// Fault::input with the path to the fault.
#pragma once

#include <cstdint>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "fmdp/model.hpp"

namespace fmdp::app {

using Json = nlohmann::json;

// Refers to its parent, so keep the parent alive.
class Field {
 public:
  explicit Field(const Json& json) : json_(&json) {}

  const Json& json() const { return *json_; }
  bool is_null() const;
  bool is_array() const;

  bool has(const char* key) const;  // And it is not null.
  Field operator[](const char* key) const&;
  Field operator[](const char* key) const&& = delete;
  std::size_t size() const;  // Of an array.
  Field at(std::size_t position) const&;
  Field at(std::size_t position) const&& = delete;

  bool boolean() const;
  const std::string& text() const;
  double number() const;  // Also reads "inf", "-inf" and "nan".
  double number(double low, double high) const;
  std::int64_t integer(std::int64_t low, std::int64_t high) const;
  int count() const;                          // From 0 to the largest int.
  std::size_t below(std::size_t size) const;  // A position among that many things.
  Assignment assignment() const;

  std::optional<double> optional_number(const char* key) const;

  template <typename Read>
  auto map(Read read) const {
    std::vector<std::invoke_result_t<Read, const Field&>> result;
    result.reserve(size());
    for (std::size_t i = 0; i < size(); ++i) result.push_back(read(at(i)));
    return result;
  }

  void require(bool condition, const char* problem) const {
    if (!condition) fail(problem);
  }
  // `problem` continues a sentence that starts with the path.
  [[noreturn]] void fail(const std::string& problem) const;

 private:
  Field(const Json& json, const Field* parent, const char* key, std::size_t position)
      : json_(&json), parent_(parent), key_(key), position_(position) {}

  std::string path() const;
  Value value() const;

  const Json* json_;
  const Field* parent_ = nullptr;
  const char* key_ = nullptr;  // Null within an array.
  std::size_t position_ = 0;
};

// Throws Fault::input with the code "bad-json".
std::shared_ptr<const Json> parse_json(std::string_view text);

}  // namespace fmdp::app
