// Legal joint actions: listing them where they are few, and searching for one where they are not.
#pragma once

#include <optional>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::ir {

// The constraints and the concurrency limit as one condition over state and action variables.
ExprId legality(const Model& model, ExprPool& pool);

// Every joint action that is legal in some state, and perhaps a few that never are; nothing if they exceed
// `most`. Fewer settings come first and then declaration order, which is the order that breaks ties. The
// default action is first unless it is never legal.
std::optional<std::vector<Action>> list_actions(const Model& model, std::size_t most);

// The same for one state, exactly.
std::optional<std::vector<Action>> list_legal_actions(const Model& model, const State& state,
                                                      std::size_t most);

}  // namespace fmdp::ir
