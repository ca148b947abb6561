// Rules over ranges of values, and ways to make them fewer and shorter.
#pragma once

#include <map>
#include <optional>

#include "app/library/wording/ranges.hpp"

namespace fmdp::app {

struct RangeRule {
  std::map<std::size_t, ValueRange> ranges;  // By column.
  std::uint32_t label = 0;
  double share = 1;
  std::string formula;  // Stands for the label, where the action follows a column.
};

// One for each leaf, from the lowest values to the highest.
std::vector<RangeRule> rules_of(const DecisionTree& tree, std::span<const Column> columns);

// The one column in which they differ, if both are exact and one goes on where the other ends.
std::optional<std::size_t> seam(const RangeRule& first, const RangeRule& second);
// Widens the first to hold the second too, if one rule can.
bool absorb(RangeRule& first, const RangeRule& second, std::span<const Column> columns);
bool covers(const RangeRule& wide, const RangeRule& narrow);

// A tree may cut through a range for the sake of another.
void join_equal_rules(std::vector<RangeRule>& rules, std::span<const Column> columns);
// Those of a long rule that keep out no example, such as that a robot is not in a second place.
void drop_needless_tests(std::vector<RangeRule>& rules, const Examples& examples);

}  // namespace fmdp::app
