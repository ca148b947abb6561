// The base protocol: JSON in frames that start with `Content-Length: N` and an empty line.
#pragma once

#include <istream>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>

namespace fmdp::lsp {

using Json = nlohmann::json;

// The next body, or nothing at the end of the input. Whatever is no frame is skipped.
std::optional<std::string> read_frame(std::istream& input);

// A value that `is_discarded` where the body is not JSON. A character that is not Unicode becomes U+FFFD,
// since to lose an edit for its sake would leave us with another text than the editor's.
Json parse_body(std::string_view body);

// Null where it is missing, or `object` is none. It makes no copy, which would recurse.
const Json& member(const Json& object, const char* key);

std::string frame(const Json& message);

}  // namespace fmdp::lsp
