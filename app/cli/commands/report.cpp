#include "app/cli/commands.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/library/io/files.hpp"

namespace fmdp::cli {
namespace {

class ReportCommand : public Command {
 public:
  Usage usage(Session& session) override {
    return Usage{"report",
                 "Show a policy and its certificate as one HTML page",
                 "The page needs no network. It simulates the policy, the model's own and doing nothing, for "
                 "up to 10 seconds each.",
                 {"fmdp report policy.json -o report.html"},
                 {policy_argument(path_), output_option("Write here, and not to standard output", output_),
                  count_option("--episodes", "How many episodes to simulate (default: 1000)",
                               settings_.episodes, 1, 1'000'000)}}
        .with(session.sampling_options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    if (!output_.empty()) app::check_writable(output_, {path_});
    const Policy policy = session.load(path_);
    session.console.progress("simulating");
    settings_.seed = session.seed;
    settings_.threads = session.threads;
    settings_.budget = session.budget();
    session.deliver(report(policy, settings_), output_);
  }

 private:
  std::string path_;
  std::string output_;
  SimulateOptions settings_;
};

}  // namespace

std::unique_ptr<Command> report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace fmdp::cli
