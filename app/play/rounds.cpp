#include "app/play/rounds.hpp"

#include <algorithm>
#include <array>
#include <cctype>

namespace fmdp::play {
namespace {

// Takes the next word or sign off the text, past any comments. Empty at the end.
std::string_view take_token(std::string_view& text) {
  for (;;) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
    if (!text.starts_with("//")) break;
    text.remove_prefix(std::min(text.find('\n'), text.size()));
  }
  const auto in_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; };
  const std::size_t length = std::ranges::find_if_not(text, in_word) - text.begin();
  const std::string_view token = text.substr(0, std::max<std::size_t>(length, 1));
  text.remove_prefix(token.size());
  return token;
}

// The text must tell, since a compiled model keeps terminal states only as absorbing ones.
bool declares_termination(std::string_view task) {
  for (std::string_view token = take_token(task); !token.empty(); token = take_token(task)) {
    std::string_view rest = task;
    if (token == "terminate-when") return true;
    if (token == "termination" && take_token(rest) == "{" && take_token(rest) != "}") return true;
    if (token == "terminal" && take_token(rest) == "=" && take_token(rest) != "=") return true;
  }
  return false;
}

}  // namespace

std::string_view name(Ending ending) {
  constexpr std::array names{"horizon", "terminal", "out-of-time", "refused", "unexplained"};
  return names.at(static_cast<std::size_t>(ending));
}

Referee::Referee(std::optional<int> horizon, std::string_view task)
    : horizon_(horizon), may_terminate_(declares_termination(task)) {}

Round Referee::judge(const RoundEnd& end, std::int64_t answers) const {
  const std::int64_t turns = end.turns_used ? *end.turns_used : answers;
  if (horizon_ && turns >= *horizon_) return {turns, Ending::horizon};
  // rddlsim ends the round at an action that it finds illegal, and does not count that turn.
  if (turns < answers) return {turns, Ending::refused};
  if (end.seconds_left && *end.seconds_left <= 0) return {turns, Ending::out_of_time};
  return {turns, may_terminate_ ? Ending::terminal : Ending::unexplained};
}

}  // namespace fmdp::play
