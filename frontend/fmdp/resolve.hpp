// Ties every name to its meaning and checks its arguments, also in code that grounding will never visit.
#pragma once

#include "frontend/fmdp/names.hpp"

namespace fmdp::frontend::language {

void resolve(Module& module, const Names& names, Compilation& compilation);

// What is wrong with the arguments that `use` gives to `symbol`, or nothing.
std::string arity_complaint(const Symbol& symbol, const Expr& use);

}  // namespace fmdp::frontend::language
