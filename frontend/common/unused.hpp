// Warnings about the parts of a finished model that change nothing, whatever its language.
#pragma once

#include "frontend/common/diagnostics.hpp"
#include "ir/model.hpp"

namespace fmdp::frontend {

// A declaration is blamed only if none of its ground variables matters.
// `first_reward` is where the source first states one, if it does.
void warn_of_unused(const ir::Model& model, const ir::Origin& first_reward, Diagnostics& diagnostics);

}  // namespace fmdp::frontend
