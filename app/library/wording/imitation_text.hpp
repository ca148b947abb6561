// A small tree that imitates a policy, in words.
#pragma once

#include "app/library/explain/imitation.hpp"
#include "app/library/wording/policy_text.hpp"

namespace fmdp::app {

// The introduction says how often it agrees, and what it earns.
PolicyText word_imitation(const ir::Model& model, const Imitation& imitation);

// Whether the policy's own words, as given, are no account of its decisions that a person could follow.
bool needs_imitation(const PolicyData& policy, const PolicyText& own);

}  // namespace fmdp::app
