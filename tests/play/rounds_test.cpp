#include <nlohmann/json.hpp>

#include "app/play/results.hpp"
#include "tests/play/scripts.hpp"

namespace fmdp::play {
namespace {

struct ScriptedRound {
  int answers;
  std::string end;
};

Session play_rounds(const std::string& task, const std::vector<ScriptedRound>& rounds, double total) {
  std::vector<std::vector<std::string>> replies{{session_init(task, 30)}};
  for (const ScriptedRound& round : rounds) {
    replies.push_back({round_init, turn_with("")});
    replies.insert(replies.end(), round.answers - 1, {turn_with("")});
    replies.push_back({round.end});
  }
  replies.back().push_back(session_end(total));
  MockServer server(Framing::nul, replying(replies));
  Session session = play_session(options_for(server));
  CHECK_FALSE(session.failure);
  return session;
}

std::string relay_until_high() {
  return replaced(replaced(relay_task(), "horizon = 4", "horizon = terminate-when (setting == @High)"),
                  "discount = 1.0", "discount = 0.9");
}

TEST_CASE("a round that the clock cut short counts in the total, and not in the mean") {
  const Session session =
      play_rounds(relay_task(), {{4, round_end(10, 4)}, {4, round_end(14, 4)}, {2, round_end(1, 2, -3)}}, 25);
  CHECK(nlohmann::json::parse(session_line(session)) == nlohmann::json::parse(R"({
      "mean": 12, "stderr": 2, "rounds": 3, "rounds_offered": 30, "returns": [10, 14, 1], "total": 25,
      "server_total": 25, "hurried_steps": 0, "rounds_cut_short": 1, "turns": [4, 4, 2],
      "endings": ["horizon", "horizon", "out-of-time"], "horizon": 4, "discount": 1})"));
  CHECK(app::plain_text(summarise(session)) ==
        "Mean return  12  (standard error 2)\n"
        "Rounds       3 of 30; 1 cut short, in the total but not in the mean\n"
        "Total        25  (the server counts 25)\n"
        "Cut short    round 3, with 1 after 2 turns: the server's time ran out\n"
        "Planned for  horizon 4, discount 1\n");
}

TEST_CASE("a round whose last step used up the time is whole") {
  CHECK(play_rounds(relay_task(), {{4, round_end(10, 4, -1)}}, 10).rounds.at(0).is_whole());
}

TEST_CASE("an action that the server does not count was refused, even the last") {
  const Session session = play_rounds(relay_task(), {{4, round_end(3, 3)}, {1, round_end(0, 0)}}, 3);
  const auto json = nlohmann::json::parse(session_line(session));
  CHECK(json["endings"] == nlohmann::json{"refused", "refused"});
  CHECK(json["turns"] == nlohmann::json{3, 0});
  CHECK(json["mean"].is_null());
}

TEST_CASE("a round that ends at a terminal state is whole") {
  // The second is past the time, but the server goes on, so its clock stopped nothing.
  const Session session = play_rounds(
      relay_until_high(),
      {{3, round_end(2, 3)}, {5, round_end(4, 5, -1)}, {2, round_end(0, 1)}, {2, round_end(1, 2, -1)}}, 7);
  const auto json = nlohmann::json::parse(session_line(session));
  CHECK(json["endings"] == nlohmann::json{"terminal", "terminal", "refused", "out-of-time"});
  CHECK(json["mean"] == 3);
  CHECK(json["horizon"].is_null());
  CHECK(summarise(session).at(1).text.starts_with("4 of 30; 2 ended at a terminal state; 2 cut short"));
}

TEST_CASE("only a task with a termination condition has terminal states") {
  const auto early = [](const char* task) { return Referee(4, task).judge({.turns_used = 2}, 2).ending; };
  for (const char* task :
       {"termination { x; };", "termination // why\n{x;};", "terminal = x;", "horizon=terminate-when(x);"}) {
    CHECK(early(task) == Ending::terminal);
  }
  for (const char* task : {"", "// termination { x; };", "termination { };", "terminal' = terminal == x;",
                           "is-terminal = x;", "terminal : object;"}) {
    CHECK(early(task) == Ending::unexplained);
  }
}

TEST_CASE("the summary lists only the first rounds that were cut short") {
  const Session session = play_rounds(relay_task(), std::vector<ScriptedRound>(8, {1, round_end(0, 0)}), 0);
  const std::string text = app::plain_text(summarise(session));
  CHECK(text.find("round 5, with 0 after 0 turns: the server refused") != std::string::npos);
  CHECK(text.find("round 6") == std::string::npos);
  CHECK(text.find("and 3 more") != std::string::npos);
}

}  // namespace
}  // namespace fmdp::play
