// Indexes .fmdp statements. The scopes are those of fmdp/resolve.cpp.
#include <map>

#include "frontend/navigation/fmdp_phrases.hpp"

namespace fmdp::frontend::navigation {
namespace {

class FmdpIndexer : FmdpPhrases {
 public:
  explicit FmdpIndexer(std::string_view text) : FmdpPhrases(text) {}

  Index run() && {
    while (!at_end()) statement(nullptr);
    return std::move(index_);
  }

 private:
  using Locals = std::vector<std::size_t>;

  // `lets` are those of the block in hand, and null outside all blocks. It consumes at least one token.
  void statement(Locals* lets) {
    const std::size_t first = position();
    if (++depth_ < deepest) dispatch(lets);
    --depth_;
    if (position() == first) skip();
  }

  void dispatch(Locals* lets) {
    if (at("import")) return import();
    if (at_declaration()) return declaration(lets);
    if (at("default")) return default_block();
    if (at("if")) return choice();
    if (at("{")) return body();
    if (accept("for")) {
      const Locals locals = generators();
      body();
      return end_scopes(locals, reach());
    }
    if (at("objective") && at_name(1)) {
      skip();
      skip();
    } else if (at_clause()) {
      skip();
      if (at_name() && token().starts_line) use(at("(", 1) ? Role::call : Role::bare);
    }
    expression();
    accept(";");
  }

  // A variable may have the name of a clause, as in `cost' = 1;`.
  bool at_clause() const {
    if (at("prefer")) return at_name(1);
    return is(Token::Kind::keyword) && !at("'", 1) && !at_any({"by", "let", "measure", "observe", "policy"});
  }

  // How far a scope goes. If its statement is unfinished, the user may be typing in the space after it.
  std::uint32_t reach() const { return at_any({";", "}"}, -1) ? consumed() - 1 : here(); }

  void import() {
    const std::uint32_t begin = here();
    skip();
    if (is(Token::Kind::string)) {
      index_.imports.push_back(
          {word().substr(1, word().size() - 2), token().where, {begin, token().where.end}});
      skip();
    } else if (at("std") && at(".", 1) && at_name(2) && !token(2).starts_line) {
      const std::uint32_t end = token(2).where.end;
      index_.imports.push_back({word(2), {here(), end}, {begin, end}, true});
      for (int i = 0; i < 3; ++i) skip();
    }
    while (!at_end() && !token().starts_line && !at(";")) skip();
    accept(";");
  }

  void declaration(Locals* lets) {
    static const std::map<std::string_view, Kind> kinds{
        {"param", Kind::constant},      {"const", Kind::constant}, {"relation", Kind::constant},
        {"type", Kind::type},           {"state", Kind::state},    {"control", Kind::action},
        {"random", Kind::intermediate}, {"def", Kind::function},   {"observe", Kind::observation},
        {"action", Kind::action},       {"let", Kind::function},   {"measure", Kind::section},
        {"policy", Kind::policy}};
    const std::uint32_t begin = here();
    const std::string_view keyword = word();
    skip();
    if (!at_name() || at_declaration()) return;
    const bool is_local = keyword == "let" && lets != nullptr;
    const std::size_t self = declare(is_local ? Kind::local : kinds.at(keyword));
    const Locals locals = parameters(self, keyword == "def");
    if (accept(keyword == "type" ? "=" : ":")) type({"=", "~", "default"}, self);
    expression();
    // A relation's tuples stand in braces.
    if (keyword == "relation" && at("{")) type({}, std::nullopt);
    const bool has_block = at("{");
    if (!has_block) accept(";");
    extend(self, begin);
    if (has_block) body();
    if (has_block && keyword == "def") declared(self).kind = Kind::procedure;
    declared(self).whole.end = consumed();
    if (keyword != "relation") end_scopes(locals, reach());
    if (is_local) {
      declared(self).scope.begin = at(";", -1) ? consumed() : here();
      lets->push_back(self);
    }
  }

  void default_block() {
    const std::uint32_t begin = here();
    const std::size_t self = declare(Kind::section);
    if (at_name() && at("{", 1)) skip();
    extend(self, begin);
    body();
    declared(self).whole.end = consumed();
  }

  void choice() {
    do {
      if (accept("if")) expression({":"});
      body();
    } while (accept("else"));
  }

  // A declaration at the left margin ends the blocks that were left open.
  void body() {
    Locals lets;
    const auto at_margin = [&] { return at_end() || (is_flush_left() && at_declaration() && !at("let")); };
    if (accept("{")) {
      while (!at_margin() && !at("}")) statement(&lets);
      end_scopes(lets, here());
      if (accept("}")) accept(";");
    } else if (accept(":") && !at_margin() && !at("}")) {
      statement(&lets);
    }
  }
};

}  // namespace

Index index_fmdp(std::string_view text) { return FmdpIndexer(text).run(); }

}  // namespace fmdp::frontend::navigation
