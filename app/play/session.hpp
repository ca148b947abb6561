// One competition session: fetch the task, solve it, and play every round.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "app/play/connection.hpp"
#include "app/play/rounds.hpp"
#include "fmdp/solve.hpp"

namespace fmdp::play {

struct SessionOptions {
  std::string instance;
  std::string client = "fmdp";
  ConnectionOptions connection;
  CompileOptions compile;
  // Its time, 60 s if unset, is cut to what the server can spare. Its `cancel` and `progress` serve the whole
  // session.
  SolveOptions solve;
};

struct Session {
  std::vector<Diagnostic> warnings;  // About the task.
  int rounds_offered = 0;
  std::vector<double> returns;  // Of the rounds that ended, whole or cut short.
  std::optional<double> server_total;
  std::size_t hurried_steps = 0;  // Where time was short, and the first legal action replaced the policy's.
  std::optional<Error> failure;   // Why the session stopped before the server ended it.
  std::vector<Round> rounds;      // One for each of `returns`.
  // What the server plays, which is not always what the task says. Unset until the task is compiled.
  std::optional<int> horizon;
  std::optional<double> discount;
};

Session play_session(const SessionOptions& options);

}  // namespace fmdp::play
