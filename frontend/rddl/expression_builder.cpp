#include "frontend/rddl/expression_builder.hpp"

#include <fmt/core.h>

#include <utility>

namespace fmdp::frontend::rddl {
namespace {

// Loosest to tightest.
enum class Precedence {
  any,
  equivalence,
  implication,
  disjunction,
  conjunction,
  comparison,
  sum,
  product,
  unary
};

Precedence precedence_of(std::string_view infix) {
  if (infix == "<=>") return Precedence::equivalence;
  if (infix == "=>") return Precedence::implication;
  if (infix == "|") return Precedence::disjunction;
  if (infix == "^" || infix == "&") return Precedence::conjunction;
  if (infix == "+" || infix == "-") return Precedence::sum;
  return infix == "*" || infix == "/" ? Precedence::product : Precedence::comparison;
}

// Whether `head [a] infix b` means the same with b inside or outside, if b reads none of its variables.
bool distributes(std::string_view head, Precedence infix) {
  if (head == "sum" || head == "avg") return infix == Precedence::product;
  return (head == "exists" || head == "forall") &&
         (infix == Precedence::conjunction || infix == Precedence::disjunction);
}

// One `expression` of the grammar, read from left to right.
class OperatorGrouper {
 public:
  OperatorGrouper(Compilation& compilation, const ParseDriver& parse, Grammar::ExpressionContext* tree,
                  int depth)
      : compilation_(compilation), parse_(parse), depth_(depth) {
    for (std::size_t i = 0; i < tree->children.size(); ++i) {
      if (i % 2 == 1) {
        items_.push_back(static_cast<antlr4::ParserRuleContext*>(tree->children[i]));
        continue;
      }
      for (auto* part : tree->children[i]->children)
        items_.push_back(static_cast<antlr4::ParserRuleContext*>(part));
    }
  }

  // All that binds tighter than `context`.
  Expr tighter_than(Precedence context) {
    Expr left = operand(context);
    while (next_infix() > context) {
      const Precedence level = next_infix();
      Expr chain{Expr::Kind::chain, left.word};
      chain.operands.push_back(std::move(left));
      while (next_infix() == level) {
        chain.words.push_back(word_of(parse_, items_[next_++]));
        chain.operands.push_back(tighter_than(level));
      }
      check_chain(chain, level);
      left = std::move(chain);
    }
    return left;
  }

 private:
  Precedence next_infix() const { return infix_at(next_); }
  Precedence infix_at(std::size_t position) const {
    return position < items_.size() ? precedence_of(parse_.text(items_[position]->start)) : Precedence::any;
  }

  Expr whole(Grammar::ExpressionContext* tree) const {
    return OperatorGrouper(compilation_, parse_, tree, depth_).tighter_than(Precedence::any);
  }

  Expr operand(Precedence context) {
    antlr4::ParserRuleContext* item = items_[next_++];
    compilation_.require(Limit::nesting_depth, depth_++, parse_.location(item));
    compilation_.check_stack(parse_.location(item));
    Expr result;
    if (auto* head = dynamic_cast<Grammar::AggregateContext*>(item)) {
      result = aggregate(head, context);
    } else if (auto* test = dynamic_cast<Grammar::IfContext*>(item)) {
      result = conditional(test);
    } else if (dynamic_cast<Grammar::UnaryContext*>(item) != nullptr) {
      result = {Expr::Kind::unary, word_of(parse_, item)};
      // A sign commutes with a product, so for warnings it counts as one.
      result.operands.push_back(operand(result.word.text == "~" ? Precedence::unary : Precedence::product));
    } else {
      result = atom(item);
    }
    --depth_;
    return result;
  }

  Expr conditional(Grammar::IfContext* head) {
    Expr result{Expr::Kind::conditional, word_of(parse_, head->start)};
    for (; head != nullptr; head = dynamic_cast<Grammar::IfContext*>(items_[next_++])) {
      result.operands.push_back(whole(head->test));
      result.operands.push_back(whole(head->then));
    }
    --next_;
    result.operands.push_back(tighter_than(Precedence::any));
    return result;
  }

  Expr aggregate(Grammar::AggregateContext* head, Precedence context) {
    Expr result{Expr::Kind::aggregate, word_of(parse_, head->start)};
    std::string_view& name = result.word.text;
    name = name.substr(0, name.find_last_not_of("_ \t") + 1);
    for (Grammar::BinderContext* binder : head->binder()) {
      result.words.push_back(word_of(parse_, binder->start));
      result.words.push_back(word_of(parse_, binder->stop));
    }
    if (name == "det") refuse_vectors(head);
    if (name.ends_with("Discrete")) {
      result.operands.push_back(operand(Precedence::unary));
      return result;
    }
    const std::size_t body = next_;
    result.operands.push_back(tighter_than(Precedence::any));
    check_reach(result, body, context);
    return result;
  }

  Expr atom(antlr4::ParserRuleContext* item) const {
    if (auto* group = dynamic_cast<Grammar::GroupContext*>(item)) return whole(group->expression());
    if (auto* named = dynamic_cast<Grammar::CallContext*>(item)) return call(named);
    if (auto* applied = dynamic_cast<Grammar::FunctionContext*>(item)) return function(applied);
    if (dynamic_cast<Grammar::MatrixContext*>(item) != nullptr) refuse_vectors(item);
    if (auto* cases = dynamic_cast<Grammar::SwitchContext*>(item)) return selection(cases);
    if (auto* outcomes = dynamic_cast<Grammar::DiscreteContext*>(item)) return discrete(outcomes);
    const Word word = word_of(parse_, item);
    switch (item->start->getType()) {
      case Grammar::NUMBER: return {Expr::Kind::number, word};
      case Grammar::VARIABLE: return {Expr::Kind::variable, word};
      case Grammar::LABEL: return {Expr::Kind::object, word};
      default: return {item->start == item->stop ? Expr::Kind::truth : Expr::Kind::object, word};
    }
  }

  Expr call(Grammar::CallContext* tree) const {
    Expr result{Expr::Kind::call, word_of(parse_, tree->start), tree->PRIME() != nullptr};
    if (tree->fallback != nullptr) result.kind = Expr::Kind::default_of;
    if (tree->arguments() != nullptr) result.operands = arguments(tree->arguments());
    return result;
  }

  std::vector<Expr> arguments(Grammar::ArgumentsContext* tree) const {
    std::vector<Expr> result;
    for (Grammar::ExpressionContext* argument : tree->expression()) result.push_back(whole(argument));
    return result;
  }

  // The second brackets are those of a distribution over vectors, as in `Dirichlet[?x](a(_))`.
  Expr function(Grammar::FunctionContext* tree) const {
    if (tree->arguments(1) != nullptr) refuse_vectors(tree);
    return {.kind = Expr::Kind::function,
            .word = word_of(parse_, tree->start),
            .operands = arguments(tree->arguments(0))};
  }

  [[noreturn]] void refuse_vectors(antlr4::ParserRuleContext* tree) const {
    compilation_.diagnostics().unsupported(
        "vector-operation",
        fmt::format("'{}' works on vectors or matrices, which are not supported", parse_.text(tree->start)),
        parse_.location(tree), {{"if it reads only non-fluents, give its values as a non-fluent"}});
  }

  Expr selection(Grammar::SwitchContext* tree) const {
    Expr result{Expr::Kind::selection, word_of(parse_, tree->start)};
    result.operands.push_back(whole(tree->expression()));
    Grammar::SwitchCaseContext* fallback = nullptr;
    for (Grammar::SwitchCaseContext* branch : tree->switchCase()) {
      if (branch->key != nullptr) {
        result.operands.push_back(whole(branch->key));
        result.operands.push_back(whole(branch->result));
      } else if (std::exchange(fallback, branch) != nullptr) {
        compilation_.diagnostics().error("duplicate-case", "this switch already has a default",
                                         parse_.location(branch));
      }
    }
    if (fallback != nullptr) result.operands.push_back(whole(fallback->result));
    return result;
  }

  Expr discrete(Grammar::DiscreteContext* tree) const {
    Expr result{Expr::Kind::discrete, word_of(parse_, tree->start)};
    result.words.push_back(word_of(parse_, tree->name()));
    for (Grammar::OutcomeContext* outcome : tree->outcome()) {
      result.words.push_back(word_of(parse_, outcome->object()));
      Grammar::ExpressionContext* chance = outcome->expression();
      result.operands.push_back(
          chance != nullptr ? whole(chance) : Expr{Expr::Kind::otherwise, word_of(parse_, outcome->stop)});
    }
    return result;
  }

  void warn(std::string message, Location where) const {
    compilation_.diagnostics().warning("surprising-grouping", std::move(message), where);
  }

  void check_chain(const Expr& chain, Precedence level) const {
    if (chain.words.size() < 2 || (level != Precedence::comparison && level != Precedence::implication))
      return;
    warn(fmt::format("'a {0} b {1} c' means '(a {0} b) {1} c'; add brackets to say what you mean",
                     chain.words[0].text, chain.words[1].text),
         chain.words[1].where);
  }

  // Brackets after a head look as if they ended its body. If what follows them reads none of the head's
  // variables, the author probably thought so.
  void check_reach(const Expr& head, std::size_t body, Precedence context) const {
    if (body + 1 >= next_ || dynamic_cast<Grammar::GroupContext*>(items_[body]) == nullptr) return;
    const std::size_t start = items_[body + 1]->start->getStartIndex();
    const std::string_view rest =
        head.word.where.source->text().substr(start, items_[next_ - 1]->stop->getStopIndex() + 1 - start);
    for (std::size_t i = 0; i < head.words.size(); i += 2) {
      if (rest.find(head.words[i].text) != std::string_view::npos) return;
    }
    for (std::size_t i = body + 1; i < next_; ++i) {
      if (items_[i]->getRuleIndex() != Grammar::RuleInfix) continue;
      if (distributes(head.word.text, infix_at(i)) && infix_at(i) >= context) continue;
      warn(fmt::format(
               "this '{}' and all that follows it are inside the {}, whose body runs as far right as it "
               "can; to end the body sooner, put brackets around the whole {}",
               parse_.text(items_[i]->start), head.word.text, head.word.text),
           parse_.location(items_[i]));
      return;
    }
  }

  Compilation& compilation_;
  const ParseDriver& parse_;
  int depth_;
  std::vector<antlr4::ParserRuleContext*> items_;  // Prefixes, atoms and infixes.
  std::size_t next_ = 0;
};

}  // namespace

Expr build_expression(Compilation& compilation, const ParseDriver& parse, Grammar::ExpressionContext* tree) {
  return OperatorGrouper(compilation, parse, tree, 0).tighter_than(Precedence::any);
}

}  // namespace fmdp::frontend::rddl
