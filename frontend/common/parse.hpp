// Runs a generated parser over a Source: in SLL mode, within the limits and the budget, with syntax errors in
// our own words, and a piece at a time so that a big file never has its whole tree in memory.
//
// The lexer sees the bytes of UTF-8, so a token's start index is its offset in the source. A grammar skips
// its spaces and comments and ends with the rule `UNEXPECTED: . ;`. Messages describe a token by its rule's
// name, so NAME reads "a name" and ENUM_VALUE "an enum value".
#pragma once

#include <Lexer.h>
#include <Parser.h>
#include <ParserRuleContext.h>
#include <tree/TerminalNode.h>

#include <memory>
#include <string_view>
#include <vector>

#include "frontend/common/compilation.hpp"

namespace fmdp::frontend {

class TokenWindow;

// The part of Parse that is the same for every grammar.
class ParseDriver {
 public:
  ParseDriver(const ParseDriver&) = delete;
  ParseDriver& operator=(const ParseDriver&) = delete;

  // The tokens not yet parsed, from 1, for steering from one piece to the next and for skipping after an
  // error.
  const antlr4::Token* peek(int ahead = 1) const;
  bool at_end() const { return peek()->getType() == antlr4::Token::EOF; }
  void skip();
  // Brackets of any kind that the tokens so far have left open.
  int open_brackets() const;

  // What a syntax error adds where it has found this text, and what it expected has these words.
  struct Advice {
    std::string_view found;
    std::string_view expected;
    std::string_view remedy;
  };
  void advise(std::vector<Advice> advice) { advice_ = std::move(advice); }

  // Frees the trees and tokens of the pieces parsed so far.
  void drop();

  // Views into the source, which outlive `drop`.
  std::string_view text(const antlr4::Token* token) const;
  std::string_view text(antlr4::tree::TerminalNode* node) const { return text(node->getSymbol()); }
  Location location(const antlr4::Token* token) const;
  Location location(antlr4::tree::TerminalNode* node) const { return location(node->getSymbol()); }
  Location location(const antlr4::ParserRuleContext* rule) const;

 protected:
  struct SyntaxError {};  // Already reported.

  ParseDriver(Compilation& compilation, const Source& source);
  ~ParseDriver();

  antlr4::CharStream* characters();
  antlr4::TokenStream* tokens_of(std::unique_ptr<antlr4::Lexer> lexer);
  void adopt(std::unique_ptr<antlr4::Parser> parser);
  antlr4::Parser& parser() { return *parser_; }

 private:
  class Strategy;

  Compilation& compilation_;
  const Source& source_;
  std::vector<Advice> advice_;
  std::unique_ptr<antlr4::CharStream> characters_;
  std::unique_ptr<antlr4::Lexer> lexer_;
  std::unique_ptr<TokenWindow> tokens_;
  std::unique_ptr<antlr4::tree::ParseTreeListener> depth_guard_;
  std::unique_ptr<antlr4::Parser> parser_;
};

template <class Lexer, class Parser>
class Parse : public ParseDriver {
 public:
  Parse(Compilation& compilation, const Source& source) : ParseDriver(compilation, source) {
    adopt(std::make_unique<Parser>(tokens_of(std::make_unique<Lexer>(characters()))));
  }

  // Parses one rule from the current token, as in `run(&RddlParser::block)`. After a syntax error, which it
  // reports, it returns null and the current token is at or before the one to blame.
  template <class Rule>
  Rule* run(Rule* (Parser::*rule)()) {
    try {
      return (static_cast<Parser&>(parser()).*rule)();
    } catch (const SyntaxError&) {
      return nullptr;
    }
  }
};

}  // namespace fmdp::frontend
