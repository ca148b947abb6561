#include "app/cli/commands.hpp"
#include "app/cli/options.hpp"
#include "app/cli/session.hpp"
#include "app/library/data/boundary.hpp"
#include "app/library/json/results.hpp"
#include "app/library/wording/imitation_text.hpp"
#include "app/library/wording/returns_text.hpp"
#include "ir/error.hpp"

namespace fmdp::cli {
namespace {

class ShowCommand : public Command {
 public:
  Usage usage(Session& session) override {
    return Usage{
        "show",
        "Describe a policy in words",
        "Where the policy is too large to read, it fits a small tree to it, which takes a few seconds.",
        {"fmdp show policy.json --lines 20"},
        {policy_argument(path_),
         count_option("--lines", "List at most this many rules or terms (default: 100, or 10 of a summary)",
                      lines_, 0),
         flag_option("--no-tree", "Fit no tree", fits_tree_, false), session.json_option()}}
        .with(session.sampling_options())
        .with(session.limit_options());
  }

  void run(Session& session) override {
    const Policy policy = session.load(path_);
    const app::PolicyText own = app::guarded([&] { return words_of(policy.data(), session.json); });
    const std::optional<app::Imitation> tree =
        fits_tree_ && app::needs_imitation(policy.data(), own) ? fit_tree(policy, session) : std::nullopt;
    if (session.json)
      return session.deliver(app::show_line(policy, plain_text(own), tree ? &*tree : nullptr) + "\n", "");

    app::Summary summary = app::summarise(policy);
    summary.push_back({"Model", ir::printable(policy.model().name())});
    session.stop_watchdog();
    for (const std::string& sentence : app::ReturnWords(policy.data().ir()).answer(policy.result()))
      session.console.print(sentence + "\n");
    session.console.print("\n");
    session.console.print(summary);
    if (tree) session.console.print("\n" + plain_text(app::word_imitation(policy.model().data().ir, *tree)));
    session.console.print("\n" + plain_text(own));
  }

 private:
  // Unasked, people get few lines of what cannot be told whole.
  app::PolicyText words_of(const app::PolicyData& policy, bool is_for_program) const {
    constexpr int usual_lines = 100, brief_lines = 10;
    app::PolicyText text = app::word_policy(policy, lines_ >= 0 ? lines_ : usual_lines);
    const bool is_partial = text.is_abridged || text.rows_are == app::PolicyText::Rows::terms;
    return lines_ < 0 && is_partial && text.grid.empty() && !is_for_program
               ? app::word_policy(policy, brief_lines)
               : text;
  }

  // The rest is worth showing without it.
  static std::optional<app::Imitation> fit_tree(const Policy& policy, Session& session) {
    session.console.progress("fitting a tree");
    try {
      return app::imitate(policy,
                          {.seed = session.seed, .threads = session.threads, .budget = session.budget()});
    } catch (const Error& error) {
      if (error.fault() == Fault::interrupted || error.fault() == Fault::internal) throw;
      session.console.warn("no-tree", std::string("no tree could be fitted: ") + error.what());
      return std::nullopt;
    }
  }

  std::string path_;
  int lines_ = -1;
  bool fits_tree_ = true;
};

}  // namespace

std::unique_ptr<Command> show_command() { return std::make_unique<ShowCommand>(); }

}  // namespace fmdp::cli
