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
    const std::string targets = app::list_spellings<ModelFormat>() + "|c";
    const auto set_target = [this, targets](const std::string& text) {
      format_ = app::find_spelling<ModelFormat>(text);
      if (!format_ && text != "c") reject_value("--to", targets, text);
    };
    return Usage{"export",
                 "Write a model in another language, or a policy as C",
                 "With --to c, give a policy file in place of MODEL, or name one of the model's own.",
                 {"fmdp export ring.fmdp --to rddl -o ring.rddl",
                  "fmdp export ring.fmdp --to dot | dot -Tsvg > ring.svg",
                  "fmdp export policy.json --to c -o policy.h"},
                 {Option{"--to", targets, "The language to write", set_target}.required(),
                  text_option("--policy", "NAME", "With --to c: a policy of the model", policy_),
                  output_option("Write here, and not to standard output", output_)}}
        .with(input_.options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    if (format_ && !policy_.empty())
      throw Error(Fault::usage, "bad-option", "--policy goes only with --to c");
    session.deliver(format_ ? model_text(session, *format_) : c_header(session), output_);
  }

 private:
  std::string model_text(Session& session, ModelFormat format) {
    const Model model = input_.compile(session, output_);
    return export_model(model, format, session.budget());
  }

  std::string c_header(Session& session) {
    if (!policy_.empty()) {
      const Policy policy = own_policy(input_.compile(session, output_), policy_);
      return export_c(policy, session.budget());
    }
    const CompileOptions& given = input_.settings;
    if (input_.paths.size() > 1 || !given.defines.empty() || !given.instance.empty() || given.discount ||
        given.horizon || given.objective) {
      throw Error(Fault::usage, "bad-option",
                  "--to c takes one policy file, and no option that changes a model");
    }
    if (!output_.empty()) app::check_writable(output_, input_.paths);
    const Policy policy = session.load(input_.paths.front());
    return export_c(policy, session.budget());
  }

  ModelInput input_;
  std::optional<ModelFormat> format_;  // Nothing for C.
  std::string policy_;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> export_command() { return std::make_unique<ExportCommand>(); }

}  // namespace fmdp::cli
