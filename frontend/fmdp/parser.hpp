// From .fmdp text to its syntax tree.
#pragma once

#include <vector>

#include "frontend/common/compilation.hpp"
#include "frontend/fmdp/syntax.hpp"

namespace fmdp::frontend::language {

// Reports each syntax error, and goes on at the next statement.
std::vector<Statement> parse_statements(Compilation& compilation, const Source& source);

}  // namespace fmdp::frontend::language
