#include "frontend/common/token_window.hpp"

#include <WritableToken.h>

namespace fmdp::frontend {

void TokenWindow::forget_consumed() {
  for (; first_ + 1 < position_; ++first_) window_.pop_front();
}

antlr4::Token* TokenWindow::LT(ssize_t ahead) {
  const auto at = static_cast<ssize_t>(position_ - first_) + (ahead > 0 ? ahead - 1 : ahead);
  if (at < 0) return nullptr;
  while (static_cast<std::size_t>(at) >= window_.size()) fetch();
  return window_[at].token.get();
}

std::size_t TokenWindow::LA(ssize_t ahead) {
  const antlr4::Token* token = LT(ahead);
  return token != nullptr ? token->getType() : antlr4::Token::INVALID_TYPE;
}

void TokenWindow::consume() {
  if (LA(1) != antlr4::Token::EOF) ++position_;
}

void TokenWindow::fetch() {
  constexpr std::size_t tokens_between_checks = 4096;
  std::unique_ptr<antlr4::Token> token = lexer_.nextToken();
  static_cast<antlr4::WritableToken&>(*token).setTokenIndex(size());
  const Location where{&source_, static_cast<std::uint32_t>(token->getStartIndex())};
  if (token->getType() != antlr4::Token::EOF && token->getStartIndex() == token->getStopIndex()) {
    const char symbol = source_.text()[where.offset];
    if (symbol == '(' || symbol == '[' || symbol == '{') {
      compilation_.require(Limit::nesting_depth, ++depth_, where);
    } else if (symbol == ')' || symbol == ']' || symbol == '}') {
      depth_ = std::max(depth_ - 1, 0);
    }
  }
  window_.push_back({std::move(token), depth_});
  if (size() % tokens_between_checks == 0) compilation_.check_budget("reading the model", where);
}

}  // namespace fmdp::frontend
