// ANTLR's input streams, replaced by ones that copy no text and can forget the tokens already parsed.
#pragma once

#include <antlr4-common.h>
// The runtime's other headers rely on the one above.
#include <CharStream.h>
#include <Token.h>
#include <TokenSource.h>
#include <TokenStream.h>

#include <algorithm>
#include <deque>
#include <memory>

#include "frontend/common/compilation.hpp"

namespace fmdp::frontend {

class ByteStream final : public antlr4::CharStream {
 public:
  explicit ByteStream(std::string_view text) : text_(text) {}

  void consume() override { ++position_; }
  std::size_t LA(ssize_t ahead) override {
    const std::size_t at = position_ + (ahead > 0 ? ahead - 1 : ahead);
    return at < text_.size() ? static_cast<unsigned char>(text_[at]) : antlr4::IntStream::EOF;
  }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  std::size_t index() override { return position_; }
  void seek(std::size_t position) override { position_ = position; }
  std::size_t size() override { return text_.size(); }
  std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval& interval) override {
    return std::string(text_.substr(std::min<std::size_t>(interval.a, text_.size()), interval.length()));
  }
  std::string toString() const override { return std::string(text_); }

 private:
  std::string_view text_;
  std::size_t position_ = 0;
};

// Also refuses brackets that nest too deep, as they are read: before the parser looks ahead through them.
class TokenWindow final : public antlr4::TokenStream {
 public:
  TokenWindow(antlr4::TokenSource& lexer, Compilation& compilation, const Source& source)
      : lexer_(lexer), compilation_(compilation), source_(source) {}

  // Keeps the last token consumed, where "expected ';'" points.
  void forget_consumed();
  int open_brackets() const { return position_ > first_ ? window_[position_ - first_ - 1].open_brackets : 0; }

  antlr4::Token* LT(ssize_t ahead) override;
  std::size_t LA(ssize_t ahead) override;
  void consume() override;
  antlr4::Token* get(std::size_t position) const override {
    return window_.at(position - first_).token.get();
  }
  antlr4::TokenSource* getTokenSource() const override { return &lexer_; }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  std::size_t index() override { return position_; }
  void seek(std::size_t position) override { position_ = position; }
  std::size_t size() override { return first_ + window_.size(); }

  // Only ANTLR's own messages use these.
  std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  std::string getText() override { return {}; }
  std::string getText(antlr4::RuleContext* /*rule*/) override { return {}; }
  std::string getText(antlr4::Token* /*start*/, antlr4::Token* /*stop*/) override { return {}; }

 private:
  struct Entry {
    std::unique_ptr<antlr4::Token> token;
    int open_brackets;  // After this token.
  };

  void fetch();

  antlr4::TokenSource& lexer_;
  Compilation& compilation_;
  const Source& source_;
  std::deque<Entry> window_;
  std::size_t first_ = 0;
  std::size_t position_ = 0;
  int depth_ = 0;
};

}  // namespace fmdp::frontend
