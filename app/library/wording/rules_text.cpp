#include "app/library/wording/rules_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "app/library/wording/range_rules.hpp"

namespace fmdp::app {
namespace {

std::string tests_text(const RangeRule& rule, std::span<const Column> columns) {
  std::string text;
  for (const auto& [column, range] : rule.ranges)
    text += (text.empty() ? "" : " and ") + range_text(columns[column], range);
  return text;
}

// An integer action variable as `offset + slope * column`.
struct Formula {
  ir::VarId variable{};
  std::size_t column = 0;
  std::int64_t slope = 0, offset = 0;
  bool operator==(const Formula&) const = default;
};

class FormulaFinder {
 public:
  FormulaFinder(const ir::Model& model, std::span<const Column> columns, std::span<const ir::Action> actions)
      : model_(model), columns_(columns), actions_(actions) {}

  // "order = 9", "order = 8" and "order = 7" for a stock of 0, 1 and 2 become "order = 9 - stock".
  std::vector<RangeRule> fold(std::vector<RangeRule> rules) const {
    constexpr std::size_t shortest = 3;
    std::vector<RangeRule> folded;
    for (std::size_t first = 0, end = 0; first < rules.size(); first = end) {
      const auto from = [&](std::size_t i) {
        return i + 1 < rules.size() ? through(rules[i], rules[i + 1]) : std::nullopt;
      };
      const std::optional<Formula> formula = from(first);
      for (end = first + 1; formula && from(end - 1) == formula;) ++end;
      if (!formula || end - first < shortest) {
        end = first + 1;
      } else {
        rules[first].ranges[formula->column].high = rules[end - 1].ranges[formula->column].high;
        rules[first].formula = text_of(*formula);
      }
      folded.push_back(std::move(rules[first]));
    }
    return folded;
  }

 private:
  std::optional<Formula> through(const RangeRule& first, const RangeRule& second) const {
    const std::optional<std::size_t> column = seam(first, second);
    const ir::Action &before = actions_[first.label], &after = actions_[second.label];
    if (!column || before.size() != 1 || after.size() != 1 || before[0].variable != after[0].variable)
      return {};
    const ir::Domain &input = columns_[*column].domain, &output = model_.domain(before[0].variable);
    const ir::Value low = first.ranges.at(*column).low;
    const std::int64_t slope = after[0].value - before[0].value;
    if (input.kind != ir::Domain::Kind::integer || output.kind != ir::Domain::Kind::integer ||
        first.ranges.at(*column) != ValueRange{low, low} ||
        second.ranges.at(*column) != ValueRange{low + 1, low + 1} || std::abs(slope) != 1 ||
        !columns_[*column].starts.empty())
      return {};
    return Formula{before[0].variable, *column, slope,
                   output.lowest + before[0].value - slope * (input.lowest + low)};
  }

  std::string text_of(const Formula& formula) const {
    const std::string &target = model_.variable(formula.variable).name, &name = columns_[formula.column].name;
    if (formula.slope < 0) return fmt::format("{} = {} - {}", target, formula.offset, name);
    if (formula.offset == 0) return target + " = " + name;
    return fmt::format("{} = {} {} {}", target, name, formula.offset < 0 ? '-' : '+',
                       std::abs(formula.offset));
  }

  const ir::Model& model_;
  std::span<const Column> columns_;
  std::span<const ir::Action> actions_;
};

// Takes out the exact rules of the action that has most, if that saves lines.
std::optional<std::uint32_t> take_out_commonest(std::vector<RangeRule>& rules) {
  constexpr std::size_t fewest = 3;
  const auto is_plain = [](const RangeRule& rule) { return rule.share == 1 && rule.formula.empty(); };
  std::map<std::uint32_t, std::size_t> counts;
  for (const RangeRule& rule : rules) counts[rule.label] += is_plain(rule) ? 1 : 0;
  const auto most = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  if (most->second < fewest) return {};
  std::erase_if(rules, [&](const RangeRule& rule) { return rule.label == most->first && is_plain(rule); });
  return most->first;
}

std::vector<PolicyText::Row> rows_of(const ir::Model& model, const DecisionTree& tree,
                                     const Examples& examples, std::span<const ir::Action> actions) {
  const std::span<const Column> columns = examples.columns;
  std::vector<RangeRule> rules = rules_of(tree, columns);
  join_equal_rules(rules, columns);
  rules = FormulaFinder(model, columns, actions).fold(std::move(rules));
  const std::optional<std::uint32_t> rest = take_out_commonest(rules);
  drop_needless_tests(rules, examples);
  std::vector<PolicyText::Row> rows;
  for (const RangeRule& rule : rules) {
    std::string action =
        rule.formula.empty() ? ir::describe_action(model, actions[rule.label]) : rule.formula;
    if (rule.share < 1) action = fmt::format("most often {} ({})", action, share_text(rule.share));
    rows.push_back({rule.ranges.empty() ? "always" : tests_text(rule, columns), action});
  }
  if (rest) rows.push_back({"otherwise", ir::describe_action(model, actions[*rest])});
  return rows;
}

}  // namespace

bool add_range_rules(const ir::Model& model, const Examples& examples, std::span<const ir::Action> actions,
                     std::size_t most_rows, PolicyText& text) {
  // Many leaves may fold into one rule, so the tree first gets more than there are rows.
  constexpr std::size_t spare_leaves = 1000, most_leaves = 20'000;
  const std::size_t leaves = std::min(most_rows, most_leaves);
  DecisionTree tree = grow_tree(examples, {leaves + spare_leaves});
  if (tree.is_exact()) {
    text.rows = rows_of(model, tree, examples, actions);
    if (text.rows.size() <= most_rows) return true;
  }
  // Children come in pairs in the order of growth, so a smaller tree is a start of the nodes.
  tree.nodes.resize(std::min(tree.nodes.size(), 2 * leaves - 1));
  for (DecisionTree::Node& node : tree.nodes) node.passed = node.passed < tree.nodes.size() ? node.passed : 0;
  text.rows = rows_of(model, tree, examples, actions);
  return false;
}

void add_list_rules(const ir::Model& model, const solver::DecisionList& list, std::size_t most_rows,
                    PolicyText& text) {
  std::vector<Column> columns;
  for (std::size_t i = 0; i < model.state_count; ++i)
    columns.push_back({model.variables[i].name, model.variables[i].domain});
  std::vector<RangeRule> rules;
  std::size_t taken = 0;
  constexpr std::size_t most_per_row = 50, most_compared = 2000;  // These bound the work.
  for (; taken < list.rules.size() && taken / most_per_row < most_rows; ++taken) {
    RangeRule rule{.label = list.rules[taken].action};
    for (const auto& [id, value] : list.rules[taken].condition)
      rule.ranges[ir::index(id)] = ValueRange::only(columns[ir::index(id)], value);
    if (std::ranges::any_of(std::span(rules).first(std::min(rules.size(), most_compared)),
                            [&](const RangeRule& earlier) { return covers(earlier, rule); }))
      continue;
    while (!rules.empty() && absorb(rule, rules.back(), columns)) rules.pop_back();
    if (rules.size() == most_rows) break;
    rules.push_back(std::move(rule));
  }
  for (const RangeRule& rule : rules) {
    text.rows.push_back({rule.ranges.empty() ? "otherwise" : "if " + tests_text(rule, columns),
                         ir::describe_action(model, list.actions[rule.label])});
  }
  text.omitted = list.rules.size() - taken;
}

}  // namespace fmdp::app
