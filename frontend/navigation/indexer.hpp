// What the indexers of both languages share: a cursor on the tokens, and the index so far.
#pragma once

#include <algorithm>
#include <initializer_list>

#include "frontend/navigation/tokens.hpp"

namespace fmdp::frontend::navigation {

Index index_fmdp(std::string_view text);
Index index_rddl(std::string_view text);

class Indexer {
 protected:
  using Kind = Declaration::Kind;
  using Role = Use::Role;
  using Words = std::initializer_list<std::string_view>;

  Indexer(std::string_view text, Language language)
      : text_(text), tokens_(tokenise(text, language, index_.prose)) {}

  // From 0, the token in hand. Beyond either end of the text lies the end token.
  const Token& token(int ahead = 0) const { return tokens_[std::min(position_ + ahead, tokens_.size() - 1)]; }
  std::string_view word(int ahead = 0) const { return token(ahead).where.of(text_); }
  bool is(Token::Kind kind, int ahead = 0) const { return token(ahead).kind == kind; }
  bool at(std::string_view text, int ahead = 0) const { return word(ahead) == text; }
  bool at_any(Words words, int ahead = 0) const { return std::ranges::count(words, word(ahead)) > 0; }
  bool at_end() const { return is(Token::Kind::end); }
  std::size_t position() const { return position_; }
  std::uint32_t here() const { return token().where.begin; }
  std::uint32_t consumed() const { return position_ == 0 ? 0 : token(-1).where.end; }
  bool is_flush_left() const { return here() == 0 || text_[here() - 1] == '\n'; }

  void skip() { position_ += at_end() ? 0 : 1; }
  bool accept(std::string_view text) {
    const bool is_there = at(text);
    if (is_there) skip();
    return is_there;
  }

  // Both consume the token in hand.
  void use(Role role) {
    index_.uses.push_back({name(), token().where, role});
    skip();
  }
  std::size_t declare(Kind kind, std::optional<std::size_t> parent = {}) {
    const Span where = token().where;
    index_.declarations.push_back(
        {.kind = kind, .name = name(), .where = where, .whole = where, .head = where, .parent = parent});
    skip();
    return index_.declarations.size() - 1;
  }
  Declaration& declared(std::size_t position) { return index_.declarations[position]; }
  // Says that it runs from `begin` to the last token consumed.
  void extend(std::size_t position, std::uint32_t begin) {
    declared(position).whole = declared(position).head = {begin, consumed()};
  }

  Index index_;

 private:
  std::string_view name() const {
    const std::string_view text = word();
    if (is(Token::Kind::label)) return text.substr(1);
    return text.size() > 2 && text.starts_with('`') ? text.substr(1, text.size() - 2) : text;
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  std::size_t position_ = 0;
};

}  // namespace fmdp::frontend::navigation
