// How a declaration is shown.
#pragma once

#include "app/lsp/workspace/file.hpp"

namespace fmdp::lsp {

// The protocol's SymbolKind and CompletionItemKind.
struct Icons {
  int symbol;
  int completion;
};
Icons icons_of(Declaration::Kind kind);

// Its head as written, cut short where that is long: on one line, or with the comments about it.
std::string brief(const File& file, const Declaration& declaration);
std::string quotation(const File& file, const Declaration& declaration);

}  // namespace fmdp::lsp
