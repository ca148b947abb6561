#include "ir/proof/sat_solver.hpp"

#include <algorithm>
#include <cadical.hpp>

namespace fmdp::ir {
namespace {

constexpr double effort_to_add_clause = 400;
constexpr double effort_to_visit_clause = 15;  // In each question.
constexpr double effort_between_polls = 50'000;

}  // namespace

// The solver polls after a fixed amount of search, so polls measure effort.
struct SatSolver::Engine : CaDiCaL::Terminator {
  explicit Engine(SatSolver& solver) : owner(solver) {}

  bool terminate() override {
    owner.spent_ += effort_between_polls + owner.clauses_;
    return owner.spent_ > stop_at || owner.budget_.expired();
  }

  SatSolver& owner;
  double stop_at = 0;
  CaDiCaL::Solver cadical;
};

SatSolver::SatSolver(double effort, const Budget& budget)
    : engine_(std::make_unique<Engine>(*this)), budget_(budget), effort_(effort) {
  CaDiCaL::Solver& cadical = engine_->cadical;
  cadical.set("quiet", 1);
  // Both are undone or repeated at each of many small questions.
  cadical.set("elim", 0);
  cadical.set("lucky", 0);
  cadical.connect_terminator(engine_.get());
  require_any({always});
}

SatSolver::~SatSolver() = default;

void SatSolver::require_any(std::span<const Literal> clause) {
  for (const Literal literal : clause) engine_->cadical.add(literal);
  engine_->cadical.add(0);
  spent_ += effort_to_add_clause;
  if (static_cast<std::size_t>(++clauses_) % 4096 == 0) budget_.check("reasoning about the model");
}

bool SatSolver::affords(double clauses) const {
  return effort_to_add_clause * (clauses_ + clauses) <= effort_ / 4;
}

SatSolver::Answer SatSolver::solve(std::span<const Literal> assumptions, std::span<const Literal> wanted) {
  if (exhausted()) return Answer::unknown;
  CaDiCaL::Solver& cadical = engine_->cadical;
  cadical.reserve(variables_);
  for (const Literal literal : assumptions) cadical.assume(literal);
  for (const Literal literal : wanted) cadical.constrain(literal);
  if (!wanted.empty()) cadical.constrain(0);
  spent_ += effort_to_visit_clause * (clauses_ + 1000);
  engine_->stop_at = spent_ + effort_ / 3;
  const int status = cadical.solve();
  budget_.check("reasoning about the model");
  return status == 10 ? Answer::satisfiable : status == 20 ? Answer::unsatisfiable : Answer::unknown;
}

bool SatSolver::value(Literal literal) const {
  return (engine_->cadical.val(std::abs(literal)) > 0) == (literal > 0);
}

}  // namespace fmdp::ir
