#include <unistd.h>

#include <iostream>

#include "app/cli/commands.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/lsp/server.hpp"
#include "fmdp/fmdp.hpp"

namespace fmdp::cli {
namespace {

class LspCommand : public Command {
 public:
  Usage usage(Session& /*session*/) override {
    return {
        "lsp",
        "Serve an editor: errors as you type, hover, navigation and completion",
        "Speaks the Language Server Protocol on standard input and output, for .fmdp and RDDL.\n"
        "An editor starts it. A model that needs more than the limits is checked in part.",
        {"fmdp lsp", "fmdp lsp --check-seconds 120"},
        {count_option("--check-seconds", "The longest that one check may take (default: 30)",
                      options_.limits.seconds, 1),
         count_option("--check-megabytes", "The most memory that the server may take for it (default: 2000)",
                      options_.limits.megabytes, 1),
         flag_option("--stdio", "Changes nothing; some editors pass it", was_told_stdio_)}};
  }

  void run(Session& /*session*/) override {
    // An editor that has stopped reading is about to close our input too.
    const auto write = [](std::string_view message) { write_fully(STDOUT_FILENO, message); };
    if (!lsp::serve(std::cin, write, options_))
      throw Error(Fault::input, "no-shutdown", "the editor sent 'exit' without 'shutdown'");
  }

 private:
  lsp::ServerOptions options_{version()};
  bool was_told_stdio_ = false;
};

}  // namespace

std::unique_ptr<Command> lsp_command() { return std::make_unique<LspCommand>(); }

}  // namespace fmdp::cli
