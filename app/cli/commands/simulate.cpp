#include <algorithm>
#include <filesystem>

#include "app/cli/commands.hpp"
#include "app/cli/model_input.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/library/io/files.hpp"
#include "app/library/json/results.hpp"
#include "app/library/wording/numbers.hpp"

namespace fmdp::cli {
namespace {

class SimulateCommand : public Command {
 public:
  Usage usage(Session& session) override {
    return Usage{
        "simulate",
        "Estimate the return of a policy from episodes",
        "At the time limit or on Ctrl-C, the result covers the episodes that finished.",
        {"fmdp simulate ring.fmdp --policy policy.json",
         "fmdp simulate ring.fmdp --policy noop --episodes 10000"},
        {text_option("--policy", "NAME|FILE", "A policy of the model, a policy file, noop or random", policy_)
             .required(),
         count_option("--episodes", "How many to run (default: 1000)", options_.episodes, 1, 1'000'000'000),
         text_option("--trace", "FILE", "Write every step to this CSV file", options_.trace),
         session.json_option()}}
        .with(input_.options())
        .with(session.sampling_options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    if (options_.trace == "-")
      throw Error(Fault::usage, "bad-option", "--trace needs a file, as the result goes to standard output");
    const Model model = input_.compile(session, options_.trace);
    const Simulation simulation = run_episodes(model, session);
    session.stop_watchdog();
    if (session.json) {
      session.console.print(app::simulation_line(simulation) + "\n");
    } else {
      session.console.print(app::summarise(model, simulation));
    }
    const std::size_t finished = simulation.returns.size();
    Session::fail_if_interrupted("stopped by a signal after " + app::counted(finished, "episode"));
    if (session.json && simulation.capped > 0) {
      session.console.warn("capped-episodes", app::counted(simulation.capped, "episode") +
                                                  " had not ended after " +
                                                  app::counted(simulation.most_steps, "step"));
    }
    if (finished < options_.episodes) {
      session.console.warn("time-limit", "time ran out after " + app::counted(finished, "episode"));
    }
  }

 private:
  Simulation run_episodes(const Model& model, Session& session) {
    if (const auto baseline = app::find_spelling<Baseline>(policy_)) {
      return simulate(model, *baseline, start(session));
    }
    const std::vector<std::string> own = model.policies();
    std::error_code ignored;
    // A word that is no file was meant as a name, and gets the list of those.
    const bool is_word = !own.empty() && policy_.find_first_of("./") == std::string::npos &&
                         !std::filesystem::exists(policy_, ignored);
    if (is_word || std::ranges::count(own, policy_) > 0)
      return simulate(model, own_policy(model, policy_), start(session));
    if (!options_.trace.empty()) app::check_writable(options_.trace, {policy_});
    const Policy policy = session.load(policy_);
    try {
      return simulate(model, policy, start(session));
    } catch (const Error& error) {
      if (error.diagnostics().front().code != "other-model") throw;
      throw Error(error.fault(), "other-model", error.what(), Location{policy_});
    }
  }

  const SimulateOptions& start(Session& session) {
    session.console.progress("simulating " + app::counted(options_.episodes, "episode"));
    session.protect_result();
    options_.seed = session.seed;
    options_.threads = session.threads;
    options_.budget = session.budget();
    return options_;
  }

  ModelInput input_;
  SimulateOptions options_;
  std::string policy_;
};

}  // namespace

std::unique_ptr<Command> simulate_command() { return std::make_unique<SimulateCommand>(); }

}  // namespace fmdp::cli
