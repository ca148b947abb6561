// What a mock server says, and what it should hear.
#pragma once

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <fstream>
#include <sstream>

#include "app/library/io/base64.hpp"
#include "app/play/session.hpp"
#include "tests/play/mock_server.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::play {

using testing::MockServer;

inline std::string session_init(const std::string& task, int rounds, double milliseconds = 1080000) {
  return fmt::format(
      "<session-init><task>{}</task><num-rounds>{}</num-rounds><time-allowed>{}</time-allowed>"
      "</session-init>",
      app::encode_base64(task), rounds, milliseconds);
}

inline std::string relay_task() {
  std::ostringstream task;
  task << std::ifstream(testing::project_path("tests/play/relay.rddl")).rdbuf();
  return task.str();
}

inline std::string relay_init(int rounds, double milliseconds = 1080000) {
  return session_init(relay_task() + "\n\n" + relay_task() + "\n", rounds, milliseconds);
}

inline std::string replaced(std::string text, const std::string& old, const std::string& fresh) {
  return text.replace(text.find(old), old.size(), fresh);
}

inline std::string observed(const char* name, const char* argument, const char* value) {
  const std::string arguments =
      argument != nullptr ? fmt::format("<fluent-arg>{}</fluent-arg>", argument) : "";
  return fmt::format(
      "<observed-fluent><fluent-name>{}</fluent-name>{}<fluent-value>{}</fluent-value></observed-fluent>",
      name, arguments, value);
}

inline std::string turn_with(const std::string& fluents, double milliseconds = 1e6) {
  return fmt::format("<turn><time-left>{}</time-left>{}</turn>", milliseconds, fluents);
}

inline std::string round_end(double reward) {
  return fmt::format("<round-end><round-reward>{}</round-reward></round-end>", reward);
}

inline std::string round_end(double reward, int turns, double milliseconds = 1e6) {
  return fmt::format(
      "<round-end><round-reward>{}</round-reward><turns-used>{}</turns-used><time-left>{}</time-left></"
      "round-end>",
      reward, turns, milliseconds);
}

inline std::string session_end(double total) {
  return fmt::format("<session-end><total-reward>{}</total-reward></session-end>", total);
}

inline std::string relay_answer(const char* button, const char* level) {
  const std::string press = button == nullptr
                                ? ""
                                : fmt::format(
                                      "<action><action-name>press</action-name><action-arg>{}</action-arg>"
                                      "<action-value>true</action-value></action>",
                                      button);
  return fmt::format(
      R"(<?xml version="1.0" encoding="UTF-8"?><actions>{}<action><action-name>dial</action-name>)"
      "<action-value>{}</action-value></action></actions>",
      press, level);
}

// Each reply follows one message from the client.
inline auto replying(const std::vector<std::vector<std::string>>& replies) {
  return [replies](MockServer& server) {
    for (const auto& reply : replies) {
      server.receive();
      std::string joined;
      for (const std::string& message : reply) joined += message + server.terminator();
      server.write(joined);
    }
  };
}

inline SessionOptions options_for(const MockServer& server, Framing framing = Framing::nul) {
  return {.instance = "relay_1",
          .connection = {.port = server.port(), .framing = framing},
          .solve = {.method = Method::exact, .threads = 1}};
}

inline void check_failure(const Session& session, Fault fault, const char* cause) {
  const Error failure = session.failure.value_or(Error(Fault::internal, "", "no failure"));
  CHECK(failure.fault() == fault);
  CHECK(failure.what() == doctest::Contains(cause));
}

inline const std::string round_init = "<round-init/>";

}  // namespace fmdp::play
