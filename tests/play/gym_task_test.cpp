#include <algorithm>

#include "tests/play/scripts.hpp"

namespace fmdp::play {
namespace {

// Investing costs 1, and earns 1.5 in the next step. The fluent under test is declared on line 5.
std::string bank(const std::string& fluent, const std::string& bonus, const std::string& precondition,
                 int horizon = 3, double discount = 1) {
  return fmt::format(R"(domain bank {{
  types {{ desk : object; level : {{@low, @high}}; }};
  pvariables {{
    invested : {{ state-fluent, bool, default = false }}; invest : {{ action-fluent, bool, default = false }};
    {}
  }};
  cpfs {{ invested' = invest; }};
  reward = 1.5 * invested - invest + {};
  action-preconditions {{ {}; }};
}}
instance bank_1 {{ domain = bank; objects {{ desk : {{a, b}}; }}; horizon = {}; discount = {:.1f}; }})",
                     fluent, bonus, precondition, horizon, discount);
}

struct Played {
  Session session;
  std::vector<std::string> sent;
};

// The server's round for a horizon of 3.
Played play_gym(const std::string& task) {
  MockServer server(Framing::newlines, replying({{session_init(task, 1)},
                                                 {round_init, turn_with("")},
                                                 {turn_with("")},
                                                 {round_end(0.5, 3, 1000), session_end(0.5)}}));
  Session session = play_session(options_for(server, Framing::newlines));
  return {std::move(session), server.transcript()};
}

bool sets(const std::string& message, const std::string& fluent) {
  return message.find("<action-name>" + fluent + "<") != std::string::npos;
}

std::vector<Diagnostic> with_code(std::vector<Diagnostic> diagnostics, const std::string& code) {
  std::erase_if(diagnostics, [&](const Diagnostic& each) { return each.code != code; });
  return diagnostics;
}

TEST_CASE("pyRDDLGym: the plan is one step shorter than the task, and undiscounted") {
  const Played played = play_gym(bank("", "0", "true", 3, 0.5));
  CHECK_FALSE(played.session.failure);
  CHECK(sets(played.sent.at(2), "invest"));        // At a discount of 0.5 it would not pay.
  CHECK_FALSE(sets(played.sent.at(3), "invest"));  // No third step will pay it back.
  CHECK(played.session.horizon == 2);
  CHECK(played.session.discount == 1);
  CHECK(played.session.rounds.at(0).turns == 2);
  CHECK(played.session.rounds.at(0).is_whole());
}

TEST_CASE("pyRDDLGym: a horizon of 1 is refused before a round is asked for") {
  const Played played = play_gym(bank("", "0", "true", 1));
  check_failure(played.session, Fault::unsupported, "never ends a round");
  CHECK(played.sent.at(1) == "(the client left)");
}

TEST_CASE("pyRDDLGym: an action that cannot be sent stays at its default, with one warning") {
  const std::string sum = "[sum_{?d : desk} extra(?d)]";
  const std::vector<std::pair<std::string, const char*>> cases{
      {bank("extra(desk) : { action-fluent, bool, default = true };", "-1 * " + sum, "true"),
       "reads 'false' as true, so 'extra' must stay at its default, true"},
      {bank("extra(desk) : { action-fluent, int, default = 1 };", sum,
            "forall_{?d : desk} [extra(?d) >= 0 ^ extra(?d) <= 3]"),
       "fails on an integer action, so 'extra' must stay at its default, 1"}};
  for (const auto& each : cases) {
    const Played played = play_gym(each.first);
    CHECK_FALSE(played.session.failure);
    CHECK(sets(played.sent.at(2), "invest"));
    CHECK(std::ranges::none_of(played.sent, [](const std::string& text) { return sets(text, "extra"); }));
    const std::vector<Diagnostic> warnings = with_code(played.session.warnings, "unsendable-action");
    REQUIRE(warnings.size() == 1);
    CHECK(warnings[0].message.ends_with(each.second));
    CHECK(warnings[0].location.value_or(Location()).line == 5);
  }
}

TEST_CASE("pyRDDLGym: a task that needs such an action is refused at its declaration") {
  const Played played =
      play_gym(bank("extra : { action-fluent, int, default = 0 };", "extra", "extra >= 1 ^ extra <= 3"));
  check_failure(played.session, Fault::unsupported, "<task>:5:5: pyRDDLGym's server fails on an integer");
}

TEST_CASE("pyRDDLGym: a task that needs such an action later is unsupported, and not faulty") {
  const std::string task =
      bank("extra : { action-fluent, int, default = 0 };", "extra", "extra >= invested ^ extra <= 3");
  const Played played = play_gym(replaced(task, "invested' = invest", "invested' = true"));
  check_failure(played.session, Fault::unsupported, "no action is legal");
}

TEST_CASE("pyRDDLGym: enumerated and object-valued actions are sent by their bare names") {
  const Played played = play_gym(
      bank("dial : { action-fluent, level, default = @low }; seat : { action-fluent, desk, default = @a };",
           "(dial == @high) + (seat == @b)", "true"));
  CHECK(with_code(played.session.warnings, "unsendable-action").empty());
  CHECK(played.sent.at(2).find("<action-value>high<") != std::string::npos);
  CHECK(played.sent.at(2).find("<action-value>b<") != std::string::npos);
}

TEST_CASE("rddlsim is sent false and integers, and its task is planned as written") {
  const std::string task =
      bank("keep : { action-fluent, bool, default = true }; extra : { action-fluent, int, default = 0 };",
           "extra - keep", "extra >= 0 ^ extra <= 3", 3, 0.5);
  MockServer server(Framing::nul, replying({{session_init(task, 1)},
                                            {round_init, turn_with("")},
                                            {round_end(3, 1, -1), session_end(3)}}));
  SessionOptions options = options_for(server);
  options.instance = "bank_1";
  CHECK(play_session(options).horizon == 3);
  const std::string answer = server.transcript().at(2);
  CHECK(answer.find("<action-value>false<") != std::string::npos);
  CHECK(answer.find("<action-value>3<") != std::string::npos);
  CHECK_FALSE(sets(answer, "invest"));
}

TEST_CASE("pyRDDLGym: values that differ only in case are warned of") {
  const std::string task = replaced(relay_task(), "@High, @off", "@High, @high, @off");
  CHECK(with_code(play_gym(task).session.warnings, "ambiguous-state").size() == 1);
  CHECK(with_code(play_gym(relay_task()).session.warnings, "ambiguous-state").empty());
}

TEST_CASE("pyRDDLGym: a hang-up within a round comes with its likely causes") {
  MockServer server(Framing::newlines, replying({{relay_init(1)}, {round_init, turn_with("")}, {}}));
  check_failure(play_session(options_for(server, Framing::newlines)), Fault::io,
                "closed the connection; pyRDDLGym's server fails where an episode ends");
}

}  // namespace
}  // namespace fmdp::play
