#include <doctest/doctest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "app/play/results.hpp"
#include "tests/play/scripts.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::play {
namespace {

TEST_CASE("a round is played optimally, in the dialect of either server") {
  bool gym = false;
  SUBCASE("rddlsim") {}
  SUBCASE("pyRDDLGym") { gym = true; }
  const Framing framing = gym ? Framing::newlines : Framing::nul;
  const std::string right = observed("pressed", "right", "true");
  const std::string both = right + observed("pressed", "left", "true");
  const std::string high = gym ? observed("setting", "", "high") : observed("setting", nullptr, "@High");
  // pyRDDLGym's times mean nothing.
  const double time = gym ? 0 : 1e6;
  // It also plays one step less than the horizon.
  const std::string task = gym ? replaced(relay_task(), "horizon = 4", "horizon = 5") : relay_task();
  MockServer server(framing, replying({{session_init(task, 1, time)},
                                       {round_init, turn_with("", time)},
                                       {turn_with(right, time)},
                                       {turn_with(both, time)},
                                       {turn_with(both + high, time)},
                                       {round_end(16.75, gym ? 5 : 4, time), session_end(16.75)}}));
  const Session session = play_session(options_for(server, gym ? framing : Framing::automatic));

  CHECK_FALSE(session.failure);
  CHECK(session.returns == std::vector{16.75});
  CHECK(session.server_total == 16.75);
  CHECK(session.rounds.at(0).turns == 4);
  CHECK(session.rounds.at(0).ending == Ending::horizon);
  const char* low = gym ? "low" : "@low";
  const auto& sent = server.transcript();
  REQUIRE(sent.size() == 6);
  CHECK(sent[2] == relay_answer("right", low));
  CHECK(sent[3] == relay_answer("left", low));
  CHECK(sent[4] == relay_answer(nullptr, gym ? "High" : "@High"));
  CHECK(sent[5] == relay_answer(nullptr, low));  // On the last step, @High would only cost.
}

TEST_CASE("a server that answers to newlines is never sent a NUL byte") {
  MockServer server(Framing::newlines,
                    replying({{relay_init(1)}, {round_init, round_end(1), session_end(1)}}));
  CHECK_FALSE(play_session(options_for(server, Framing::automatic)).failure);
  for (const std::string& message : server.transcript()) CHECK(message.find('\0') == std::string::npos);
}

TEST_CASE("a message may arrive a byte at a time") {
  MockServer server(Framing::nul, [](MockServer& self) {
    self.receive();
    for (const char byte : relay_init(1) + '\0') self.write({&byte, 1});
    replying({{round_init, round_end(2), session_end(2)}})(self);
  });
  CHECK(play_session(options_for(server)).returns == std::vector{2.0});
}

TEST_CASE("rounds and the session may end early") {
  MockServer server(Framing::nul, replying({{relay_init(5)},
                                            {round_init, turn_with("")},
                                            {round_end(1)},
                                            {round_init, turn_with("")},
                                            {round_end(4), session_end(5)}}));
  const Session session = play_session(options_for(server));
  CHECK(nlohmann::json::parse(session_line(session)) == nlohmann::json::parse(R"({
      "mean": null, "stderr": null, "rounds": 2, "rounds_offered": 5, "returns": [1, 4], "total": 5,
      "server_total": 5, "hurried_steps": 0, "rounds_cut_short": 2, "turns": [1, 1],
      "endings": ["unexplained", "unexplained"], "horizon": 4, "discount": 1})"));
  CHECK(server.transcript().at(4) == relay_answer("right", "@low"));  // The count of steps began again.
}

TEST_CASE("with no time left, the action is still legal") {
  MockServer server(
      Framing::nul,
      replying({{relay_init(1)}, {round_init, turn_with("", -1)}, {round_end(0), session_end(0)}}));
  CHECK(play_session(options_for(server)).hurried_steps == 1);
  CHECK(server.transcript().at(2) == relay_answer(nullptr, "@low"));
}

TEST_CASE("a server that goes away leaves the rounds so far") {
  MockServer server(Framing::nul,
                    replying({{relay_init(3)}, {round_init, round_end(7)}, {round_init, turn_with("")}}));
  const Session session = play_session(options_for(server));
  check_failure(session, Fault::io, "closed the connection");
  CHECK(session.returns == std::vector{7.0});
}

TEST_CASE("a server that hangs up at once may not know the instance") {
  MockServer server(Framing::nul, replying({{}}));
  check_failure(play_session(options_for(server)), Fault::io, "no instance named 'relay_1'");
}

TEST_CASE("a silent server is given up on") {
  MockServer server(Framing::nul, replying({{}, {}}));
  SessionOptions options = options_for(server);
  options.connection.timeout = 0.3;
  check_failure(play_session(options), Fault::io, "did not answer within 0.3 s");
}

TEST_CASE("an absent server is reported with its address") {
  // The port is ours, but nothing listens on it.
  asio::io_context io;
  const asio::ip::tcp::socket reserved(io, {asio::ip::address_v4::loopback(), 0});
  const Session session = play_session({.connection = {.port = reserved.local_endpoint().port()}});
  check_failure(session, Fault::io, "cannot connect to 127.0.0.1:");
  CHECK(nlohmann::json::parse(session_line(session))["mean"].is_null());
}

TEST_CASE("an interrupt keeps the rounds so far") {
  std::atomic<bool> cancel = false;
  MockServer server(Framing::nul, [&](MockServer& self) {
    replying({{relay_init(2)}, {round_init, round_end(3)}, {}})(self);
    cancel = true;
    self.receive();
  });
  SessionOptions options = options_for(server);
  options.solve.budget.cancel = &cancel;
  const Session session = play_session(options);
  check_failure(session, Fault::interrupted, "interrupted");
  CHECK(session.returns == std::vector{3.0});
}

TEST_CASE("a server that breaks the protocol is named as the cause") {
  const std::vector<std::pair<std::string, const char*>> cases{
      {turn_with(observed("pressed", "middle", "true")), "'pressed(middle)', which is not a state fluent"},
      {turn_with(observed("setting", nullptr, "@loud")), "'@loud', which is not a value of 'setting'"},
      {round_init, "sent <round-init> in place of <round-end>"}};
  for (const auto& each : cases) {
    MockServer server(Framing::nul, replying({{relay_init(1)}, {round_init, each.first}}));
    check_failure(play_session(options_for(server)), Fault::io, each.second);
  }
}

TEST_CASE("a message past the size limit is refused") {
  MockServer server(Framing::nul, replying({{relay_init(1)}}));
  SessionOptions options = options_for(server);
  options.connection.most_message_bytes = 100;
  check_failure(play_session(options), Fault::limit, "more than 100 bytes");
}

CORPUS_TEST_CASE("the first round of a session recorded from rddlsim is played in the same words") {
  const std::string path = testing::corpus_path("protocol/rddlsim-session.jsonl");
  std::vector<std::string> requests;
  std::vector<std::vector<std::string>> replies;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    const auto entry = nlohmann::json::parse(line);
    if (entry.contains("client")) {
      requests.push_back(entry["client"]);
      replies.emplace_back();
    } else {
      replies.back().push_back(entry["server"]);
    }
  }
  MockServer server(Framing::nul, replying(replies));
  SessionOptions options = options_for(server);
  options.instance = "lamps_inst_mdp__1";
  CHECK(play_session(options).returns == std::vector{5.0});
  for (std::size_t i = 0; i < 6; ++i) CHECK(server.transcript().at(i) == requests.at(i));
}

}  // namespace
}  // namespace fmdp::play
