#include "frontend/navigation/fmdp_phrases.hpp"

namespace fmdp::frontend::navigation {

// The grammar's rule `name` takes all other keywords.
bool FmdpPhrases::at_name(int ahead) const {
  if (!is(Token::Kind::keyword, ahead)) return is(Token::Kind::name, ahead);
  return !at_any(
      {"action", "and", "case", "def",       "default", "else",    "false", "for",  "if",   "import",
       "in",     "not", "or",   "otherwise", "param",   "require", "state", "then", "true", "type"},
      ahead);
}

bool FmdpPhrases::at_declaration() const {
  if (!is(Token::Kind::keyword)) return false;
  if (at_any({"import", "param", "type", "state", "def", "action"})) return true;
  return at_any({"const", "control", "random", "observe", "relation", "let", "measure", "policy"}) &&
         at_name(1) && !at_any({"by", "of"}, 1) && !token(1).starts_line;
}

bool FmdpPhrases::follows_operand() const {
  return (at_name(-1) && !at_any({"by", "of"}, -1)) || is(Token::Kind::number, -1) ||
         is(Token::Kind::string, -1) || at_any({")", "]", "true", "false"}, -1);
}

// Two operands never stand side by side, so a `;` is missing between their lines.
bool FmdpPhrases::at_boundary() const {
  if (at_end() || at_any({";", "}", "require"}) || at_declaration()) return true;
  if (at("default")) return at("{", 1) || at("{", 2);
  return token().starts_line && at_name() && !at_any({"by", "of"}) && follows_operand();
}

void FmdpPhrases::expression(Words stops) {
  while (!at_boundary() && !at_any(stops) && !at_any({"{", "for"})) operand();
}

void FmdpPhrases::operand() {
  const bool may_nest = depth_++ < deepest;
  if (at_any({"by", "of"}) && follows_operand()) {
    const bool has_rows = at("of") && at("{", 1);
    skip();
    if (has_rows && may_nest) rows();
  } else if (at_name()) {
    const int bracket = at("'", 1) ? 2 : 1;
    const bool is_called = at("(", bracket);
    use(is_called && !at(")", bracket + 1) ? Role::call : Role::bare);
    if (is_called && may_nest) arguments();
  } else if (may_nest && at_any({"(", "["})) {
    list(at("(") ? ")" : "]");
  } else {
    skip();
  }
  --depth_;
}

void FmdpPhrases::list(std::string_view closer) {
  skip();
  expression({closer});
  accept(closer);
}

void FmdpPhrases::arguments() {
  const std::size_t callee = index_.uses.size() - 1;
  accept("'");
  skip();
  const std::uint32_t begin = consumed();
  expression({")"});
  if (at("for") && !is_flush_left()) {
    index_.uses[callee].role = Role::aggregate;
    const std::uint32_t gap = token().where.end;
    skip();
    for (const std::size_t local : generators()) {
      declared(local).gap = {gap, declared(local).scope.begin};
      declared(local).scope = {begin, here()};
    }
  }
  accept(")");
}

void FmdpPhrases::rows() {
  skip();
  do expression();
  while (accept(";"));
  accept("}");
}

void FmdpPhrases::type(Words stops, std::optional<std::size_t> owner) {
  if (accept("{")) {
    while (!at_boundary()) {
      if (at_name() && owner) {
        declare(Kind::label, owner);
      } else {
        operand();
      }
    }
    accept("}");
    return;
  }
  const std::size_t first = position();
  const bool starts_with_name = at_name();
  expression(stops);
  if (starts_with_name && position() == first + 1) index_.uses.back().role = Role::type;
}

std::vector<std::size_t> FmdpPhrases::parameters(std::size_t owner, bool lone_word_is_name) {
  std::vector<std::size_t> locals;
  if (!accept("(") || accept(")")) return locals;
  do {
    const std::uint32_t begin = here();
    const bool is_named = at_name() && (at(":", 1) || lone_word_is_name);
    if (is_named) locals.push_back(declare(Kind::local, owner));
    if (!is_named || accept(":")) type({",", ")", "="}, owner);
    if (is_named) {
      extend(locals.back(), begin);
      declared(locals.back()).position = declared(owner).arity;
    }
    ++declared(owner).arity;
  } while (accept(","));
  accept(")");
  for (const std::size_t local : locals) declared(local).scope.begin = consumed();
  return locals;
}

std::vector<std::size_t> FmdpPhrases::generators() {
  std::vector<std::size_t> locals;
  do {
    if (!at_name() || at_boundary()) break;
    const std::uint32_t begin = here();
    locals.push_back(declare(Kind::local));
    if (accept("in") && !at("{")) type({",", ")", ":", "if"}, std::nullopt);
    extend(locals.back(), begin);
    declared(locals.back()).scope.begin = consumed();
    if (accept("if")) expression({",", ")", ":"});
  } while (accept(","));
  return locals;
}

void FmdpPhrases::end_scopes(const std::vector<std::size_t>& locals, std::uint32_t end) {
  for (const std::size_t local : locals) declared(local).scope.end = end;
}

}  // namespace fmdp::frontend::navigation
