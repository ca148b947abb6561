#include "app/cli/commands.hpp"
#include "app/cli/model_input.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/library/io/files.hpp"

namespace fmdp::cli {
namespace {

class ExportCommand : public Command {
 public:
  Usage usage(Session& session) override {
    return Usage{"export",
                 "Write a model in another language",
                 "",
                 {"fmdp export ring.fmdp --to rddl -o ring.rddl",
                  "fmdp export ring.fmdp --to dot | dot -Tsvg > ring.svg"},
                 {choice_option("--to", "The language to write", format_).required(),
                  output_option("Write here, and not to standard output", output_)}}
        .with(input_.options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    if (!output_.empty()) app::check_writable(output_, input_.paths);
    session.deliver(export_model(input_.compile(session), format_), output_);
  }

 private:
  ModelInput input_;
  ModelFormat format_ = ModelFormat::fmdp;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> export_command() { return std::make_unique<ExportCommand>(); }

}  // namespace fmdp::cli
