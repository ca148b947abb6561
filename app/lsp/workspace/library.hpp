// The `std` modules are built into the command. So that any editor can show one, it has a path in the user's
// cache, where it is written when it is first visited.
#pragma once

#include "app/lsp/workspace/file.hpp"

namespace fmdp::lsp {

// By the name after `std.`. Null where there is none.
FilePtr library_file(std::string_view name);

// Whether this is the text of one, wherever it lies.
bool is_library(const File& file);

// A location that the editor can open.
nlohmann::json reachable_location(const File& file, Span span);

}  // namespace fmdp::lsp
