#include "frontend/navigation/tokens.hpp"

#include <FmdpLexer.h>
#include <RddlLexer.h>

#include <cctype>

#include "frontend/common/token_window.hpp"

namespace fmdp::frontend::navigation {
namespace {

std::unique_ptr<antlr4::Lexer> lexer_for(Language language, ByteStream& characters) {
  if (language == Language::rddl) return std::make_unique<rddl_grammar::RddlLexer>(&characters);
  return std::make_unique<fmdp_grammar::FmdpLexer>(&characters);
}

// By token type.
std::vector<Token::Kind> token_kinds(const antlr4::dfa::Vocabulary& vocabulary) {
  using enum Token::Kind;
  static const std::map<std::string, Token::Kind> by_rule{
      {"NAME", name},   {"NUMBER", number},       {"STRING", string},       {"VARIABLE", variable},
      {"LABEL", label}, {"AGGREGATE", aggregate}, {"UNCLOSED_COMMENT", end}};
  std::vector<Token::Kind> kinds;
  for (std::size_t type = 0; type <= vocabulary.getMaxTokenType(); ++type) {
    const std::string literal(vocabulary.getLiteralName(type));
    const auto rule = by_rule.find(std::string(vocabulary.getSymbolicName(type)));
    const bool is_word = literal.size() > 2 && std::isalpha(static_cast<unsigned char>(literal[1])) != 0;
    kinds.push_back(rule != by_rule.end() ? rule->second : is_word ? keyword : sign);
  }
  return kinds;
}

// Between two tokens there are only spaces and comments.
void find_comments(std::string_view text, Span gap, std::vector<Span>& prose) {
  text = text.substr(0, gap.end);
  for (std::size_t at = text.find('/', gap.begin); at != std::string_view::npos;
       at = text.find('/', at + 1)) {
    const bool is_block = text.substr(at).starts_with("/*");
    const std::size_t close = is_block ? text.find("*/", at + 2) : text.find('\n', at);
    const std::size_t last = close == std::string_view::npos ? text.size() : close + (is_block ? 1 : 0);
    prose.push_back({static_cast<std::uint32_t>(at + 1), static_cast<std::uint32_t>(last)});
    at = last;
  }
}

}  // namespace

std::vector<Token> tokenise(std::string_view text, Language language, std::vector<Span>& prose) {
  ByteStream characters(text);
  const std::unique_ptr<antlr4::Lexer> lexer = lexer_for(language, characters);
  lexer->removeErrorListeners();
  const std::vector<Token::Kind> kinds = token_kinds(lexer->getVocabulary());
  const auto size = static_cast<std::uint32_t>(text.size());
  std::vector<Token> tokens;
  do {
    const std::unique_ptr<antlr4::Token> read = lexer->nextToken();
    Token token{
        read->getType() < kinds.size() ? kinds[read->getType()] : Token::Kind::end, false, {size, size}};
    if (token.kind != Token::Kind::end) {
      token.where = {static_cast<std::uint32_t>(read->getStartIndex()),
                     static_cast<std::uint32_t>(read->getStopIndex() + 1)};
    }
    const Span gap{tokens.empty() ? 0 : tokens.back().where.end, token.where.begin};
    token.starts_line = tokens.empty() || gap.of(text).find('\n') != std::string_view::npos;
    find_comments(text, gap, prose);
    if (token.kind == Token::Kind::string) prose.push_back({token.where.begin + 1, token.where.end - 1});
    tokens.push_back(token);
  } while (tokens.back().kind != Token::Kind::end);
  return tokens;
}

std::vector<std::string> keywords_of(Language language) {
  ByteStream nothing("");
  const std::unique_ptr<antlr4::Lexer> lexer = lexer_for(language, nothing);
  const std::vector<Token::Kind> kinds = token_kinds(lexer->getVocabulary());
  std::vector<std::string> keywords;
  for (std::size_t type = 0; type < kinds.size(); ++type) {
    const std::string literal(lexer->getVocabulary().getLiteralName(type));
    if (kinds[type] == Token::Kind::keyword) keywords.push_back(literal.substr(1, literal.size() - 2));
  }
  return keywords;
}

}  // namespace fmdp::frontend::navigation
