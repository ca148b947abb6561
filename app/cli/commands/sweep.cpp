#include "app/library/sweep/sweep.hpp"

#include <fmt/core.h>

#include "app/cli/axes.hpp"
#include "app/cli/commands.hpp"
#include "app/cli/model_input.hpp"
#include "app/cli/options.hpp"
#include "app/cli/row_processes.hpp"
#include "app/cli/session.hpp"
#include "app/cli/signals.hpp"
#include "app/cli/solve_options.hpp"
#include "app/library/wording/numbers.hpp"
#include "ir/error.hpp"

namespace fmdp::cli {
namespace {

class SweepCommand : public Command {
 public:
  Usage usage(Session& session) override {
    const auto add_axis = [this](const std::string& text) { study_.axes.push_back(parse_axis(text)); };
    return Usage{"sweep",
                 "Solve a model at every combination of some parameters, into CSV",
                 "Each row is written as it ends. With -o, the same command resumes after an interruption.\n"
                 "The limits and --threads are for each row; by default the rows share the cores and memory.",
                 {"fmdp sweep inventory.fmdp --over shops=2,3 --over shelf=2..6 -o results.csv",
                  "fmdp sweep instance.rddl --over REBOOT-PROB=0..0.2:0.05 --time-limit 10"},
                 {Option{"--over", "NAME=VALUES", "Vary a parameter: 4,9 or 2..4 or 0..1:0.25 or a.csv,b.csv",
                         add_axis}
                      .required()
                      .repeated(),
                  output_option("Write the rows here, and skip those that it already has", study_.output),
                  count_option("--jobs", "How many rows to solve at once (default: one per core)",
                               study_.jobs, 1, 4096),
                  flag_option("--retry-failed", "Solve the file's failed rows again", study_.retries_failed)}}
        .with(solve_options(study_.solve))
        .with(input_.options())
        .with(session.sampling_options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    session.stop_watchdog();  // The limits are for each row.
    session.console.progress("compiling " + input_.paths.front());
    complete_study(session);
    app::sweep::Sweep sweep(study_);
    session.console.report(sweep.warnings());
    session.protect_result();
    solve_rows(sweep, session.console);
    if (sweep.rows().size() < sweep.grid().size()) {
      Session::fail_if_interrupted(
          fmt::format("stopped by a signal with {} of {} done{}", sweep.rows().size(), rows_text(sweep),
                      study_.output.empty() ? "" : "; the same command goes on from there"));
    }
    if (!study_.output.empty()) session.console.print(summary_of(sweep));
    if (sweep.failures() > 0) throw failure_of(sweep);
  }

 private:
  void complete_study(const Session& session) {
    if (study_.output == standard_output) study_.output.clear();
    study_.paths = input_.paths;
    study_.compile = input_.settings;
    study_.compile.budget = study_.solve.budget = session.limits();
    study_.solve.seed = session.seed;
    study_.solve.threads = session.threads;
  }

  void solve_rows(app::sweep::Sweep& sweep, Console& console) const {
    RowProcesses running;
    auto next = sweep.pending().begin();
    while (!stop_flag() && sweep.rows().size() < sweep.grid().size()) {
      for (; next != sweep.pending().end() && static_cast<int>(running.size()) < sweep.jobs(); ++next)
        running.start(*next, sweep.task(*next));
      console.progress(sweep.progress_line());
      for (const RowProcesses::Ended& ended : running.wait()) {
        if (stop_flag() && ended.status != 0) continue;  // The signal may be what ended it.
        show(sweep, sweep.finish(ended.index, ended.output, ended.status), console);
      }
    }
  }

  void show(const app::sweep::Sweep& sweep, const app::sweep::Row& row, Console& console) const {
    if (study_.output.empty()) {
      console.print((console.has_printed() ? "" : header_line(sweep.grid())) + row_line(row));
    } else if (row.has_failed()) {
      console.warn("failed-row", sweep.grid().describe(row.setting) + ": " + row.error);
    }
  }

  static std::string rows_text(const app::sweep::Sweep& sweep) {
    return app::counted(sweep.grid().size(), "row");
  }

  app::Summary summary_of(const app::sweep::Sweep& sweep) const {
    std::string done = rows_text(sweep);
    if (const std::size_t kept = sweep.grid().size() - sweep.pending().size(); kept > 0)
      done += fmt::format(", {} of them from an earlier run", kept);
    std::string saved = ir::printable(study_.output);
    if (sweep.other_rows() > 0)
      saved += ", which also has " + app::counted(sweep.other_rows(), "row") + " outside this grid";
    return {{"Swept", done}, {"Saved", saved}};
  }

  Error failure_of(const app::sweep::Sweep& sweep) const {
    Diagnostic failure{
        Severity::error, "failed-rows",
        fmt::format("{} of {} failed; the column 'error' says why", sweep.failures(), rows_text(sweep))};
    if (!study_.output.empty()) failure.notes.push_back({"--retry-failed solves failed rows again"});
    return {Fault::input, {failure}};
  }

  ModelInput input_;
  app::sweep::Study study_;
};

}  // namespace

std::unique_ptr<Command> sweep_command() { return std::make_unique<SweepCommand>(); }

}  // namespace fmdp::cli
