#include "app/cli/commands.hpp"
#include "app/cli/model_input.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/play/results.hpp"

namespace fmdp::cli {
namespace {

class PlayCommand : public Command {
 public:
  Usage usage(Session& session) override {
    play::ConnectionOptions& connection = options_.connection;
    const auto set_timeout = [&connection](const std::string& text) {
      connection.timeout = parse_number(text, "--timeout", "a number of seconds from 0.01", 0.01);
    };
    return Usage{
        "play",
        "Play a competition session against an rddlsim or pyRDDLGym server",
        "The server sends the task. --time-limit (default: 60) caps the solving before round 1, which also\n"
        "leaves enough of the server's time for playing.",
        {"fmdp play lamps_inst_mdp__1", "fmdp play lamps_inst_mdp__1 --port 2324 --time-limit 10 --json"},
        {text_option("NAME", "", "The server's name for the instance", options_.instance).required(),
         text_option("--host", "HOST", "Where the server runs (default: 127.0.0.1)", connection.host),
         count_option("--port", "The server's port (default: 2323)", connection.port, 1, 65535),
         {"--timeout", "SECONDS", "How long to wait for each message (default: 30)", set_timeout},
         choice_option("--framing", "What ends a message: nul for rddlsim, newlines for pyRDDLGym",
                       connection.framing),
         text_option("--client-name", "NAME", "What the server's log calls us (default: fmdp)",
                     options_.client),
         choice_option("--method", "How to solve the task", options_.solve.method),
         size_limit_option(options_.compile.limits),
         session.json_option()}}
        .with(session.sampling_options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    if (const auto limit = options_.compile.limits.extract("message-size")) {
      options_.connection.most_message_bytes = limit.mapped();
    }
    options_.solve.seed = session.seed;
    options_.solve.threads = session.threads;
    options_.solve.budget = session.budget();
    options_.solve.progress = [&session](const std::string& line) { session.console.progress(line); };
    options_.compile.budget = session.budget();
    options_.compile.budget.seconds.reset();

    session.protect_result();
    const play::Session played = play::play_session(options_);
    session.stop_watchdog();
    session.console.report(played.warnings);
    if (session.json) {
      session.console.print(play::session_line(played) + "\n");
    } else if (!played.failure || !played.returns.empty()) {
      session.console.print(play::summarise(played));
    }
    if (played.failure) throw Error(*played.failure);
  }

 private:
  play::SessionOptions options_;
};

}  // namespace

std::unique_ptr<Command> play_command() { return std::make_unique<PlayCommand>(); }

}  // namespace fmdp::cli
