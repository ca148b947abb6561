// Expressions as RDDL. Every operator is bracketed, because the tools disagree on precedence, and truth
// values are kept apart from numbers, because rddlsim insists.
#pragma once

#include <span>
#include <string>
#include <variant>
#include <vector>

#include "frontend/writers/pace.hpp"
#include "frontend/writers/rddl_operators.hpp"
#include "ir/model.hpp"

namespace fmdp::frontend::writers {

// Integer variables become enumerations too: PROST has no others, and `Discrete` draws nothing else.
struct RddlType {
  std::string name;
  std::vector<std::string> values;
};

struct RddlFluent {
  std::string name;
  const RddlType* type = nullptr;  // Null for a boolean.

  std::string value(ir::Value position) const;
};

class RddlPrinter {
 public:
  // `fluents` has an entry per variable.
  RddlPrinter(const ir::Model& model, ir::ExprPool& pool, const std::vector<RddlFluent>& fluents, Pace& pace)
      : model_(model), pool_(pool), fluents_(fluents), pace_(pace), operators_(model, pool) {}

  // Each throws Fault::unsupported once the text, in which nothing can be shared, has grown too large.
  std::string precondition(const ir::Term& term);
  std::string reward(const std::vector<ir::Term>& terms);
  std::string cpf(const ir::Draw& draw);

  // Whether anything printed so far calls a function that PROST lacks.
  bool used_rare_function() const { return used_rare_function_; }

 private:
  // An operand of arithmetic may be a truth value, and a number may not. An outcome is a value of `target_`.
  // A test is a condition in brackets. A real is a number that rddlsim does not keep in 32 bits.
  enum class As { test, condition, operand, number, real, outcome };
  struct Part {
    ir::ExprId expr;
    As as;
    std::size_t indent = 0;
  };
  using Pieces = std::vector<std::variant<std::string, Part>>;

  std::string print(Part root, const ir::Origin& origin);
  Pieces expand(const Part& part);
  Pieces as_condition(ir::ExprId expr);
  Pieces as_equality(ir::ExprId left, ir::ExprId right) const;
  Pieces as_number(ir::ExprId expr);
  Pieces as_choice(ir::ExprId expr) const;
  Pieces as_function(ir::ExprId expr);
  static Pieces rounded(const char* function, const Pieces& argument, double largest);
  Pieces as_outcome(ir::ExprId expr, std::size_t indent);
  Pieces as_plain_value(ir::ExprId expr, std::size_t indent);
  Pieces as_random_value(ir::ExprId expr);
  std::vector<ir::ExprId> chances_of(ir::ExprId distribution);
  Pieces joined(ir::ExprId expr, const char* separator, As as) const;
  As operands_as(ir::Op op, std::span<const ir::ExprId> operands) const;
  bool is_truth(ir::ExprId expr) const;
  const RddlFluent* enumerated(ir::ExprId expr) const;

  const ir::Model& model_;
  ir::ExprPool& pool_;
  const std::vector<RddlFluent>& fluents_;
  Pace& pace_;
  RddlOperators operators_;
  RddlPlace place_ = RddlPlace::cpf;
  ir::VarId target_{};
  bool used_rare_function_ = false;
};

}  // namespace fmdp::frontend::writers
