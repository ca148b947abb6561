#include "app/cli/commands.hpp"
#include "app/cli/model_input.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/library/json/results.hpp"

namespace fmdp::cli {
namespace {

class CheckCommand : public Command {
 public:
  Usage usage(Session& session) override {
    Option basis =
        choice_option("--basis", "The basis to measure the structure under (default: model)", basis_);
    basis.value = "model|singles|pairs|auto";  // A network has no such structure.
    return Usage{"check",
                 "Compile a model, and report its faults, size and structure",
                 "",
                 {"fmdp check ring.fmdp -D n=100", "fmdp check domain.rddl instance.rddl --json"},
                 {basis, session.json_option()}}
        .with(input_.options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    const Model model = input_.compile(session);
    session.console.progress("measuring the structure");
    Budget budget = session.budget();
    // The measures are a courtesy, so they get long only from a user who offers the time.
    budget.seconds = budget.seconds.value_or(courtesy_seconds);
    const Structure structure = measure_structure(model, basis_, budget);
    session.stop_watchdog();
    if (session.json) return session.console.print(app::check_line(model, structure) + "\n");
    session.console.print(app::summarise(model, structure));
  }

 private:
  static constexpr double courtesy_seconds = 0.5;

  ModelInput input_;
  Basis basis_ = Basis::model;
};

}  // namespace

std::unique_ptr<Command> check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace fmdp::cli
