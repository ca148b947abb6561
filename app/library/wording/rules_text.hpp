// The entries of a table or a list, merged into few lines.
#pragma once

#include "app/library/explain/decision_tree.hpp"
#include "app/library/wording/policy_text.hpp"

namespace fmdp::app {

// Adds at most `most_rows` rules over ranges, of which exactly one applies to each example. Where that is too
// few, some name only the most common action, and it returns false. A label is a position in `actions`.
bool add_range_rules(const ir::Model& model, const Examples& examples, std::span<const ir::Action> actions,
                     std::size_t most_rows, PolicyText& text);

// Adds the first rules of a list. Neighbours with one action become one rule where they can, and a rule that
// an earlier one hides is left out.
void add_list_rules(const ir::Model& model, const solver::DecisionList& list, std::size_t most_rows,
                    PolicyText& text);

// The lines of a grid, with equal neighbours merged. None unless there are two columns, and it fits a
// screen's width.
std::vector<std::string> grid_lines(const ir::Model& model, const Examples& examples,
                                    std::span<const ir::Action> actions);

}  // namespace fmdp::app
