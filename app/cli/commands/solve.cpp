#include <exception>

#include "app/cli/commands.hpp"
#include "app/cli/model_input.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/cli/solve_options.hpp"
#include "app/library/data/data.hpp"
#include "app/library/json/results.hpp"
#include "ir/error.hpp"

namespace fmdp::cli {
namespace {

class SolveCommand : public Command {
 public:
  Usage usage(Session& session) override {
    return Usage{"solve",
                 "Find a policy, and bound how far from optimal it is",
                 "The method auto chooses for you, and takes up to 60 s unless you give --time-limit.\n"
                 "At the time limit or on Ctrl-C, the best policy so far is saved.",
                 {"fmdp solve ring.fmdp -o policy.json",
                  "fmdp solve instance.rddl --method pi --basis singles --json"},
                 {output_option("Save the policy here", output_)}}
        .with(solve_options(options_))
        .with({session.json_option()})
        .with(input_.options())
        .with(session.sampling_options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    const Model model = input_.compile(session, output_);
    session.protect_result();
    session.stop_before_memory_runs_out();
    options_.seed = session.seed;
    options_.threads = session.threads;
    options_.budget = session.budget();
    options_.progress = [&](const std::string& line) { session.console.progress(line); };
    const Policy policy = solve(model, options_);
    session.stop_watchdog();
    const bool found_none = traits_of(policy.data().policy).idles != solver::PolicyTraits::Idles::no;
    if (session.ran_out_of_memory() && found_none) throw memory_limit_error();

    // Where either the file or standard output fails, the other still gets its part.
    const std::exception_ptr failure = try_to_save(policy, session);
    if (output_ != standard_output) print(policy, !failure, session);
    if (failure) std::rethrow_exception(failure);
    const std::string kept = output_.empty() ? "" : "; the best policy so far is in " + output_;
    if (session.ran_out_of_memory()) throw memory_limit_error(kept);
    Session::fail_if_interrupted("stopped early by a signal" + kept);
  }

 private:
  std::exception_ptr try_to_save(const Policy& policy, Session& session) const {
    if (output_.empty()) return nullptr;
    session.console.progress("saving " + output_);
    try {
      // Through the console, so that no JSON error line follows the policy.
      if (output_ == standard_output) {
        session.console.print(policy.serialise());
      } else {
        policy.save(output_);
      }
      return nullptr;
    } catch (const Error&) {
      return std::current_exception();
    }
  }

  void print(const Policy& policy, bool saved, Session& session) const {
    if (session.json) return session.console.print(app::solve_line(policy) + "\n");
    app::Summary summary = app::summarise(policy);
    if (saved && !output_.empty()) summary.push_back({"Saved", ir::printable(output_)});
    session.console.print(summary);
  }

  ModelInput input_;
  SolveOptions options_;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> solve_command() { return std::make_unique<SolveCommand>(); }

}  // namespace fmdp::cli
