// The tokens of the generated lexers, as plain data.
#pragma once

#include "frontend/navigation/index.hpp"

namespace fmdp::frontend::navigation {

struct Token {
  enum class Kind : std::uint8_t { name, keyword, number, string, variable, label, aggregate, sign, end };

  Kind kind = Kind::end;
  bool starts_line = false;
  Span where;
};

// The last token is the end. Comments and strings are added to `prose`.
std::vector<Token> tokenise(std::string_view text, Language language, std::vector<Span>& prose);

std::vector<std::string> keywords_of(Language language);

}  // namespace fmdp::frontend::navigation
