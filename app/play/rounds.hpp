// Whether a round was whole. No server says why a round ended, or sends its last state.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "app/play/messages.hpp"

namespace fmdp::play {

enum class Ending { horizon, terminal, out_of_time, refused, unexplained };

std::string_view name(Ending ending);  // As in JSON.

struct Round {
  std::int64_t turns = 0;  // That the server carried out.
  Ending ending = Ending::horizon;

  bool is_whole() const { return ending == Ending::horizon || ending == Ending::terminal; }
};

class Referee {
 public:
  // `task` is RDDL that compiles.
  Referee(std::optional<int> horizon, std::string_view task);

  // `answers` is how many actions the client sent.
  Round judge(const RoundEnd& end, std::int64_t answers) const;

 private:
  std::optional<int> horizon_;
  bool may_terminate_;
};

}  // namespace fmdp::play
