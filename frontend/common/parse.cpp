#include "frontend/common/parse.hpp"

#include <DefaultErrorStrategy.h>
#include <RecognitionException.h>
#include <Vocabulary.h>
#include <atn/ParserATNSimulator.h>
#include <fmt/format.h>
#include <misc/IntervalSet.h>
#include <tree/ParseTreeListener.h>

#include <algorithm>

#include "frontend/common/encoding.hpp"
#include "frontend/common/token_window.hpp"

namespace fmdp::frontend {
namespace {

// Catches the nesting that has no brackets, such as `not not ...` or `if if ...`.
class RuleDepthGuard final : public antlr4::tree::ParseTreeListener {
 public:
  RuleDepthGuard(Compilation& compilation, const ParseDriver& driver)
      : compilation_(compilation), driver_(driver) {}

  void enterEveryRule(antlr4::ParserRuleContext* rule) override {
    const Location where = driver_.location(rule);
    const std::size_t kind = rule->getRuleIndex();
    if (kind >= depth_by_rule_.size()) depth_by_rule_.resize(kind + 1);
    compilation_.require(Limit::nesting_depth, depth_by_rule_[kind]++, where);
    compilation_.check_stack(where);
  }
  void exitEveryRule(antlr4::ParserRuleContext* rule) override { --depth_by_rule_[rule->getRuleIndex()]; }
  void visitTerminal(antlr4::tree::TerminalNode* /*node*/) override {}
  void visitErrorNode(antlr4::tree::ErrorNode* /*node*/) override {}

 private:
  Compilation& compilation_;
  const ParseDriver& driver_;
  std::vector<int> depth_by_rule_;
};

std::string describe_token_type(const antlr4::dfa::Vocabulary& vocabulary, std::size_t type) {
  if (type == antlr4::Token::EOF) return "the end of the file";
  std::string name(vocabulary.getLiteralName(type));
  if (!name.empty()) return name == R"('\'')" ? "a prime (')" : name;
  name = lower_case(std::string(vocabulary.getSymbolicName(type)));
  std::ranges::replace(name, '_', ' ');
  return (name.find_first_of("aeiou") == 0 ? "an " : "a ") + name;
}

// Few choices are listed. Of many, the punctuation that would end the phrase is the likeliest to be missing.
std::string describe_choices(std::vector<std::string> choices, const std::string& rule) {
  constexpr std::size_t most_listed = 4;
  const auto has = [&](std::string_view choice) {
    return std::ranges::find(choices, choice) != choices.end();
  };
  if (choices.size() > most_listed) {
    if (has("'('") && has("a number")) return "an expression";
    if (rule == "name") return "a name";
    std::erase_if(choices, [](const std::string& choice) {
      return choice.size() != 3 || std::string_view(";,:)]}").find(choice[1]) == std::string_view::npos;
    });
  }
  if (choices.empty()) return rule == "statement" ? "a statement" : "";
  const std::string last = choices.back();
  choices.pop_back();
  return choices.empty() ? last : fmt::format("{} or {}", fmt::join(choices, ", "), last);
}

std::string describe_token_text(std::string_view source, std::size_t start, std::size_t size) {
  constexpr std::size_t longest = 40;
  if (size == 0) return "the end of the file";
  std::size_t end = start + std::min(size, longest);
  while (end < source.size() && is_continuation_byte(source[end])) ++end;
  const std::string_view text = source.substr(start, end - start);
  if (text.starts_with("/*")) return "a comment that is never closed";
  return text == "'" ? "a prime (')" : fmt::format("'{}'", text.substr(0, text.find('\n')));
}

}  // namespace

// Stops at the first error in a piece. ANTLR's own recovery guesses, and its guesses cause further errors.
class ParseDriver::Strategy final : public antlr4::DefaultErrorStrategy {
 public:
  explicit Strategy(ParseDriver& driver) : driver_(driver) {}

  void sync(antlr4::Parser* /*parser*/) override {}
  antlr4::Token* recoverInline(antlr4::Parser* parser) override { report(*parser, driver_.peek()); }
  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) override {
    report(*parser, error.getOffendingToken());
  }

 private:
  [[noreturn]] void report(antlr4::Parser& parser, const antlr4::Token* culprit) const {
    const std::string& rule = parser.getRuleNames()[parser.getContext()->getRuleIndex()];
    if (rule == "assignment" && parser.getRuleInvocationStack().back() == "statement") {
      report_misspelt_keyword(parser, parser.getContext()->start, culprit);
    }
    std::vector<std::string> choices;
    std::vector<std::string> keywords;
    // The parser knows what it expects only at the current token, and not where it had looked ahead to.
    if (culprit == driver_.peek()) {
      for (const ssize_t type : parser.getExpectedTokens().toList()) {
        const std::string& choice = choices.emplace_back(describe_token_type(parser.getVocabulary(), type));
        if (choice.size() > 4 && choice[0] == '\'') keywords.push_back(choice.substr(1, choice.size() - 2));
      }
    }
    const std::string expected = describe_choices(choices, rule);
    const std::string_view text = driver_.text(culprit);
    const std::string found =
        describe_token_text(driver_.source_.text(), culprit->getStartIndex(), text.size());
    const std::string message = expected.empty() ? fmt::format("did not expect {} here", found)
                                                 : fmt::format("expected {}, but found {}", expected, found);
    std::string advice = did_you_mean(text, keywords);
    for (const Advice& each : driver_.advice_) {
      const bool fits = driver_.source_.text().substr(culprit->getStartIndex()).starts_with(each.found) &&
                        text.size() <= each.found.size();
      if (fits && expected.find(each.expected) != std::string::npos)
        advice = fmt::format("; {}", each.remedy);
    }
    driver_.compilation_.diagnostics().error("syntax", message + advice, blame(culprit, expected));
    throw SyntaxError{};
  }

  // A statement that starts with a misspelt keyword looks like an assignment, up to its second token.
  void report_misspelt_keyword(const antlr4::Parser& parser, const antlr4::Token* first,
                               const antlr4::Token* culprit) const {
    if (first->getTokenIndex() + 1 != culprit->getTokenIndex()) return;
    std::vector<std::string> keywords;
    for (std::size_t type = 1; type <= parser.getVocabulary().getMaxTokenType(); ++type) {
      const std::string literal(parser.getVocabulary().getLiteralName(type));
      if (literal.size() > 4) keywords.push_back(literal.substr(1, literal.size() - 2));
    }
    const std::string_view word = driver_.text(first);
    const std::string advice = did_you_mean(word, keywords);
    if (advice.empty() || std::ranges::count(keywords, word) > 0) return;
    driver_.compilation_.diagnostics().error(
        "syntax", fmt::format("expected a statement, but found '{}'{}", word, advice),
        driver_.location(first));
    throw SyntaxError{};
  }

  // What is missing at the end of a line is shown there, and not on the next line.
  Location blame(const antlr4::Token* culprit, std::string_view expected) const {
    const antlr4::Token* previous = driver_.peek(-1);
    const bool missing =
        expected.find("';'") != std::string_view::npos || culprit->getType() == antlr4::Token::EOF;
    if (missing && previous != nullptr && previous->getLine() < culprit->getLine()) {
      return {&driver_.source_, static_cast<std::uint32_t>(previous->getStopIndex() + 1)};
    }
    return driver_.location(culprit);
  }

  ParseDriver& driver_;
};

ParseDriver::ParseDriver(Compilation& compilation, const Source& source)
    : compilation_(compilation), source_(source), characters_(std::make_unique<ByteStream>(source.text())) {}

ParseDriver::~ParseDriver() = default;

antlr4::CharStream* ParseDriver::characters() { return characters_.get(); }

antlr4::TokenStream* ParseDriver::tokens_of(std::unique_ptr<antlr4::Lexer> lexer) {
  lexer_ = std::move(lexer);
  lexer_->removeErrorListeners();
  tokens_ = std::make_unique<TokenWindow>(*lexer_, compilation_, source_);
  return tokens_.get();
}

void ParseDriver::adopt(std::unique_ptr<antlr4::Parser> parser) {
  parser_ = std::move(parser);
  parser_->removeErrorListeners();
  parser_->setErrorHandler(std::make_shared<Strategy>(*this));
  parser_->getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
      antlr4::atn::PredictionMode::SLL);
  depth_guard_ = std::make_unique<RuleDepthGuard>(compilation_, *this);
  parser_->addParseListener(depth_guard_.get());
}

const antlr4::Token* ParseDriver::peek(int ahead) const { return tokens_->LT(ahead); }

void ParseDriver::skip() { tokens_->consume(); }

int ParseDriver::open_brackets() const { return tokens_->open_brackets(); }

void ParseDriver::drop() {
  parser_->getTreeTracker().reset();
  tokens_->forget_consumed();
}

std::string_view ParseDriver::text(const antlr4::Token* token) const {
  if (token->getType() == antlr4::Token::EOF) return {};
  return source_.text().substr(token->getStartIndex(), token->getStopIndex() + 1 - token->getStartIndex());
}

Location ParseDriver::location(const antlr4::Token* token) const {
  return {&source_, static_cast<std::uint32_t>(token->getStartIndex()),
          static_cast<std::uint32_t>(text(token).size())};
}

Location ParseDriver::location(const antlr4::ParserRuleContext* rule) const {
  Location range = location(rule->start);
  // A rule that is unfinished, or matched nothing, has only its first token.
  const Location last = rule->stop != nullptr ? location(rule->stop) : range;
  if (last.offset > range.offset) range.length = last.offset + last.length - range.offset;
  return range;
}

}  // namespace fmdp::frontend
