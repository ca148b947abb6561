#include "app/lsp/protocol/position.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace fmdp::lsp {

void from_json(const nlohmann::json& json, Position& position) {
  const auto count = [&](const char* key) {
    return static_cast<std::uint32_t>(std::clamp<double>(json.at(key).get<double>(), 0, INT32_MAX));
  };
  position = {count("line"), count("character")};
}

void from_json(const nlohmann::json& json, Range& range) {
  range = {json.at("start").get<Position>(), json.at("end").get<Position>()};
}

void to_json(nlohmann::json& json, const Position& position) {
  json = {{"line", position.line}, {"character", position.character}};
}

void to_json(nlohmann::json& json, const Range& range) {
  json = {{"start", range.start}, {"end", range.end}};
}

}  // namespace fmdp::lsp
