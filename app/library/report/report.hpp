// A policy as one HTML file that needs no network: the answer, what the policy does, and how it came about.
// A view gives nothing where it has nothing to show.
#pragma once

#include <string>

#include "app/library/data/data.hpp"
#include "app/library/explain/decisions.hpp"
#include "app/library/report/html.hpp"
#include "fmdp/policy.hpp"
#include "ir/model.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::app {

std::string write_report(const Policy& policy, const solver::SimulationOptions& options);

// The answer, the summary and the first rules, for a page of someone else's. It simulates nothing.
std::string write_notebook_summary(const Policy& policy);

// The DBN and each action's Effects: a graph where the variables are few, and otherwise a matrix.
std::string dbn_view(const ir::Model& model);

// What each observation reads.
std::string observations_view(const ir::Model& model);

// The largest weights, the method's iterations, and the state of largest residual, as sections.
std::string method_views(const PolicyData& policy);

// The rest run the policy.

// Heat maps of its action and value.
std::string map_view(const PolicyData& policy, const Decisions& decisions,
                     const solver::SimulationOptions& options);

// The distribution of its return and the means of the measures, beside those of the model's own policies and
// of doing nothing.
std::string returns_view(const PolicyData& policy, const solver::SimulationOptions& options);

// The reward and the measures step by step, and a few episodes, as sections.
std::string episode_views(const PolicyData& policy, const solver::SimulationOptions& options);

// The model's own policies, apart from the one that this is, and each one's title.
std::vector<std::pair<std::string, solver::Policy>> rival_rules(const PolicyData& policy);

// Each view stops here, so that a slow policy still gets its report soon.
inline solver::SimulationOptions within_view_time(solver::SimulationOptions options) {
  constexpr double share = 0.25, most_seconds = 10;
  options.budget = options.budget.share(share).at_most(most_seconds);
  return options;
}

}  // namespace fmdp::app
