#include "frontend/rddl/parser.hpp"

#include <RddlLexer.h>
#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "frontend/rddl/expression_builder.hpp"
#include "ir/from_chars.hpp"

namespace fmdp::frontend::rddl {
namespace {

bool belongs_in(std::string_view block, std::string_view entry) {
  const auto among = [&](std::initializer_list<std::string_view> entries) {
    return std::ranges::find(entries, entry) != entries.end();
  };
  if (entry == "objects") return true;
  if (entry == "terminal") return block != "non-fluents";
  if (among({"domain", "non-fluents"})) return block != "domain";
  return block ==
         (among({"init-state", "max-nondef-actions", "horizon", "discount"}) ? "instance" : "domain");
}

class BlockParser {
 public:
  BlockParser(Compilation& compilation, const Source& source)
      : compilation_(compilation), source_(source), parse_(compilation, source) {}

  std::vector<Block> run(const BlockFilter& wanted) {
    std::vector<Block> blocks;
    while (!parse_.at_end()) {
      const int depth = parse_.open_brackets();
      Grammar::BlockHeadContext* head = parse_.run(&Grammar::blockHead);
      if (head == nullptr) {
        while (!parse_.at_end() && !at_block()) discard();
        continue;
      }
      Block block{parse_.text(head->kind), word(head->name())};
      if (!wanted || wanted(block.kind, block.name.text)) {
        read_entries(block);
        blocks.push_back(std::move(block));
      } else {
        while (!parse_.at_end() && !at_block() && parse_.open_brackets() > depth) discard();
      }
      if (at(";")) discard();
    }
    return blocks;
  }

 private:
  bool at(std::string_view text, int ahead = 1) const { return parse_.text(parse_.peek(ahead)) == text; }
  bool at_block() const {
    return (at("domain") || at("non-fluents") || at("instance")) && !at("{", 2) && at("{", 3);
  }
  void discard() {
    parse_.skip();
    parse_.drop();
  }

  template <class Tree>
  Word word(Tree* tree) const {
    return word_of(parse_, tree);
  }
  Word word(antlr4::tree::TerminalNode* node) const { return word_of(parse_, node->getSymbol()); }
  template <class Tree>
  std::vector<Word> words(const std::vector<Tree*>& trees) const {
    std::vector<Word> result;
    result.reserve(trees.size());
    for (Tree* tree : trees) result.push_back(word(tree));
    return result;
  }
  Statement statement(Grammar::ExpressionContext* tree) {
    return {parse_.location(tree), build_expression(compilation_, parse_, tree)};
  }

  // Parses one piece. After an error it skips to the piece's `;`, or to the `}` of what holds the piece.
  template <class Rule>
  Rule* piece(Rule* (Grammar::*rule)(), bool holds_semicolons = false) {
    parse_.drop();
    const int depth = parse_.open_brackets();
    if (Rule* tree = parse_.run(rule)) return tree;
    while (!parse_.at_end() && !at_block() && !(at("}") && parse_.open_brackets() <= depth)) {
      const bool last = at(";") && (!holds_semicolons || parse_.open_brackets() <= depth);
      discard();
      if (last) break;
    }
    return nullptr;
  }

  bool at_close() const { return at("}") || parse_.at_end() || at_block(); }

  // A missing brace is most often the result of an earlier error, which is then enough.
  void close(const Word& opened) {
    if (at("}")) {
      parse_.skip();
    } else if (!compilation_.diagnostics().has_errors()) {
      compilation_.diagnostics().error("syntax", fmt::format("expected '}}' to close '{}'", opened.text),
                                       parse_.location(parse_.peek()),
                                       {{"it starts here", opened.where.origin()}});
    }
  }

  void read_entries(Block& block) {
    while (!at_close()) {
      Grammar::EntryContext* entry = piece(&Grammar::entry, true);
      if (entry != nullptr) read_entry(block, entry);
    }
    const std::size_t start = block.name.where.offset;
    block.text = source_.text().substr(start, parse_.location(parse_.peek()).offset - start);
    close(block.name);
  }

  void read_entry(Block& block, Grammar::EntryContext* entry) {
    const Word key = word(entry->start);
    if (!belongs_in(block.kind, key.text)) {
      compilation_.diagnostics().error(
          "misplaced-section", fmt::format("'{}' does not belong in this {} block", key.text, block.kind),
          key.where);
    }
    bool fresh = true;
    if (auto* reference = dynamic_cast<Grammar::ReferenceContext*>(entry)) {
      fresh = block.references.emplace(key.text, word(reference->name())).second;
    } else if (auto* setting = dynamic_cast<Grammar::SettingContext*>(entry)) {
      fresh = block.settings.emplace(key.text, statement(setting->expression())).second;
    } else if (dynamic_cast<Grammar::ListHeadContext*>(entry) != nullptr) {
      while (!at_close()) read_statement(block, key.text);
      close(key);
      if (at(";")) parse_.skip();
    }
    if (!fresh) {
      compilation_.diagnostics().error("duplicate-definition", fmt::format("'{}' is given twice", key.text),
                                       key.where);
    }
  }

  void read_statement(Block& block, std::string_view list) {
    if (list == "types") {
      read_type(block);
    } else if (list == "objects") {
      if (auto* tree = piece(&Grammar::objectList))
        block.objects.push_back({word(tree->name()), words(tree->object())});
    } else if (list == "pvariables") {
      if (auto* tree = piece(&Grammar::declaration)) block.declarations.push_back(declaration(tree));
    } else if (list == "cpfs" || list == "cdfs") {
      if (auto* tree = piece(&Grammar::cpf)) {
        block.cpfs.push_back({word(tree->name()), tree->PRIME() != nullptr, words(tree->VARIABLE()),
                              statement(tree->expression()).expr});
      }
    } else if (list == "non-fluents" || list == "init-state") {
      if (auto* tree = piece(&Grammar::assignment)) {
        (list == "init-state" ? block.initial_state : block.non_fluents).push_back(assignment(tree));
      }
    } else if (auto* tree = piece(&Grammar::condition)) {
      block.conditions[list].push_back(statement(tree->expression()));
    }
  }

  void read_type(Block& block) {
    if (at(":", 2) && (at("<", 3) || at("[", 3))) {
      compilation_.diagnostics().unsupported(
          "vector-type", "vector and struct types are not supported", parse_.location(parse_.peek()),
          {{"declare a fluent for each member, or give the fluent a parameter"}});
    }
    Grammar::TypeDefinitionContext* tree = piece(&Grammar::typeDefinition);
    if (tree == nullptr) return;
    TypeDefinition type{word(tree->start), std::nullopt, words(tree->LABEL()), tree->through != nullptr};
    if (tree->parent != nullptr) type.parent = word(tree->parent);
    block.types.push_back(std::move(type));
  }

  Declaration declaration(Grammar::DeclarationContext* tree) {
    Declaration result{word(tree->fluent), words(tree->parameters), word(tree->kind), word(tree->type)};
    for (Grammar::LiteralContext* value : tree->literal()) result.default_value = literal(value);
    return result;
  }

  Assignment assignment(Grammar::AssignmentContext* tree) {
    Assignment result{word(tree->name()), words(tree->object())};
    const bool negated = tree->negated != nullptr;
    result.value = {
        Literal::Kind::truth, {negated ? "false" : "true", result.name.where}, negated ? 0.0 : 1.0};
    if (Grammar::LiteralContext* value = tree->literal()) {
      if (negated) {
        compilation_.diagnostics().error("syntax", "write either '~' or a value, not both",
                                         parse_.location(tree));
      }
      result.value = literal(value);
    }
    return result;
  }

  Literal literal(Grammar::LiteralContext* tree) {
    const Word value = word(tree);
    if (tree->truth != nullptr) return {Literal::Kind::truth, value, value.text == "true" ? 1.0 : 0.0};
    const std::optional<double> number = parse_number(value.text);
    if (!number && tree->NUMBER() == nullptr) return {Literal::Kind::object, value};
    if (!number) compilation_.diagnostics().error("overflow", "this number is out of range", value.where);
    const bool negative = tree->sign != nullptr && parse_.text(tree->sign) == "-";
    return {Literal::Kind::number, value, negative ? -number.value_or(0) : number.value_or(0)};
  }

  Compilation& compilation_;
  const Source& source_;
  Parse<rddl_grammar::RddlLexer, Grammar> parse_;
};

}  // namespace

std::vector<Block> parse_blocks(Compilation& compilation, const Source& source, const BlockFilter& wanted) {
  return BlockParser(compilation, source).run(wanted);
}

std::optional<double> parse_number(std::string_view text) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (text == "pos-inf" || text == "neg-inf") return text == "pos-inf" ? infinity : -infinity;
  if (text.find_first_not_of("0123456789.eE+-") != std::string_view::npos) return std::nullopt;
  double number = 0;
  const auto [end, error] = ir::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

}  // namespace fmdp::frontend::rddl
