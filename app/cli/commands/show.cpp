#include "app/cli/commands.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/library/json/results.hpp"
#include "ir/error.hpp"

namespace fmdp::cli {
namespace {

class ShowCommand : public Command {
 public:
  Usage usage(Session& session) override {
    return Usage{
        "show",
        "Describe a policy in words",
        "",
        {"fmdp show policy.json --lines 20"},
        {policy_argument(path_),
         count_option("--lines", "List at most this many rules, states or terms (default: 100)", lines_, 0),
         session.json_option()}}
        .with(session.limit_options());
  }

  void run(Session& session) override {
    const Policy policy = session.load(path_);
    if (session.json) return session.deliver(app::show_line(policy, lines_) + "\n", "");
    const std::string words = policy.describe(lines_);
    app::Summary summary = app::summarise(policy);
    summary.push_back({"Model", ir::printable(policy.model().name())});
    session.stop_watchdog();
    session.console.print(summary);
    session.console.print("\n" + words);
  }

 private:
  std::string path_;
  int lines_ = 100;
};

}  // namespace

std::unique_ptr<Command> show_command() { return std::make_unique<ShowCommand>(); }

}  // namespace fmdp::cli
