// How wide a model the factored methods take on, and the refusal of one that is wider.
#pragma once

#include <span>
#include <string_view>

#include "ir/budget.hpp"
#include "ir/model.hpp"
#include "solver/factor/elimination_tree.hpp"

namespace fmdp::solver {

// The most entries that the tables of one elimination, or of one model's back-projections, may hold.
constexpr double most_table_entries = 1 << 24;

Sizes domain_sizes(const ir::Model& model);  // Of the state and action variables.

// "a, b, c and 9 more". Counters and helpers, which are no variables of the user's, are left out.
std::string name_variables(const ir::Model& model, const ir::Scope& scope);

// Both are Fault::limit, with the code "too-wide". `task` is a noun phrase.
ir::Error too_wide(const ir::Model& model, const ir::Scope& scope, std::string_view task);
ir::Error too_wide(const ir::Model& model, const Ordering& ordering, std::string_view task);

// Throws unless an exact elimination in this order fits `most_entries` and the memory.
void require_narrow(const ir::Model& model, const Ordering& ordering, double most_entries,
                    std::string_view task, const ir::Budget& budget);

// An exact tree where that fits `most_entries`, and otherwise mini-buckets that do.
EliminationTree plan_within(std::span<const ir::Scope> scopes, const Sizes& sizes, const Ordering& ordering,
                            double most_entries, const ir::Budget& budget);

}  // namespace fmdp::solver
