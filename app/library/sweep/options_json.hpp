// The options that decide a row's result, under the names of their flags. Limits and threads are not among
// them.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "app/library/json/field.hpp"
#include "fmdp/solve.hpp"

namespace fmdp::app::sweep {

Json options_json(const CompileOptions& compile, const SolveOptions& solve);
void read_options(const Json& json, CompileOptions& compile, SolveOptions& solve);

template <typename Item>
Json json_or_null(const std::optional<Item>& item) {
  return item ? Json(*item) : Json();
}

template <typename Item>
std::optional<Item> unless_null(const Json& json) {
  return json.is_null() ? std::nullopt : std::optional(json.get<Item>());
}

}  // namespace fmdp::app::sweep
