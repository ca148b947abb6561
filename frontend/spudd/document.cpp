#include "frontend/spudd/document.hpp"

#include <SpuddLexer.h>
#include <SpuddParser.h>
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <set>

#include "frontend/common/parse.hpp"
#include "ir/from_chars.hpp"

namespace fmdp::frontend::spudd {
namespace {

using Grammar = spudd_grammar::SpuddParser;

template <class Meaning>
using Names = std::map<std::string, Meaning, std::less<>>;

template <class Meaning>
std::vector<std::string> names_in(const Names<Meaning>& names) {
  std::vector<std::string> result;
  for (const auto& entry : names) result.push_back(entry.first);
  return result;
}

class DocumentParser {
 public:
  DocumentParser(Compilation& compilation, const Source& source)
      : compilation_(compilation),
        diagnostics_(compilation.diagnostics()),
        builder_(compilation.builder()),
        parse_(compilation, source) {}

  Document run() && {
    if (Grammar::VariablesContext* list = parse_.run(&Grammar::variables)) {
      for (Grammar::DeclarationContext* declaration : list->declaration()) {
        diagnostics_.attempt([&] { declare(*declaration); });
      }
    }
    diagnostics_.stop_if_errors();
    if (next_text() == "(" && next_text(2) == "observations") {
      diagnostics_.unsupported("partial-observability",
                               "this model has observations; fmdp solves fully observable models only",
                               here());
    }
    while (!parse_.at_end()) read_statement();
    diagnostics_.stop_if_errors();
    if (document_.actions.empty()) diagnostics_.fail("no-actions", "the model declares no action", here());
    return std::move(document_);
  }

 private:
  struct Declared {
    ir::VarId id{};
    Names<ir::Value> values;
  };

  std::string_view next_text(int ahead = 1) const { return parse_.text(parse_.peek(ahead)); }
  Location here() const { return parse_.location(parse_.peek()); }
  std::string_view spelling(const antlr4::ParserRuleContext* word) const { return parse_.text(word->start); }

  // Whether this is the first declaration of `name` as a `what`.
  bool claim(const char* what, std::string_view name, Location where) {
    const std::string subject = name.empty() ? what : fmt::format("{} '{}'", what, name);
    const auto [first, is_new] = claimed_.emplace(subject, where);
    if (is_new) return true;
    diagnostics_.error("duplicate-name", fmt::format("{} is given twice", subject), where,
                       {{"it was first given here", first->second.origin()}});
    return false;
  }

  void declare(Grammar::DeclarationContext& declaration) {
    const std::string name(spelling(declaration.word()));
    const Location where = parse_.location(declaration.word());
    if (!claim("the variable", name, where)) return;
    Declared declared;
    std::vector<std::string> labels;
    for (const Grammar::LabelContext* label : declaration.label()) {
      if (!declared.values.emplace(spelling(label), static_cast<ir::Value>(labels.size())).second) {
        diagnostics_.fail("duplicate-name",
                          fmt::format("'{}' has the value '{}' twice", name, spelling(label)),
                          parse_.location(label));
      }
      labels.emplace_back(spelling(label));
    }
    compilation_.require(Limit::domain_size, static_cast<double>(labels.size()), where);
    compilation_.reserve_variables(1, where);
    declared.id = builder_.add_state(name, ir::Domain::enumeration(std::move(labels)), 0, where.origin());
    document_.variables.push_back({declared.id, where});
    variables_.emplace(name, std::move(declared));
  }

  bool at_statement() const {
    static const std::set<std::string_view> heads{
        "action", "dd", "reward", "init", "discount", "horizon", "tolerance", "unnormalised", "unnormalized"};
    return parse_.at_end() || (heads.contains(next_text()) && !variables_.contains(next_text()));
  }

  // After a syntax error the brackets may not match, so only keywords are trusted.
  void skip_past_error(std::size_t start) {
    if (!parse_.at_end() && parse_.peek()->getStartIndex() == start) parse_.skip();
    while (!at_statement()) {
      parse_.skip();
      parse_.drop();
    }
  }

  void read_statement() {
    parse_.drop();
    const std::size_t start = parse_.peek()->getStartIndex();
    if (next_text() == "dd") definitions_.try_emplace(std::string(next_text(2)), nullptr);
    Grammar::StatementContext* statement = parse_.run(&Grammar::statement);
    if (statement == nullptr) return skip_past_error(start);
    if (auto* head = dynamic_cast<Grammar::ActionHeadContext*>(statement)) return read_action(*head);
    diagnostics_.attempt([&] {
      if (auto* definition = dynamic_cast<Grammar::DefinitionContext*>(statement)) return define(*definition);
      if (auto* setting = dynamic_cast<Grammar::SettingContext*>(statement)) return set(*setting);
      if (auto* function = dynamic_cast<Grammar::FunctionContext*>(statement)) {
        const std::string_view key = parse_.text(function->key);
        claim("the tree", key, parse_.location(function));
        (key == "init" ? document_.init : document_.reward) = tree(*function->diagram());
        return;
      }
      document_.unnormalised = true;
    });
  }

  void define(Grammar::DefinitionContext& definition) {
    const std::string_view name = spelling(definition.label());
    if (!claim("the dd", name, parse_.location(definition.label()))) return;
    being_defined_ = name;
    diagnostics_.attempt([&] { definitions_[std::string(name)] = tree(*definition.diagram()); });
    being_defined_ = {};
  }

  void set(Grammar::SettingContext& setting) {
    const std::string_view key = parse_.text(setting.key);
    const Location where = parse_.location(setting.NUMBER());
    const double value = number(setting.NUMBER());
    claim("the setting", key, parse_.location(&setting));
    if (key == "discount") {
      if (value < 0 || value > 1)
        diagnostics_.fail("invalid-discount", "the discount must lie in [0, 1]", where);
      builder_.draft().objective.discount = value;
    } else if (key == "horizon") {
      if (value < 1 || value > INT_MAX || value != std::floor(value)) {
        diagnostics_.fail("invalid-horizon",
                          fmt::format("the horizon must be a whole number from 1 to {}", INT_MAX), where);
      }
      builder_.draft().objective.horizon = static_cast<int>(value);
    }
  }

  void read_action(Grammar::ActionHeadContext& head) {
    Action action{.name = std::string(spelling(head.label())), .location = parse_.location(head.label())};
    claim("the action", action.name, action.location);
    if (head.NUMBER() != nullptr) {
      diagnostics_.attempt([&] {
        action.costs.push_back(keep({.location = action.location, .numbers = {number(head.NUMBER())}}));
      });
    }
    while (parse_.peek()->getType() != Grammar::END_ACTION) {
      if (at_statement()) {
        return diagnostics_.error("syntax", fmt::format("expected 'endaction' to end '{}'", action.name),
                                  here(), {{"the action starts here", action.location.origin()}});
      }
      parse_.drop();
      const std::size_t start = parse_.peek()->getStartIndex();
      Grammar::ActionPartContext* part = parse_.run(&Grammar::actionPart);
      if (part == nullptr) return skip_past_error(start);
      diagnostics_.attempt([&] { read_part(*part, action); });
    }
    parse_.skip();
    document_.actions.push_back(std::move(action));
  }

  void read_part(Grammar::ActionPartContext& part, Action& action) {
    const std::string_view name = spelling(part.word());
    const auto known = variables_.find(name);
    if (name == "cost" && (known == variables_.end() || action.cpds.contains(known->second.id))) {
      return action.costs.push_back(tree(*part.diagram()));
    }
    const ir::VarId id = variable(part.word()).id;
    if (!action.cpds.emplace(id, tree(*part.diagram())).second) {
      diagnostics_.fail("duplicate-name", fmt::format("'{}' gives the CPD of '{}' twice", action.name, name),
                        parse_.location(&part));
    }
  }

  const Declared& variable(const Grammar::WordContext* word) {
    const auto found = variables_.find(spelling(word));
    if (found != variables_.end()) return found->second;
    diagnostics_.fail("unknown-name",
                      fmt::format("there is no variable '{}'{}", spelling(word),
                                  did_you_mean(spelling(word), names_in(variables_))),
                      parse_.location(word));
  }

  double number(antlr4::tree::TerminalNode* token) {
    std::string_view text = parse_.text(token);
    if (text.starts_with('+')) text.remove_prefix(1);
    double value = 0;
    if (ir::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc()) {
      diagnostics_.fail("number-out-of-range", "this number is too large or too small",
                        parse_.location(token));
    }
    return value;
  }

  const Diagram* keep(Diagram node) { return &document_.trees.emplace_back(std::move(node)); }

  const Diagram* tree(Grammar::DiagramContext& syntax) {
    Diagram node{.location = parse_.location(&syntax)};
    compilation_.check_stack(node.location);
    compilation_.work(node.location);
    if (syntax.op != nullptr) {
      node.kind = parse_.text(syntax.op) == "+" ? Diagram::Kind::sum : Diagram::Kind::product;
      for (Grammar::DiagramContext* part : syntax.diagram()) node.parts.push_back(tree(*part));
    } else if (syntax.name == nullptr) {
      for (antlr4::tree::TerminalNode* token : syntax.NUMBER()) node.numbers.push_back(number(token));
    } else if (syntax.branches.empty() && syntax.prime == nullptr) {
      return reference(syntax.name);
    } else {
      read_test(syntax, node);
    }
    return keep(std::move(node));
  }

  void read_test(Grammar::DiagramContext& syntax, Diagram& node) {
    const Declared& tested = variable(syntax.name);
    const std::vector<std::string>& labels = *builder_.draft().domain(tested.id).labels;
    const std::string_view name = spelling(syntax.name);
    node.kind = Diagram::Kind::test;
    node.variable = syntax.prime != nullptr ? builder_.next(tested.id) : tested.id;
    node.parts.resize(labels.size());
    for (Grammar::BranchContext* branch : syntax.branches) {
      const std::string_view label = spelling(branch->label());
      const Location where = parse_.location(branch->label());
      const auto value = tested.values.find(label);
      if (value == tested.values.end()) {
        diagnostics_.fail("unknown-value",
                          fmt::format("'{}' has no value '{}'{}", name, label, did_you_mean(label, labels)),
                          where);
      }
      if (node.parts[value->second] != nullptr) {
        diagnostics_.fail("duplicate-branch", fmt::format("this test of '{}' has '{}' twice", name, label),
                          where);
      }
      node.parts[value->second] = tree(*branch->diagram());
    }
    const auto missing = std::ranges::find(node.parts, nullptr);
    if (missing == node.parts.end()) return;
    diagnostics_.fail(
        "missing-branch",
        fmt::format("this test of '{}' has no branch for '{}'", name, labels[missing - node.parts.begin()]),
        parse_.location(syntax.name));
  }

  const Diagram* reference(const Grammar::WordContext* word) {
    const std::string_view name = spelling(word);
    const Location where = parse_.location(word);
    if (name == being_defined_) {
      diagnostics_.fail("cyclic-definition", fmt::format("the dd '{}' uses itself", name), where);
    }
    if (const auto found = definitions_.find(name); found != definitions_.end()) {
      // A definition that failed has been reported, and any tree can stand in for it.
      return found->second != nullptr ? found->second : keep({.location = where, .numbers = {0}});
    }
    if (constexpr std::string_view same = "SAME"; name.starts_with(same)) {
      const auto kept = variables_.find(name.substr(same.size()));
      if (kept != variables_.end()) {
        return keep({.kind = Diagram::Kind::same, .location = where, .variable = kept->second.id});
      }
    }
    if (variables_.contains(name)) {
      diagnostics_.fail("missing-branch", fmt::format("this test of '{}' has no branches", name), where);
    }
    std::vector<std::string> known = names_in(definitions_);
    for (const auto& entry : variables_) known.push_back("SAME" + entry.first);
    diagnostics_.fail("unknown-name",
                      fmt::format("no dd '{}' is defined before this{}", name, did_you_mean(name, known)),
                      where);
  }

  Compilation& compilation_;
  Diagnostics& diagnostics_;
  ir::ModelBuilder& builder_;
  Parse<spudd_grammar::SpuddLexer, Grammar> parse_;
  Document document_;
  Names<Declared> variables_;
  Names<const Diagram*> definitions_;
  Names<Location> claimed_;
  std::string_view being_defined_;
};

}  // namespace

Document parse_document(Compilation& compilation, const Source& source) {
  return DocumentParser(compilation, source).run();
}

}  // namespace fmdp::frontend::spudd
