// Indexes RDDL's blocks. The scopes are those of rddl/expression_builder.cpp.
#include <map>

#include "frontend/navigation/indexer.hpp"

namespace fmdp::frontend::navigation {
namespace {

class RddlIndexer : Indexer {
 public:
  explicit RddlIndexer(std::string_view text) : Indexer(text, Language::rddl) {}

  // Brackets may be missing, so the words that open a block or a list say where the last one ends.
  Index run() && {
    while (!at_end()) {
      const std::size_t first = position();
      if (at_block()) {
        open_block();
      } else if (at_list()) {
        list_ = word();
        skip();
        skip();
      } else if (at_setting()) {
        setting();
      } else if (accept("}")) {
        list_ = {};
      } else {
        statement();
      }
      if (position() == first) skip();
      if (block_) declared(*block_).whole.end = consumed();
    }
    return std::move(index_);
  }

 private:
  // An aggregate's variable, until its body ends.
  struct Bound {
    std::size_t local;
    int depth;
  };

  bool at_name(int ahead = 0) const {
    return is(Token::Kind::name, ahead) || at_any({"level", "terminal", "termination"}, ahead);
  }
  bool at_block() const { return at_any({"domain", "non-fluents", "instance"}) && at_name(1) && at("{", 2); }
  bool at_list() const { return is(Token::Kind::keyword) && at("{", 1) && !at_any({"then", "else"}); }
  bool at_setting() const {
    if (!is(Token::Kind::keyword) || !at("=", 1)) return false;
    return at("terminal") ? list_.empty() : !at_any({"default", "level", "termination"});
  }
  bool at_boundary() const {
    return at_end() || at(";") || (is(Token::Kind::keyword) && (at_block() || at_list() || at_setting()));
  }
  // Whether the next statement of a list starts here, though the last lacks its `;`.
  bool at_next_line() const {
    if (!token().starts_line || !at_name()) return false;
    return at_name(-1) || is(Token::Kind::number, -1) || is(Token::Kind::variable, -1) ||
           is(Token::Kind::label, -1) || at_any({"true", "false"}, -1) ||
           (at_any({")", "]"}, -1) && at("'", 1));
  }

  void open_block() {
    const std::uint32_t begin = here();
    const Kind kind = at("domain") ? Kind::domain : at("instance") ? Kind::instance : Kind::non_fluents;
    skip();
    block_ = declare(kind);
    extend(*block_, begin);
    skip();
    list_ = {};
  }

  void setting() {
    const std::uint32_t begin = here();
    list_ = {};
    if (at("reward")) {
      const std::size_t self = declare(Kind::section, block_);
      expression();
      declared(self).whole = {begin, consumed()};
      return;
    }
    const std::string_view key = word();
    skip();
    skip();
    if (key == "requirements") {
      list_ = key;
    } else if (key != "domain" && key != "non-fluents") {
      expression();
    } else if (at_name()) {
      use(key == "domain" ? Role::domain : Role::non_fluents);
    }
  }

  void statement() {
    if (list_ == "requirements") return;
    const bool is_cpf = list_ == "cpfs" || list_ == "cdfs";
    if (!at_name() || !(is_cpf || list_ == "types" || list_ == "objects" || list_ == "pvariables")) {
      expression();
      return;
    }
    const std::uint32_t begin = here();
    if (is_cpf) return cpf(begin);
    if (list_ == "pvariables") return fluent(begin);
    std::optional<std::size_t> type;
    if (list_ == "types") {
      type = declare(Kind::type, block_);
    } else {
      use(Role::type);
    }
    if (accept(":") && at_name()) use(Role::type);
    const std::size_t first_value = index_.declarations.size();
    if (accept("{")) values(type);
    accept(";");
    if (type) return extend(*type, begin);
    for (std::size_t object = first_value; object < index_.declarations.size(); ++object)
      extend(object, begin);
  }

  void values(std::optional<std::size_t> owner) {
    while (!at_boundary() && !accept("}")) {
      if (at_name() || is(Token::Kind::label)) {
        declare(Kind::label, owner);
      } else {
        skip();
      }
    }
  }

  void fluent(std::uint32_t begin) {
    static const std::map<std::string_view, Kind> kinds{{"state-fluent", Kind::state},
                                                        {"action-fluent", Kind::action},
                                                        {"interm-fluent", Kind::intermediate},
                                                        {"derived-fluent", Kind::intermediate},
                                                        {"observ-fluent", Kind::observation}};
    const std::size_t self = declare(Kind::constant, block_);
    if (accept("(")) {
      for (; at_name() && !at_next_line(); accept(",")) {
        use(Role::type);
        ++declared(self).arity;
      }
      accept(")");
    }
    if (accept(":") && accept("{")) {
      if (kinds.contains(word())) declared(self).kind = kinds.at(word());
      if (at_name()) skip();
      if (accept(",") && at_name()) use(Role::type);
      while (!at_boundary() && !at_next_line() && !accept("}")) operand();
    }
    accept(";");
    extend(self, begin);
  }

  void cpf(std::uint32_t begin) {
    index_.uses.push_back({word(), token().where, Role::call});
    const std::size_t self = declare(Kind::section, block_);
    std::vector<std::size_t> locals;
    accept("'");
    if (accept("(")) {
      for (; is(Token::Kind::variable); accept(",")) {
        locals.push_back(declare(Kind::local, self));
        declared(locals.back()).position = locals.size() - 1;
      }
      accept(")");
    }
    extend(self, begin);
    const Span head = declared(self).head;
    const std::uint32_t end = expression();
    declared(self).whole.end = consumed();
    for (const std::size_t local : locals) {
      declared(local).head = head;
      declared(local).scope = {head.end, end};
    }
  }

  void operand() {
    if (is(Token::Kind::label) || (at_name() && at("$", -1))) return use(Role::label);
    if (at_name() || is(Token::Kind::variable))
      return use(at("(", at("'", 1) ? 2 : 1) ? Role::call : Role::bare);
    skip();
  }

  void binders(std::vector<Bound>& bound, int depth) {
    skip();
    skip();
    for (; is(Token::Kind::variable); accept(",")) {
      const std::uint32_t begin = here();
      const std::size_t local = declare(Kind::local);
      if (accept(":") && at_name()) use(Role::type);
      extend(local, begin);
      declared(local).scope.begin = consumed();
      bound.push_back({local, depth});
    }
    accept("}");
  }

  // An aggregate reaches as far right as it can. `if` and `else` enclose what lies between them, as brackets
  // do. Returns where the expression ends.
  std::uint32_t expression() {
    std::vector<Bound> bound;
    std::string open;  // The first character of each.
    const auto unbind = [&](int depth) {
      for (; !bound.empty() && bound.back().depth >= depth; bound.pop_back())
        declared(bound.back().local).scope.end = here();
    };
    const std::size_t first = position();
    while (!at_boundary() && (position() == first || !at_next_line())) {
      if (at("}") && open.find('{') == std::string::npos) break;
      const int depth = static_cast<int>(open.size());
      if (is(Token::Kind::aggregate) && at("{", 1)) {
        binders(bound, depth);
      } else if (at_any({"Discrete", "UnnormDiscrete"}, -2) && at_name()) {
        use(Role::type);
      } else {
        const bool closes = at_any({")", "]", "}", "else"});
        if (closes || at_any({",", "then"})) unbind(depth);
        if (closes && !open.empty()) open.pop_back();
        if (at_any({"(", "[", "{", "if"})) open += word().front();
        operand();
      }
    }
    unbind(0);
    const std::uint32_t end = here();
    accept(";");
    return end;
  }

  std::optional<std::size_t> block_;
  std::string_view list_;
};

}  // namespace

Index index_rddl(std::string_view text) { return RddlIndexer(text).run(); }

}  // namespace fmdp::frontend::navigation
