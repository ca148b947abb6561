// From RDDL text to its blocks.
#pragma once

#include <functional>
#include <optional>

#include "frontend/common/compilation.hpp"
#include "frontend/rddl/syntax.hpp"

namespace fmdp::frontend::rddl {

using BlockFilter = std::function<bool(std::string_view kind, std::string_view name)>;

// Reports syntax errors and goes on after them. Blocks that `wanted` refuses are skipped unread.
std::vector<Block> parse_blocks(Compilation& compilation, const Source& source,
                                const BlockFilter& wanted = {});

// Nothing where the text is no number, or one too large to hold.
std::optional<double> parse_number(std::string_view text);

}  // namespace fmdp::frontend::rddl
