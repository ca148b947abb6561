// The part of the report that follows episodes step by step.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/library/data/failure.hpp"
#include "app/library/explain/openings.hpp"
#include "app/library/report/charts.hpp"
#include "app/library/report/report.hpp"
#include "app/library/wording/expression_text.hpp"
#include "app/library/wording/returns_text.hpp"

namespace fmdp::app {
namespace {

const char* reward_title(const ir::Model& model) { return ir::has_only_costs(model) ? "Cost" : "Reward"; }

// The reward and each measure, by step, over the episodes that last so long.
class StepMeans {
 public:
  explicit StepMeans(const ir::Model& model) : words_(model), sums_(1 + model.measures.size()) {}

  void add(const Steps& steps) {
    counts_.resize(std::max(counts_.size(), steps.size()));
    for (std::vector<double>& sums : sums_) sums.resize(counts_.size());
    for (std::size_t step = 0; step < steps.size(); ++step) {
      ++counts_[step];
      sums_[0][step] += words_.shown(steps[step].reward);
      for (std::size_t i = 1; i < sums_.size(); ++i) sums_[i][step] += steps[step].measures[i - 1];
    }
  }

  // Quantity 0 is the reward.
  std::vector<double> of(std::size_t quantity) const {
    std::vector<double> means = sums_[quantity];
    for (std::size_t step = 0; step < means.size(); ++step) means[step] /= counts_[step];
    return means;
  }

 private:
  ReturnWords words_;
  std::vector<std::vector<double>> sums_;
  std::vector<double> counts_;
};

std::string means_view(const ir::Model& model,
                       const std::vector<std::pair<std::string, StepMeans>>& players) {
  constexpr std::size_t most_charts = 12;
  std::vector<std::string> charts;
  std::vector<Sample> lines;
  for (std::size_t i = 0; i < std::min(most_charts, 1 + model.measures.size()); ++i) {
    lines.clear();
    for (const auto& [name, means] : players) lines.push_back({name, means.of(i)});
    charts.push_back(line_chart(i == 0 ? reward_title(model) : model.measures[i - 1].name, "step", lines));
  }
  return paragraph("The mean in each step, over the simulated episodes that last so long.") +
         (lines.size() > 1 ? legend(lines) : "") + side_by_side(charts);
}

// One episode, as a picture and as a table.
class EpisodeView {
 public:
  EpisodeView(const ir::Model& model, const Steps& steps)
      : model_(model), steps_(steps), draws_(solver::named_draws(model)), words_(model) {}

  static std::string key(const ir::Model& model) {
    std::vector<Sample> kinds{
        {model.hides_state ? "Hidden state" : "State"}, {"Action"}, {reward_title(model)}};
    if (model.hides_state) kinds.push_back({"Then observed"});
    return legend(kinds);
  }

  std::string picture() const {
    std::vector<Track> tracks;
    add_tracks(0, &EpisodeView::state_in, tracks);
    add_tracks(1, &EpisodeView::action_in, tracks);
    add_tracks(3, &EpisodeView::observed_in, tracks);
    Track reward{.sample = {reward_title(model_)}, .colour = 2};
    for (const solver::TracedStep& step : steps_) reward.sample.values.push_back(words_.shown(step.reward));
    reward.low = std::min(0.0, std::ranges::min(reward.sample.values));
    reward.high = std::ranges::max(reward.sample.values);
    reward.scale = fmt::format("{:.3g} to {:.3g}", reward.low, reward.high);
    tracks.push_back(std::move(reward));
    return timeline(tracks);
  }

  std::string table() const {
    constexpr std::size_t longest_action = 200;
    HtmlTable table{{"Step", model_.hides_state ? "Hidden state" : "State", "Action", reward_title(model_)}};
    table.numbered = true;
    if (model_.hides_state) table.headings.emplace_back("Then observed");
    for (const solver::TracedStep& step : steps_) {
      table.rows.push_back({{std::to_string(table.rows.size() + 1), settings_text(state_in(step)),
                             shortened(ir::describe_action(model_, step.action), longest_action),
                             fmt::format("{:.4g}", words_.shown(step.reward))}});
      if (model_.hides_state) table.rows.back().texts.push_back(settings_text(observed_in(step)));
    }
    return table.html();
  }

 private:
  using Settings = std::vector<ir::Setting>;

  Settings state_in(const solver::TracedStep& step) const {
    Settings state;
    for (std::size_t i = 0; i < model_.visible_state_count(); ++i)
      state.push_back({ir::var_id(i), step.state[i]});
    return state;
  }

  Settings action_in(const solver::TracedStep& step) const {
    Settings action;
    for (std::size_t i = 0; i < model_.action_count; ++i)
      action.push_back({model_.action_variable(i), model_.variable(model_.action_variable(i)).default_value});
    for (const ir::Setting& setting : step.action)
      action[ir::index(setting.variable) - model_.state_count] = setting;
    return action;
  }

  Settings observed_in(const solver::TracedStep& step) const {
    Settings observed;
    for (const ir::VarId id : model_.observations) {
      const auto at = std::ranges::lower_bound(draws_, id);
      if (at == draws_.end() || *at != id) continue;
      observed.push_back(
          {id, static_cast<ir::Value>(step.draws[at - draws_.begin()] - model_.domain(id).number(0))});
    }
    return observed;
  }

  // Of many variables, the first that change.
  void add_tracks(std::size_t colour, Settings (EpisodeView::*read)(const solver::TracedStep&) const,
                  std::vector<Track>& tracks) const {
    constexpr std::size_t most = 10;
    std::vector<Settings> history;
    for (const solver::TracedStep& step : steps_) history.push_back((this->*read)(step));
    for (std::size_t i = 0, added = 0; i < history[0].size() && added < most; ++i) {
      const ir::Variable& variable = model_.variable(history[0][i].variable);
      Track track{.sample = {variable.name}, .colour = colour};
      for (const Settings& settings : history) track.sample.values.push_back(settings[i].value);
      const auto [low, high] = std::ranges::minmax(track.sample.values);
      if (low == high && history[0].size() > most) continue;
      const bool is_number = variable.domain.kind == ir::Domain::Kind::integer && low < high;
      track.low = is_number ? low : 0;
      track.high = is_number ? high : variable.domain.size - 1;
      if (variable.domain.kind != ir::Domain::Kind::boolean) {
        track.scale = variable.domain.label(static_cast<ir::Value>(track.low)) + " to " +
                      variable.domain.label(static_cast<ir::Value>(track.high));
      }
      tracks.push_back(std::move(track));
      ++added;
    }
  }

  // Of many, only the first that differ from their default.
  std::string settings_text(Settings settings) const {
    constexpr std::size_t most = 8;
    if (settings.empty()) return "nothing";
    if (settings.size() > most) {
      std::erase_if(settings, [&](const ir::Setting& each) {
        return each.value == model_.variable(each.variable).default_value;
      });
    }
    if (settings.empty()) return "the defaults";
    const std::string text =
        condition_text(model_, std::span(settings).first(std::min(most, settings.size())));
    return settings.size() > most ? fmt::format("{} and {} more", text, settings.size() - most) : text;
  }

  const ir::Model& model_;
  const Steps& steps_;
  ir::Scope draws_;
  ReturnWords words_;
};

}  // namespace

std::string episode_views(const PolicyData& policy, const solver::SimulationOptions& options) {
  constexpr int most_steps = 100;
  constexpr std::size_t most_episodes = 3;
  const ir::Model& model = policy.model.data().ir;
  std::vector<std::pair<std::string, StepMeans>> players;
  std::vector<Steps> episodes;
  const auto play = [&](const std::string& name, const ir::Model& played_on, const solver::Policy& played) {
    StepMeans means(model);
    const auto take = [&](const Steps& steps) {
      means.add(steps);
      if (players.empty() && episodes.size() < most_episodes && !steps.empty()) episodes.push_back(steps);
    };
    // The view of the returns says what fails.
    if (failure_of([&] {
          play_openings(played_on, played, most_steps, within_view_time(options), take);
        }).empty())
      players.emplace_back(name, std::move(means));
  };
  play("This policy", policy.ir(), policy.policy);
  if (players.empty() || episodes.empty()) return "";
  for (const auto& [name, rule] : rival_rules(policy)) play(name, model, rule);

  std::string html = EpisodeView::key(model);
  for (std::size_t i = 0; i < episodes.size(); ++i) {
    const EpisodeView view(model, episodes[i]);
    const std::string both = view.picture() + folded("The same as a table", view.table());
    html += i == 0 ? both : folded(fmt::format("Episode {}", i + 1), both);
  }
  return section("Step by step", means_view(model, players)) + section("Episodes", html);
}

}  // namespace fmdp::app
