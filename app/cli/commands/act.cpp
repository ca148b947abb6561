#include "app/cli/commands.hpp"
#include "app/cli/options.hpp"
#include "app/cli/requests.hpp"
#include "app/library/json/results.hpp"

namespace fmdp::cli {
namespace {

class ActCommand : public Command {
 public:
  Usage usage(Session& session) override {
    return Usage{"act",
                 "Choose an action for each state on standard input",
                 "Reads lines {\"state\": {...}, \"steps_left\": n}, where steps_left is optional.\n"
                 "Writes lines {\"action\": {...}, \"value\": v}. What is left out has its default.\n"
                 "With \"explain\": true, a line also gets the best \"alternatives\" and their values.",
                 {R"json(echo '{"state": {"up(3)": false}}' | fmdp act policy.json)json"},
                 {policy_argument(path_), always_json_option()}}
        .with(session.limit_options());
  }

  void run(Session& session) override {
    Agent agent(session.load(path_));
    answer_requests(session, [&](const app::Field& request) {
      const int steps_left = steps_left_in(request);
      const Assignment state = request["state"].assignment();
      const Decision decision = agent.act(state, steps_left);
      if (!request.has("explain") || !request["explain"].boolean()) return app::decision_line(decision);
      const std::vector<Alternative> alternatives = agent.explain(state, steps_left);
      return app::decision_line(decision, &alternatives);
    });
  }

 private:
  std::string path_;
};

}  // namespace

std::unique_ptr<Command> act_command() { return std::make_unique<ActCommand>(); }

}  // namespace fmdp::cli
