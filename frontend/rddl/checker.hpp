// Resolves the names in an expression and checks its sorts, once for all its ground instances.
#pragma once

#include <deque>
#include <map>

#include "frontend/rddl/fluents.hpp"
#include "frontend/rddl/formula.hpp"

namespace fmdp::frontend::rddl {

class Checker {
 public:
  Checker(Compilation& compilation, const Types& types, const Fluents& fluents)
      : compilation_(compilation), types_(types), fluents_(fluents) {}

  // Fails with a diagnostic. The formula lives as long as the checker.
  const Formula* check(const Expr& expr, Sort wanted, std::vector<Binder> parameters = {});

 private:
  using Formulas = std::vector<const Formula*>;
  using Hint = std::optional<Sort>;  // Decides the type of a value that several enumerations have.

  // checker.cpp: the structure of expressions.
  const Formula* infer(const Expr& expr, Hint hint);
  const Formula* as(const Expr& expr, Sort wanted) { return convert(infer(expr, wanted), wanted); }
  const Formula* number(const Expr& expr) { return as(expr, {Yields::real}); }
  const Formula* literal(const Word& word);
  const Formula* variable(const Word& name);
  const Formula* object(const Word& name, Hint hint);
  const Formula* default_of(const Word& name);
  const Formula* unary(const Expr& expr);
  const Formula* chain(const Expr& expr);
  const Formula* join(const Word& infix, const Formula* left, const Formula* right);
  const Formula* compare(const Formula* left, const Formula* right, Location where);
  const Formula* branches(const Expr& expr, Hint hint);
  void complete_switch(Formula& selection);
  bool needs_hint(const Expr& expr) const;
  Formulas infer_together(const std::vector<const Expr*>& exprs, Hint hint);

  // checker_calls.cpp: fluents, functions, aggregates and distributions.
  const Formula* call(const Expr& expr, Hint hint);
  const Formula* fluent(const Expr& expr, std::size_t index);
  const Formula* function(const Expr& expr);
  const Formula* aggregate(const Expr& expr);
  const Formula* distribution(const Expr& expr, Hint hint);
  const Formula* discrete(const Expr& expr);
  Formulas numbers(const Expr& expr, std::size_t count);

  // checker_formulas.cpp: making and converting formulas.
  const Formula* add(Formula formula);
  const Formula* constant(double value, Sort sort, Location where);
  const Formula* operation(ir::Op op, Formulas operands, Location where);
  const Formula* negative(const Formula* operand);
  const Formula* refuse(Formula::Refusal refusal, Sort sort, Location where);
  const Formula* convert(const Formula* formula, Sort wanted);
  const Formula* translate(const Formula* formula, Sort wanted, bool in_part);

  Compilation& compilation_;
  const Types& types_;
  const Fluents& fluents_;
  std::deque<Formula> formulas_;
  std::vector<Binder> bound_;
  // From one type to another, or to numbers.
  std::map<std::pair<std::size_t, std::optional<std::size_t>>, std::shared_ptr<const std::vector<double>>>
      tables_;
};

// The distributions, functions and aggregates, as they are written.
std::vector<std::string> builtin_spellings();

// The sort that holds the values of all these numeric formulas, and is at least `least`.
Sort widest_sort(std::span<const Formula* const> formulas, Yields least = Yields::boolean);

}  // namespace fmdp::frontend::rddl
