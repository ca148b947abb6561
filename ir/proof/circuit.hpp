// Expressions as clauses: a literal for each value that an expression can take. One with too many values is
// left free, which only adds solutions. So whatever is unsatisfiable here is impossible in the model.
#pragma once

#include <unordered_map>

#include "ir/model.hpp"
#include "ir/proof/sat_solver.hpp"

namespace fmdp::ir {

class Circuit {
 public:
  struct Case {
    double number;
    Literal literal;
  };
  // In ascending order, and exactly one holds. Empty where the values are too many.
  using Cases = std::vector<Case>;

  // `pool` is a copy of the model's, and grows.
  Circuit(const Model& model, ExprPool& pool, SatSolver& solver)
      : model_(model), pool_(pool), solver_(solver) {}

  static Literal literal_of(const Cases& cases, double number);

  Literal holds(ExprId condition);
  const Cases& values_of(VarId id);

  // Until then a drawn variable is free; from then on it takes only values that have a chance. It must come
  // before anything reads the variable.
  void define(const Draw& draw);

  void require_at_most(std::span<const Literal> literals, std::size_t most);

 private:
  void encode(ExprId root, bool as_number);
  Literal encode_truth(ExprId id);
  Cases encode_number(ExprId id);
  Cases combine(Op op, const Cases& left, const Cases& right);
  Cases select(Literal condition, const Cases& then, const Cases& otherwise);
  Cases fresh_cases(const std::vector<double>& numbers);
  Literal conjunction(std::vector<Literal> parts);
  Literal either(Literal condition, Literal then, Literal otherwise);

  const Model& model_;
  ExprPool& pool_;
  SatSolver& solver_;
  std::unordered_map<ExprId, Literal> truths_;
  std::unordered_map<ExprId, Cases> numbers_;
  std::unordered_map<VarId, Cases> variables_;
};

}  // namespace fmdp::ir
