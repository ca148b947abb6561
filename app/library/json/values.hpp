// The pieces of results.hpp that policy files and `play` need too. Each reads back as it was written.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "app/library/json/field.hpp"
#include "fmdp/result.hpp"

namespace fmdp::app {

// JSON holds only Unicode, so other bytes become U+FFFD.
Json text_json(const std::string& text);

// Null where it is unknown or not finite.
Json figure_json(std::optional<double> number);

Json result_json(const SolveResult& result);

template <typename Items, typename Write>
Json array_json(const Items& items, Write write) {
  Json result = Json::array();
  for (const auto& item : items) result.push_back(write(item));
  return result;
}

}  // namespace fmdp::app
