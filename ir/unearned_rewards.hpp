// Warnings about rewards that no policy can earn. Each is proved, with a small effort, so some go unnoticed.
#pragma once

#include "ir/model.hpp"

namespace fmdp::ir {

// `stated` are the reward's terms before terminal states, where `ended` holds, were made to earn nothing.
// They are in `pool`, a grown copy of the model's.
std::vector<Diagnostic> find_unearned_rewards(const Model& model, ExprPool& pool,
                                              const std::vector<Term>& stated, ExprId ended,
                                              const Budget& budget);

}  // namespace fmdp::ir
