#include "app/library/wording/range_rules.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace fmdp::app {
namespace {

using ExampleSet = std::vector<std::uint64_t>;  // A bit for each.

// Which examples pass a test. One that stands for any value may pass, but is not sure to.
class Passers {
 public:
  struct Sets {
    ExampleSet possible, sure;
  };

  explicit Passers(const Examples& examples) : examples_(examples) {}

  std::size_t words() const { return examples_.size() / 64 + 1; }

  const Sets& of(std::size_t column, const ValueRange& range) {
    const auto [entry, is_new] = sets_.try_emplace({column, range.low, range.high, range.among});
    Sets& sets = entry->second;
    if (!is_new) return sets;
    sets = {ExampleSet(words()), ExampleSet(words())};
    for (std::size_t i = 0; i < examples_.size(); ++i) {
      const ir::Value value = examples_[i][column];
      const bool is_sure =
          value != any_value && range.contains(ValueRange::only(examples_.columns[column], value));
      sets.sure[i / 64] |= std::uint64_t{is_sure} << i % 64;
      sets.possible[i / 64] |= std::uint64_t{is_sure || value == any_value} << i % 64;
    }
    return sets;
  }

 private:
  const Examples& examples_;
  std::map<std::tuple<std::size_t, ir::Value, ir::Value, std::uint32_t>, Sets> sets_;
};

void intersect(ExampleSet& set, const ExampleSet& other) {
  for (std::size_t i = 0; i < set.size(); ++i) set[i] &= other[i];
}

void shorten(RangeRule& rule, Passers& passers) {
  // The last is for the tests after the one in hand.
  std::vector<ExampleSet> later{ExampleSet(passers.words(), ~std::uint64_t{0})};
  ExampleSet earlier = later[0];
  for (auto test = rule.ranges.rbegin(); test != rule.ranges.rend(); ++test) {
    later.push_back(later.back());
    intersect(later.back(), passers.of(test->first, test->second).possible);
  }
  for (auto test = rule.ranges.begin(); test != rule.ranges.end();) {
    later.pop_back();
    const Passers::Sets& own = passers.of(test->first, test->second);
    bool is_needed = false;
    for (std::size_t i = 0; i < earlier.size() && !is_needed; ++i)
      is_needed = (earlier[i] & later.back()[i] & ~own.sure[i]) != 0;
    if (is_needed) intersect(earlier, own.possible);
    test = is_needed ? std::next(test) : rule.ranges.erase(test);
  }
}

}  // namespace

std::vector<RangeRule> rules_of(const DecisionTree& tree, std::span<const Column> columns) {
  std::vector<RangeRule> rules;
  std::vector<std::pair<std::size_t, RangeRule>> open(1);
  while (!open.empty()) {
    auto [at, rule] = std::move(open.back());
    open.pop_back();
    const DecisionTree::Node& node = tree.nodes[at];
    if (node.is_leaf()) {
      rules.push_back({std::move(rule.ranges), node.label, node.share()});
      continue;
    }
    const std::size_t column = node.test.column;
    const ValueRange range =
        rule.ranges.try_emplace(column, ValueRange::whole(columns[column])).first->second;
    for (const bool passes : {false, true}) {
      rule.ranges[column] = range.narrowed(node.test, passes);
      open.emplace_back(node.passed + (passes ? 0 : 1), rule);
    }
  }
  return rules;
}

std::optional<std::size_t> seam(const RangeRule& first, const RangeRule& second) {
  if (first.share < 1 || second.share < 1 || first.ranges.size() != second.ranges.size()) return {};
  std::optional<std::size_t> found;
  for (const auto& [column, range] : first.ranges) {
    const auto other = second.ranges.find(column);
    if (other == second.ranges.end()) return {};
    if (other->second == range) continue;
    if (found || !range.joined(other->second)) return {};
    found = column;
  }
  return found;
}

bool absorb(RangeRule& first, const RangeRule& second, std::span<const Column> columns) {
  const std::optional<std::size_t> column = first.label == second.label ? seam(first, second) : std::nullopt;
  if (!column) return false;
  ValueRange& range = first.ranges[*column];
  range = range.joined(second.ranges.at(*column)).value_or(range);
  if (range == ValueRange::whole(columns[*column])) first.ranges.erase(*column);
  return true;
}

void join_equal_rules(std::vector<RangeRule>& rules, std::span<const Column> columns) {
  constexpr std::size_t reach = 200;  // Those that join lie near each other.
  for (std::size_t i = rules.size(); i-- > 0;) {
    for (std::size_t j = i + 1; j < std::min(rules.size(), i + reach); ++j) {
      if (absorb(rules[i], rules[j], columns))
        rules.erase(rules.begin() + static_cast<std::ptrdiff_t>(std::exchange(j, i)));
    }
  }
}

bool covers(const RangeRule& wide, const RangeRule& narrow) {
  return std::ranges::all_of(wide.ranges, [&](const auto& entry) {
    const auto own = narrow.ranges.find(entry.first);
    return own != narrow.ranges.end() && entry.second.contains(own->second);
  });
}

void drop_needless_tests(std::vector<RangeRule>& rules, const Examples& examples) {
  constexpr std::size_t most_in_short_rule = 3;
  Passers passers(examples);
  for (RangeRule& rule : rules) {
    if (rule.ranges.size() > most_in_short_rule) shorten(rule, passers);
  }
}

}  // namespace fmdp::app
