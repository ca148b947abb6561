// Places as the protocol counts them: lines from 0, and UTF-16 units within a line.
#pragma once

#include <cstdint>
#include <nlohmann/json_fwd.hpp>

namespace fmdp::lsp {

struct Position {
  std::uint32_t line = 0;
  std::uint32_t character = 0;
};

struct Range {
  Position start;
  Position end;
};

// Reading throws a JSON exception for what is no position. Numbers out of range are clamped.
void from_json(const nlohmann::json& json, Position& position);
void from_json(const nlohmann::json& json, Range& range);
void to_json(nlohmann::json& json, const Position& position);
void to_json(nlohmann::json& json, const Range& range);

}  // namespace fmdp::lsp
