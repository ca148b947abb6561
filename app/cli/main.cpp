// The fmdp command: picks a command, runs it, and turns its failure into a message and an exit code.
#include <unistd.h>

#include <algorithm>

#include "app/cli/arguments.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/session.hpp"
#include "app/cli/signals.hpp"
#include "app/library/data/boundary.hpp"
#include "app/library/json/results.hpp"

namespace fmdp::cli {
namespace {

void run_chosen_command(int argc, const char* const* argv, Session& session) {
  std::vector<std::unique_ptr<Command>> commands;
  std::vector<Usage> usages;
  usages.reserve(command_factories.size());
  for (const auto make : command_factories) usages.push_back(commands.emplace_back(make())->usage(session));
  // A mistake may end the parsing before it comes to --json.
  session.json = std::find(argv, argv + argc, std::string_view("--json")) != argv + argc;
  const Request request = read_arguments(argc, argv, usages);
  if (!request.command) return session.console.print(request.text);
  session.start_watchdog();
  commands[*request.command]->run(session);
  session.console.clear_progress();
}

int conclude(const Error& error, Session& session) {
  session.stop_watchdog();
  session.console.report(error.diagnostics());
  if (session.json && !session.console.has_printed())
    write_fully(STDOUT_FILENO, app::error_line(error) + "\n");
  return static_cast<int>(error.fault());
}

}  // namespace
}  // namespace fmdp::cli

int main(int argc, char** argv) {
  fmdp::cli::install_signal_handlers();
  fmdp::cli::Session session;
  try {
    fmdp::cli::run_chosen_command(argc, argv, session);
    return 0;
  } catch (...) {
    return fmdp::cli::conclude(fmdp::app::current_error(), session);
  }
}
