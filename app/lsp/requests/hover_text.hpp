// The text of a hover, as Markdown or plain. What comes from a model stands only in code blocks and code
// spans, fenced by more backticks than it holds, so it is never read as markup.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace fmdp::lsp {

class HoverText {
 public:
  explicit HoverText(bool is_markdown) : is_markdown_(is_markdown) {}

  std::string code(std::string_view text) const;
  // "a, b, and 7 more".
  std::string codes(const std::vector<std::string>& texts) const;

  void add_block(std::string_view language, std::string_view text);
  // `line` is our own words, and the results of `code`.
  void add_line(const std::string& line);

  nlohmann::json contents() const {
    return {{"kind", is_markdown_ ? "markdown" : "plaintext"}, {"value", text_}};
  }

 private:
  bool is_markdown_;
  std::string text_;
};

}  // namespace fmdp::lsp
