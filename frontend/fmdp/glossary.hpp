// Describes what a model's own declarations came to, once they are grounded.
#pragma once

#include "frontend/fmdp/names.hpp"
#include "frontend/inspection.hpp"

namespace fmdp::frontend::language {

void describe_declarations(Compilation& compilation, const Names& names, const Module& module,
                           Glossary& glossary);

}  // namespace fmdp::frontend::language
