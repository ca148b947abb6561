// The XML messages of the rddlsim protocol.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "fmdp/error.hpp"

namespace fmdp::play {

struct Fluent {
  std::string name;
  std::vector<std::string> arguments;
  std::string value;
};

struct SessionInit {
  static constexpr std::string_view tag = "session-init";
  std::string task;  // RDDL text.
  int rounds = 0;
  std::optional<double> seconds_allowed;
};

struct RoundInit {
  static constexpr std::string_view tag = "round-init";
};

struct Turn {
  static constexpr std::string_view tag = "turn";
  std::vector<Fluent> fluents;  // The others are at their default.
  std::optional<double> seconds_left;
};

struct RoundEnd {
  static constexpr std::string_view tag = "round-end";
  double reward = 0;
  std::optional<int> turns_used;
  std::optional<double> seconds_left;
};

struct SessionEnd {
  static constexpr std::string_view tag = "session-end";
  std::optional<double> total_reward;
};

using ServerMessage = std::variant<SessionInit, RoundInit, Turn, RoundEnd, SessionEnd>;

// Trusts nothing in the text. Throws `protocol_error`.
ServerMessage read_message(std::string_view xml);

// Fault::io, for a server that breaks the protocol; `complaint` follows the words "the server".
Error protocol_error(const std::string& complaint);

std::string session_request(const std::string& instance, const std::string& client);
std::string round_request();
std::string actions_message(const std::vector<Fluent>& actions);

}  // namespace fmdp::play
