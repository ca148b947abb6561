// The part of the report that compares what policies earn.
#include <fmt/core.h>

#include "app/library/data/failure.hpp"
#include "app/library/report/charts.hpp"
#include "app/library/report/report.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/returns_text.hpp"

namespace fmdp::app {
namespace {

class Returns {
 public:
  Returns(const ir::Model& model, const solver::SimulationOptions& options)
      : options_(options), words_(model) {
    options_.takes_measures = true;
    for (const ir::Measure& measure : model.measures) measures_.rows.push_back({{measure.name}});
  }

  // Returns why it failed, or nothing.
  std::string add(const std::string& name, const ir::Model& model, const solver::Policy& policy) {
    return failure_of([&] {
      const solver::SimulationOptions options = within_view_time(options_);
      solver::Simulation run = solver::simulate(model, policy, options);
      if (run.returns.empty() || options.budget.interrupted())
        options.budget.check("simulating the first episode");
      add_measures(name, run);
      add_sample(name, std::move(run));
    });
  }

  std::string html() const {
    return histograms(fmt::format("{} of an episode", words_.noun()), samples_) +
           titled("Measures", measures_.rows.empty() ? "" : measures_.html());
  }

 private:
  void add_measures(const std::string& name, const solver::Simulation& run) {
    measures_.headings.push_back(name);
    for (std::size_t i = 0; i < run.measures.size(); ++i) {
      const solver::Estimate mean = solver::estimate(run.measures[i]);
      measures_.rows[i].texts.push_back(
          fmt::format("{:.4g}", mean.mean) +
          (run.returns.size() > 1 ? fmt::format(" ± {:.2g}", mean.standard_error) : ""));
    }
  }

  void add_sample(const std::string& name, solver::Simulation run) {
    for (double& each : run.returns) each = words_.shown(each);
    const std::string error =
        run.returns.size() > 1 ? fmt::format(", standard error {:.2g}", run.standard_error) : "";
    samples_.push_back({fmt::format("{}: mean {:.5g}{}, in {}{}", name, words_.shown(run.mean), error,
                                    counted(run.returns.size(), "episode"),
                                    run.capped > 0 ? fmt::format(", {} of them capped", run.capped) : ""),
                        std::move(run.returns)});
  }

  solver::SimulationOptions options_;
  ReturnWords words_;
  std::vector<Sample> samples_;
  HtmlTable measures_{{"Mean per step"}};
};

std::string unplayed(const std::string& name, const std::string& failure) {
  return failure.empty() ? "" : paragraph(fmt::format("{} could not be simulated: {}.", name, failure));
}

}  // namespace

std::vector<std::pair<std::string, solver::Policy>> rival_rules(const PolicyData& policy) {
  constexpr std::size_t most = 8;
  const std::vector<ir::Rule>& rules = policy.ir().rules;
  std::vector<std::pair<std::string, solver::Policy>> rivals;
  for (std::size_t i = 0; i < rules.size() && rivals.size() < most; ++i) {
    if (solver::traits_of(policy.policy).rule != i)
      rivals.emplace_back("Your rule '" + rules[i].name + "'", solver::RulePolicy{i});
  }
  return rivals;
}

std::string returns_view(const PolicyData& policy, const solver::SimulationOptions& options) {
  const ir::Model& model = policy.model.data().ir;
  Returns returns(model, options);
  if (const std::string failure = returns.add("This policy", policy.ir(), policy.policy); !failure.empty())
    return unplayed("The policy", failure);
  std::string notes;
  for (const auto& [name, rule] : rival_rules(policy))
    notes += unplayed(name, returns.add(name, model, rule));
  std::string failure = returns.add("Doing nothing", model, solver::DefaultPolicy{.insists = true});
  if (!failure.empty() && !model.constraints.empty()) {
    failure = returns.add("Doing nothing where that is legal, or else the first legal action", model,
                          solver::DefaultPolicy{});
  }
  return returns.html() + notes + unplayed("Doing nothing", failure);
}

}  // namespace fmdp::app
