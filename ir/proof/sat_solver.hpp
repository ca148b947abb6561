// Satisfiability with a bounded effort that is the same on every machine. Only its source sees CaDiCaL.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "ir/budget.hpp"

namespace fmdp::ir {

using Literal = int;  // Its negative is its negation.

class SatSolver {
 public:
  enum class Answer { satisfiable, unsatisfiable, unknown };
  static constexpr Literal always = 1;

  // `effort` is for all clauses and questions together, in rough nanoseconds.
  SatSolver(double effort, const Budget& budget);
  ~SatSolver();

  Literal fresh() { return ++variables_; }
  void require_any(std::span<const Literal> clause);
  void require_any(std::initializer_list<Literal> clause) { require_any(std::span(clause)); }

  // Whether so many more clauses leave most of the effort for questions.
  bool affords(double clauses) const;
  bool exhausted() const { return spent_ > effort_; }

  // With these assumptions, and one of `wanted` true unless that is empty. It may use a third of the effort.
  Answer solve(std::span<const Literal> assumptions, std::span<const Literal> wanted = {});
  bool value(Literal literal) const;  // After a satisfiable answer, and until the next clause.

 private:
  struct Engine;

  std::unique_ptr<Engine> engine_;
  Budget budget_;
  double effort_;
  double spent_ = 0;
  double clauses_ = 0;
  int variables_ = always;
};

}  // namespace fmdp::ir
