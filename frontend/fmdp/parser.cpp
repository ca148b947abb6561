#include "frontend/fmdp/parser.hpp"

#include <FmdpLexer.h>
#include <FmdpParser.h>

#include <map>
#include <set>

#include "frontend/common/parse.hpp"
#include "ir/from_chars.hpp"

namespace fmdp::frontend::language {
namespace {

using Grammar = fmdp_grammar::FmdpParser;
using FmdpParse = Parse<fmdp_grammar::FmdpLexer, Grammar>;
using ExprKind = Expr::Kind;
using StatementKind = Statement::Kind;

const std::map<std::string_view, StatementKind>& statement_keywords() {
  using enum Statement::Kind;
  static const std::map<std::string_view, StatementKind> keywords{
      {"import", import_file}, {"param", param},       {"const", constant},      {"type", type},
      {"state", state},        {"control", control},   {"random", random},       {"observe", observation},
      {"def", function},       {"relation", relation}, {"action", action},       {"default", default_model},
      {"initial", initial},    {"reward", reward},     {"cost", cost},           {"require", require},
      {"terminal", terminal},  {"basis", basis},       {"weight", weight},       {"concurrency", concurrency},
      {"discount", discount},  {"horizon", horizon},   {"objective", objective}, {"let", let},
      {"measure", measure},    {"policy", policy},     {"prefer", preference}};
  return keywords;
}

Sign infix_sign(std::string_view text) {
  constexpr std::array<std::string_view, 11> signs{"+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">="};
  return static_cast<Sign>(std::ranges::find(signs, text) - signs.begin());
}

// Turns one statement's parse tree into syntax.
class TreeReader {
 public:
  TreeReader(Compilation& compilation, const FmdpParse& parse) : compilation_(compilation), parse_(parse) {}

  Statement read(Grammar::StatementContext* tree) {
    compilation_.check_stack(at(tree));
    if (auto* part = tree->declaration()) return read(part);
    if (auto* part = tree->assignment()) return read(part);
    if (auto* part = tree->clause()) {
      return {.kind = keyword(part->keyword),
              .location = at(part),
              .name = spelling(part->name()),
              .values = read_all(part->expression())};
    }
    if (auto* part = tree->policyStatement()) {
      return {.kind = StatementKind::policy,
              .location = at(part->name()),
              .name = spelling(part->name()),
              .body = read_all(part->block()->statement())};
    }
    if (auto* part = tree->preference()) {
      return {.kind = StatementKind::preference,
              .location = at(part),
              .target = reference(part->name(), false, part->arguments()),
              .values = read_all(std::vector{part->expression()})};
    }
    if (auto* part = tree->forStatement()) {
      return {.kind = StatementKind::loop,
              .location = at(part),
              .parameters = read_all(part->generators()->generator()),
              .body = read(part->body()).body};
    }
    if (auto* part = tree->ifStatement()) {
      return {.kind = StatementKind::choice,
              .location = at(part),
              .values = read_all(part->expression()),
              .body = read_all(part->body())};
    }
    if (auto* part = tree->defaultStatement()) {
      return {.kind = StatementKind::default_model,
              .location = at(part),
              .name = spelling(part->name()),
              .body = read_all(part->block()->statement())};
    }
    if (auto* part = tree->actionStatement()) {
      Statement action = declared(StatementKind::action, part);
      if (part->disjunction() != nullptr) action.values.push_back(read(part->disjunction()));
      action.body = read_all(part->block()->statement());
      return action;
    }
    if (auto* part = tree->relationStatement()) {
      Statement relation = declared(StatementKind::relation, part);
      relation.values = read_all(part->tuple());
      if (part->expression() != nullptr) relation.values.push_back(read(part->expression()));
      return relation;
    }
    return read(tree->importStatement());
  }

 private:
  Location at(const antlr4::ParserRuleContext* tree) const { return parse_.location(tree); }
  StatementKind keyword(const antlr4::Token* token) const {
    return statement_keywords().at(parse_.text(token));
  }

  std::string spelling(const antlr4::ParserRuleContext* name) const {
    if (name == nullptr) return {};
    const std::string_view text = parse_.text(name->start);
    if (text.front() != '`') return std::string(text);
    std::string unquoted;
    for (std::size_t i = 1; i + 1 < text.size(); i += text[i] == '`' ? 2 : 1) unquoted += text[i];
    return unquoted;
  }

  std::string unquoted_text(antlr4::tree::TerminalNode* string) const {
    const std::string_view quoted = parse_.text(string);
    return std::string(quoted.substr(1, quoted.size() - 2));
  }

  template <class Tree>
  Statement declared(StatementKind kind, Tree* tree) {
    Statement statement{.kind = kind, .location = at(tree->name()), .name = spelling(tree->name())};
    if (tree->parameters() != nullptr) statement.parameters = read_all(tree->parameters()->parameter());
    return statement;
  }

  Statement read(Grammar::ImportStatementContext* tree) {
    if (tree->STRING() == nullptr) {
      return {.kind = StatementKind::import_library,
              .location = at(tree->name(0)),
              .name = spelling(tree->name(0)) + "." + spelling(tree->name(1))};
    }
    return {.kind = StatementKind::import_file,
            .location = parse_.location(tree->STRING()),
            .name = unquoted_text(tree->STRING())};
  }

  Statement read(Grammar::DeclarationContext* tree) {
    Statement statement = declared(keyword(tree->keyword), tree);
    if (tree->type() != nullptr) statement.type = read(tree->type());
    read_value(tree, statement);
    if (tree->usual != nullptr) statement.values.push_back(read(tree->usual));
    if (statement.kind != StatementKind::function) return statement;
    if (tree->block() != nullptr) {
      statement.kind = StatementKind::procedure;
      statement.body = read_all(tree->block()->statement());
    }
    // A lone word is an index's type elsewhere, but here it is a parameter's name.
    for (Binding& parameter : statement.parameters) {
      if (!parameter.name.empty()) continue;
      if (parameter.type.kind != ExprKind::name || parameter.type.called || parameter.type.primed) {
        compilation_.diagnostics().error("syntax", "this parameter needs a name", parameter.location);
      }
      parameter.name = std::exchange(parameter.type, {}).name;
    }
    return statement;
  }

  Statement read(Grammar::AssignmentContext* tree) {
    Statement statement{.kind = tree->sign != nullptr ? StatementKind::assignment : StatementKind::call,
                        .location = at(tree)};
    if (tree->initial != nullptr) statement.kind = StatementKind::initial;
    const antlr4::ParserRuleContext* name = tree->name();
    statement.target = reference(name != nullptr ? name : tree, tree->prime != nullptr, tree->arguments());
    read_value(tree, statement);
    return statement;
  }

  template <class Tree>
  void read_value(Tree* tree, Statement& statement) {
    if (tree->sign == nullptr) return;
    statement.values.push_back(read(tree->expression()));
    statement.drawn = parse_.text(tree->sign) == "~";
  }

  Statement read(Grammar::BodyContext* tree) {
    Statement block{.location = at(tree)};
    block.body =
        read_all(tree->block() != nullptr ? tree->block()->statement() : std::vector{tree->statement()});
    return block;
  }

  Binding read(Grammar::ParameterContext* tree) {
    return {spelling(tree->name()), at(tree), read(tree->type())};
  }

  Binding read(Grammar::GeneratorContext* tree) {
    return {spelling(tree->name()), at(tree), read(tree->type()),
            tree->disjunction() != nullptr ? read(tree->disjunction()) : Expr()};
  }

  Expr read(Grammar::TypeContext* tree) {
    if (tree->sum(0) == nullptr) return {ExprKind::braces, at(tree), read_all(tree->expression())};
    return chain(ExprKind::range, tree->sum());
  }

  Expr read(Grammar::TupleContext* tree) {
    Expr tuple{ExprKind::list, at(tree), read_all(tree->sum())};
    if (tree->name() != nullptr) tuple.operands.push_back(reference(tree->name(), false, nullptr));
    if (tree->NUMBER() != nullptr) tuple.operands.push_back(literal(tree->start));
    return tuple;
  }

  Expr read(Grammar::ExpressionContext* tree) {
    compilation_.check_stack(at(tree));
    if (auto* plain = tree->disjunction()) return read(plain);
    Expr conditional{ExprKind::conditional, at(tree), read_all(tree->conditional()->expression())};
    conditional.operands.push_back(read(tree->conditional()->disjunction()));
    return conditional;
  }

  Expr read(Grammar::DisjunctionContext* tree) { return chain(ExprKind::disjunction, tree->conjunction()); }
  Expr read(Grammar::ConjunctionContext* tree) { return chain(ExprKind::conjunction, tree->negation()); }
  Expr read(Grammar::SumContext* tree) { return chain(ExprKind::sum, tree->product(), tree->operators); }
  Expr read(Grammar::ProductContext* tree) {
    return chain(ExprKind::product, tree->unary(), tree->operators);
  }

  Expr read(Grammar::NegationContext* tree) {
    if (auto* plain = tree->comparison()) return read(plain);
    return prefixed(ExprKind::negation, tree, tree->negation());
  }

  Expr read(Grammar::UnaryContext* tree) {
    if (auto* plain = tree->primary()) return read(plain);
    return prefixed(ExprKind::minus, tree, tree->unary());
  }

  Expr read(Grammar::ComparisonContext* tree) {
    if (tree->operators.size() > 1) {
      compilation_.diagnostics().error("chained-comparison", "comparisons do not chain; join them with 'and'",
                                       parse_.location(tree->operators[1]));
    }
    return chain(ExprKind::comparison, tree->sum(), tree->operators);
  }

  Expr read(Grammar::PrimaryContext* tree) {
    if (tree->inner != nullptr) return read(tree->inner);
    if (auto* name = tree->name()) return reference(name, tree->prime != nullptr, tree->arguments());
    if (tree->NUMBER() != nullptr) return literal(tree->start);
    if (tree->STRING() != nullptr)
      return {.kind = ExprKind::text, .location = at(tree), .name = unquoted_text(tree->STRING())};
    if (tree->word != nullptr) {
      const std::string_view word = parse_.text(tree->word);
      return {.kind = word == "otherwise" ? ExprKind::otherwise : ExprKind::boolean,
              .location = at(tree),
              .number = word == "true" ? 1.0 : 0.0};
    }
    if (auto* cases = tree->caseExpression()) return read(cases);
    return {ExprKind::list, at(tree), read_all(tree->expression())};
  }

  Expr read(Grammar::CaseExpressionContext* tree) {
    Expr cases{ExprKind::cases, at(tree)};
    cases.operands.push_back({ExprKind::list, at(tree), read_all(tree->expression())});
    for (Grammar::RowContext* row : tree->row()) {
      cases.operands.push_back({ExprKind::list, at(row), read_all(row->pattern())});
      cases.operands.push_back(read(row->expression()));
    }
    return cases;
  }

  Expr read(Grammar::PatternContext* tree) {
    return tree->sum(0) == nullptr ? Expr{.location = at(tree)} : chain(ExprKind::range, tree->sum());
  }

  Expr read(Grammar::ArgumentContext* tree) {
    if (tree->sum() == nullptr) return chain(ExprKind::outcome, tree->expression());
    Expr range{ExprKind::range, at(tree), read_all(tree->expression())};
    range.operands.push_back(read(tree->sum()));
    return range;
  }

  Expr reference(const antlr4::ParserRuleContext* name, bool primed, Grammar::ArgumentsContext* arguments) {
    Expr expr{.kind = ExprKind::name,
              .location = at(name),
              .name = spelling(name),
              .primed = primed,
              .called = arguments != nullptr};
    if (arguments == nullptr) return expr;
    expr.operands = read_all(arguments->argument());
    if (auto* generators = arguments->generators()) expr.generators = read_all(generators->generator());
    return expr;
  }

  Expr literal(const antlr4::Token* token) {
    Expr expr{ExprKind::number, parse_.location(token)};
    const std::string_view text = parse_.text(token);
    if (ir::from_chars(text.data(), text.data() + text.size(), expr.number).ec != std::errc()) {
      compilation_.diagnostics().error("overflow", "this number is too large or too small", expr.location);
    }
    return expr;
  }

  template <class Tree>
  Expr prefixed(ExprKind kind, Tree* tree, Tree* operand) {
    compilation_.check_stack(at(tree));
    return {kind, at(tree), read_all(std::vector{operand})};
  }

  // A chain of one link is that link.
  template <class Tree>
  Expr chain(ExprKind kind, const std::vector<Tree*>& links, const std::vector<antlr4::Token*>& signs = {}) {
    if (links.size() == 1) return read(links[0]);
    Expr expr{kind, at(links[0]), read_all(links)};
    const Location last = at(links.back());
    expr.location.length = last.offset + last.length - expr.location.offset;
    for (const antlr4::Token* sign : signs)
      expr.infixes.push_back({infix_sign(parse_.text(sign)), parse_.location(sign)});
    return expr;
  }

  template <class Tree>
  auto read_all(const std::vector<Tree*>& trees) -> std::vector<decltype(this->read(trees[0]))> {
    std::vector<decltype(read(trees[0]))> results;
    results.reserve(trees.size());
    for (Tree* tree : trees) results.push_back(read(tree));
    return results;
  }

  Compilation& compilation_;
  const FmdpParse& parse_;
};

std::vector<ParseDriver::Advice> advice_on_habits() {
  constexpr std::string_view bracket = "inside a larger expression it needs brackets";
  std::vector<ParseDriver::Advice> advice{{"&", "", "write 'and'"},
                                          {"|", "", "write 'or'"},
                                          {"!", "an expression", "write 'not'"},
                                          {"^", "", "write 'and', or pow(a, b)"},
                                          {"#", "", "a comment starts with //"},
                                          {"’", "", "a prime is the plain apostrophe (')"},
                                          {"“", "", "write plain double quotes"},
                                          {"'", "';'", "it follows the name, as in x'(i)"},
                                          {"[", "':'", "indices go in round brackets"},
                                          {"=", "'then'", "a comparison is written '=='"},
                                          {"=", "';'", "a comparison is written '=='"},
                                          {"if", "an expression", bracket},
                                          {"not", "an expression", bracket}};
  for (const std::string_view word :
       {"action", "case", "def", "default", "import", "param", "require", "state", "type"}) {
    advice.push_back({word, "a name", "to use a reserved word as a name, put it in `backquotes`"});
  }
  return advice;
}

// Whether a statement very likely starts here, whatever block it is in.
bool looks_like_statement(const FmdpParse& parse) {
  const std::string_view before = parse.text(parse.peek(-1));
  const std::string_view word = parse.text(parse.peek());
  const std::string_view after = parse.text(parse.peek(2));
  if (before == ";" || before == "{" || before == "}") {
    return word == "for" || after == "'" ||
           (statement_keywords().contains(word) && after != ":" && after != ",");
  }
  return parse.peek(-1)->getLine() < parse.peek()->getLine() && statement_keywords().contains(word);
}

}  // namespace

std::vector<Statement> parse_statements(Compilation& compilation, const Source& source) {
  FmdpParse parse(compilation, source);
  parse.advise(advice_on_habits());
  TreeReader reader(compilation, parse);
  std::vector<Statement> statements;
  bool recovering = false;
  while (!parse.at_end()) {
    const std::size_t start = parse.peek()->getTokenIndex();
    // After an error, the ends of the blocks that it lay in are still to come.
    const std::string_view first = parse.text(parse.peek());
    const bool left_over = recovering && (first == "}" || first == "else");
    if (auto* tree = left_over ? nullptr : parse.run(&Grammar::statement)) {
      Statement& statement = statements.emplace_back(reader.read(tree));
      // Outside all blocks, it is a definition like any other.
      if (statement.kind == StatementKind::let) statement.kind = StatementKind::function;
    } else {
      recovering = true;
      while (!parse.at_end() && (parse.peek()->getTokenIndex() == start || !looks_like_statement(parse))) {
        parse.skip();
        parse.drop();
      }
    }
    parse.drop();
  }
  return statements;
}

}  // namespace fmdp::frontend::language
