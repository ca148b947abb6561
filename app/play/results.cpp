#include "app/play/results.hpp"

#include <fmt/core.h>

#include <numeric>

#include "app/library/json/values.hpp"
#include "app/library/wording/numbers.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::play {
namespace {

struct Score {
  double total = 0;
  std::optional<double> mean;
  std::optional<double> standard_error;
};

Score score_of(const std::vector<double>& returns) {
  const solver::Estimate estimate = solver::estimate(returns);
  Score score{std::accumulate(returns.begin(), returns.end(), 0.0)};
  if (!returns.empty()) score.mean = estimate.mean;
  if (returns.size() > 1) score.standard_error = estimate.standard_error;
  return score;
}

}  // namespace

std::string session_line(const Session& session) {
  const Score score = score_of(session.returns);
  app::Json json{{"mean", app::figure_json(score.mean)},
                 {"stderr", app::figure_json(score.standard_error)},
                 {"rounds", session.returns.size()},
                 {"rounds_offered", session.rounds_offered},
                 {"returns", session.returns},
                 {"total", app::figure_json(score.total)},
                 {"server_total", app::figure_json(session.server_total)},
                 {"hurried_steps", session.hurried_steps}};
  if (session.failure) json["error"] = app::text_json(session.failure->what());
  return json.dump();
}

app::Summary summarise(const Session& session) {
  const Score score = score_of(session.returns);
  const std::string error =
      score.standard_error ? fmt::format("  (standard error {:.3g})", *score.standard_error) : "";
  const std::string theirs =
      session.server_total ? "  (the server counts " + app::figure(*session.server_total) + ")" : "";
  app::Summary summary{{"Mean return", score.mean ? app::figure(*score.mean) + error : "unknown"},
                       {"Rounds", fmt::format("{} of {}", session.returns.size(), session.rounds_offered)},
                       {"Total", app::figure(score.total) + theirs}};
  if (session.hurried_steps > 0) {
    summary.push_back({"Short of time", "played the first legal action, not the policy's, on " +
                                            app::counted(session.hurried_steps, "step")});
  }
  return summary;
}

}  // namespace fmdp::play
