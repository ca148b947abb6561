#include "app/play/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "app/library/json/values.hpp"
#include "app/library/wording/numbers.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::play {
namespace {

struct Score {
  double total = 0;            // Of all rounds, as the server counts.
  std::optional<double> mean;  // Of the whole ones.
  std::optional<double> standard_error;
  std::size_t cut_short = 0;
};

Score score_of(const Session& session) {
  std::vector<double> whole;
  for (std::size_t i = 0; i < session.rounds.size(); ++i) {
    if (session.rounds[i].is_whole()) whole.push_back(session.returns[i]);
  }
  const solver::Estimate estimate = solver::estimate(whole);
  Score score{.total = std::accumulate(session.returns.begin(), session.returns.end(), 0.0),
              .cut_short = session.rounds.size() - whole.size()};
  if (!whole.empty()) score.mean = estimate.mean;
  if (whole.size() > 1) score.standard_error = estimate.standard_error;
  return score;
}

const char* cause_of(Ending ending) {
  if (ending == Ending::out_of_time) return "the server's time ran out";
  return ending == Ending::refused ? "the server refused the next action" : "the server gave no reason";
}

void add_cut_rounds(const Session& session, std::size_t count, app::Summary& summary) {
  constexpr std::size_t most_listed = 5;
  std::size_t listed = 0;
  for (std::size_t i = 0; i < session.rounds.size() && listed < most_listed; ++i) {
    const Round& round = session.rounds[i];
    if (round.is_whole()) continue;
    summary.push_back({listed++ == 0 ? "Cut short" : "",
                       fmt::format("round {}, with {} after {}: {}", i + 1, app::figure(session.returns[i]),
                                   app::counted(round.turns, "turn"), cause_of(round.ending))});
  }
  if (count > listed) summary.push_back({"", fmt::format("and {} more", count - listed)});
}

std::string rounds_text(const Session& session, std::size_t cut_short) {
  std::string text = fmt::format("{} of {}", session.returns.size(), session.rounds_offered);
  const auto terminal = std::ranges::count(session.rounds, Ending::terminal, &Round::ending);
  if (terminal > 0) text += fmt::format("; {} ended at a terminal state", terminal);
  if (cut_short > 0) text += fmt::format("; {} cut short, in the total but not in the mean", cut_short);
  return text;
}

}  // namespace

std::string session_line(const Session& session) {
  const Score score = score_of(session);
  std::vector<std::int64_t> turns;
  std::vector<std::string> endings;
  for (const Round& round : session.rounds) {
    turns.push_back(round.turns);
    endings.emplace_back(name(round.ending));
  }
  app::Json json{{"mean", app::figure_json(score.mean)},
                 {"stderr", app::figure_json(score.standard_error)},
                 {"rounds", session.returns.size()},
                 {"rounds_offered", session.rounds_offered},
                 {"returns", session.returns},
                 {"total", app::figure_json(score.total)},
                 {"server_total", app::figure_json(session.server_total)},
                 {"hurried_steps", session.hurried_steps},
                 {"rounds_cut_short", score.cut_short},
                 {"turns", turns},
                 {"endings", endings},
                 {"horizon", session.horizon ? app::Json(*session.horizon) : app::Json()},
                 {"discount", app::figure_json(session.discount)}};
  if (session.failure) json["error"] = app::text_json(session.failure->what());
  return json.dump();
}

app::Summary summarise(const Session& session) {
  const Score score = score_of(session);
  const std::string error = score.standard_error ? app::standard_error_text(*score.standard_error) : "";
  const std::string theirs =
      session.server_total ? "  (the server counts " + app::figure(*session.server_total) + ")" : "";
  app::Summary summary{{"Mean return", score.mean ? app::figure(*score.mean) + error : "unknown"},
                       {"Rounds", rounds_text(session, score.cut_short)},
                       {"Total", app::figure(score.total) + theirs}};
  add_cut_rounds(session, score.cut_short, summary);
  if (session.discount) {
    const std::string horizon = session.horizon ? fmt::format("horizon {}", *session.horizon) : "no horizon";
    summary.push_back({"Planned for", horizon + ", discount " + app::figure(*session.discount)});
  }
  if (session.hurried_steps > 0) {
    summary.push_back({"Short of time", "played the first legal action, not the policy's, on " +
                                            app::counted(session.hurried_steps, "step")});
  }
  return summary;
}

}  // namespace fmdp::play
