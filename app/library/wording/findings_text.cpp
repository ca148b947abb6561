#include "app/library/wording/findings_text.hpp"

#include <fmt/format.h>

#include "app/library/wording/expression_text.hpp"
#include "app/library/wording/numbers.hpp"

namespace fmdp::app {
namespace {

// "a", "a and b", "a, b and c" or "a, b and 9 more".
std::string some_names(const ir::Model& model, const ir::Scope& scope) {
  constexpr std::size_t most_names = 3;
  std::string text;
  for (std::size_t i = 0; i < std::min(scope.size(), most_names); ++i) {
    if (i > 0) text += i + 1 == std::min(scope.size(), most_names) ? " and " : ", ";
    const bool sums_up = i + 1 == most_names && scope.size() > most_names;
    text +=
        sums_up ? fmt::format("{} more", fmt::group_digits(scope.size() - i)) : model.variable(scope[i]).name;
  }
  return text;
}

}  // namespace

std::vector<std::string> findings_text(const ir::Model& model, const solver::Findings& findings) {
  std::vector<std::string> sentences;
  const auto say = [&](ir::Scope scope, const char* sentence) {
    if (model.has_clock) std::erase(scope, model.clock());
    if (!scope.empty()) sentences.push_back(fmt::format(fmt::runtime(sentence), some_names(model, scope)));
  };
  if (findings.terminal != ir::ExprPool::zero) {
    constexpr std::size_t longest_condition = 60;  // Characters.
    const std::string condition = expression_text(model, findings.pool, findings.terminal);
    if (condition.size() <= longest_condition) {
      sentences.push_back(fmt::format("Episodes end once {} holds.", condition));
    } else {
      say(findings.pool.scope(findings.terminal), "Episodes end on a condition of {}.");
    }
  }
  say(findings.relevance.constant, "Nothing ever changes {}.");
  say(findings.relevance.ignored, "The return does not depend on {}.");
  say(findings.relevance.idle_actions, "It never pays to use {}.");
  say(findings.redrawn, "Each step draws {} anew, whatever came before.");
  say(findings.uncontrolled, "No action affects {}.");
  say(findings.ordered, "The values of {} are ordered, so neighbours can share what is learnt.");
  if (findings.parts > 1) {
    sentences.push_back(
        fmt::format("The state splits into {} that do not move each other, so each can be given a price.",
                    counted(findings.parts, "part")));
  }
  if (!findings.shared_costs.empty()) {
    say(findings.shared_costs[0], "A cost or reward is shared by {}, so they are also tried together.");
    if (findings.shared_costs.size() > 1)
      sentences.back() +=
          fmt::format(" The same goes for {}.", counted(findings.shared_costs.size() - 1, "other group"));
  }
  if (findings.aggregates > 0) {
    sentences.push_back(
        fmt::format("{} over many variables, such as any, all or count, can be split into short steps.",
                    counted(findings.aggregates, "aggregate")));
  }
  if (!findings.is_complete)
    sentences.emplace_back("It reached a limit of time or size, so there may be more to find.");
  return sentences;
}

}  // namespace fmdp::app
