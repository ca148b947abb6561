#include "app/play/messages.hpp"

#include <doctest/doctest.h>

#include "app/library/io/base64.hpp"
#include "app/play/framing.hpp"
#include "app/play/schedule.hpp"

namespace fmdp::play {
namespace {

std::vector<std::string> split_in_pieces(const std::string& stream, std::size_t piece, double most = 100) {
  MessageSplitter splitter(most);
  std::vector<std::string> messages;
  for (std::size_t at = 0; at < stream.size(); at += piece) {
    splitter.append(stream.substr(at, piece));
    while (const auto message = splitter.next()) messages.push_back(*message);
  }
  return messages;
}

std::string task_of(const std::string& text) {
  const std::string xml =
      "<session-init><task>" + app::encode_base64(text) + "</task><num-rounds>1</num-rounds></session-init>";
  return std::get<SessionInit>(read_message(xml)).task;
}

TEST_CASE("messages come out whole however the stream is cut") {
  const std::string nul(1, '\0');
  const std::string stream = "<a>\n\n</a>" + nul + "<b/>\n\n\n" + nul + "\n\n\n<c/>" + nul + "<unfinished";
  for (std::size_t piece = 1; piece <= stream.size(); ++piece) {
    CHECK(split_in_pieces(stream, piece) == std::vector<std::string>{"<a>\n\n</a>", "<b/>", "<c/>"});
  }
}

TEST_CASE("the size limit applies to each message, finished or not") {
  CHECK(split_in_pieces("1234567\n\n\n1234567\n\n\n", 20, 10).size() == 2);
  CHECK_THROWS_WITH_AS(split_in_pieces("12345678901", 3, 10), doctest::Contains("--limit message-size=N"),
                       Error);
}

TEST_CASE("a task that was sent twice is read once, with its lines where they were") {
  CHECK(task_of("\ndomain a {}\n\n\n\ndomain a {}\n\n") == "\ndomain a {}");
  CHECK(task_of("domain a {}\n\ndomain b {}") == "domain a {}\n\ndomain b {}");
}

TEST_CASE("Java's numbers and white space are read") {
  CHECK(std::get<RoundEnd>(read_message("<round-end><round-reward> -1.5E7\n</round-reward></round-end>"))
            .reward == -1.5e7);
}

TEST_CASE("a faulty message is refused with its cause") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"HTTP/1.1 400", "not XML"},
      {"<turn>", "not XML"},
      {"<hello/>", "unknown message <hello>"},
      {"<round-end/>", "without <round-reward>"},
      {"<round-end><round-reward>NaN</round-reward></round-end>", "must be a number"},
      {"<round-end><round-reward>1</round-reward><turns-used>-1</turns-used></round-end>",
       "counted -1 turns"},
      {"<turn><observed-fluent><fluent-name>a</fluent-name></observed-fluent></turn>",
       "without <fluent-value>"},
      {"<session-init><task>!</task></session-init>", "not base64"},
      {"<session-init><task>YQ==</task><num-rounds>1e30</num-rounds></session-init>", "1e+30 rounds"}};
  for (const auto& each : cases) {
    CHECK_THROWS_WITH_AS(read_message(each.first), doctest::Contains(each.second), Error);
  }
}

TEST_CASE("names stay text in XML") {
  CHECK(session_request("a<b>&", "me").find("<problem-name>a&lt;b&gt;&amp;</problem-name>") !=
        std::string::npos);
}

TEST_CASE("solving leaves time for playing") {
  CHECK(seconds_for_solving(1080, 1200) == 540);
  CHECK(seconds_for_solving(40, 1200) == doctest::Approx(10));
  CHECK(seconds_for_solving(10, 1200) == 1);
  CHECK(seconds_for_solving(-3, 1200) == 0);
}

Pace pace_with(double exchange_seconds, double decision_seconds) {
  Pace pace;
  for (int step = 0; step < 10000; ++step) {
    pace.record_exchange(exchange_seconds);
    pace.record_decision(decision_seconds);
  }
  return pace;
}

TEST_CASE("the client hurries only when the steps left would not fit, and hurrying helps") {
  CHECK_FALSE(pace_with(0.01, 0.1).must_hurry(20, 1000));
  CHECK(pace_with(0.01, 0.1).must_hurry(10, 1000));
  CHECK_FALSE(pace_with(0.01, 0.0001).must_hurry(10, 1000));
}

}  // namespace
}  // namespace fmdp::play
