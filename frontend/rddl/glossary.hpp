// Describes the types and fluents of a checked domain.
#pragma once

#include "frontend/inspection.hpp"
#include "frontend/rddl/program.hpp"

namespace fmdp::frontend::rddl {

void describe_declarations(const Program& program, Glossary& glossary);

}  // namespace fmdp::frontend::rddl
