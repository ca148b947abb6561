// Runs a program's statements, and so builds its model. grounder_objective.cpp has the objective, and
// grounder_questions.cpp the policies and measures.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "frontend/fmdp/dynamics.hpp"
#include "frontend/fmdp/evaluator.hpp"

namespace fmdp::frontend::language {

class Grounder {
 public:
  // The variables that the builder holds already are those of an imported model.
  Grounder(Compilation& compilation, const Names& names);

  void ground(const std::vector<Module>& modules);

 private:
  // A policy so far.
  struct RuleDraft {
    ir::Rule rule;
    std::map<ir::VarId, ir::ExprId> settings;
    std::map<std::pair<ir::VarId, ir::ExprId>, Location> set_at;  // By variable and guard.
  };

  // The `default`, `action` or `policy` block that a statement stands in.
  struct Block {
    bool inside = false;
    std::optional<ir::ExprId> action;
    RuleDraft* rule = nullptr;
    ir::ExprId guard = ir::ExprPool::one;  // In a policy: the states in which the statement applies.
    bool seeks_objective = false;          // All else is skipped.
  };

  void run(const std::vector<Statement>& statements, const Block& block);
  void run(const Statement& statement, const Block& block);
  void run_declaration(const Statement& statement);
  void run_choice(const Statement& statement, const Block& block);
  void run_call(const Statement& statement, const Block& block);
  void run_assignment(const Statement& statement, const Block& block);
  void run_clause(const Statement& statement, const Block& block);
  void add_basis(const Expr& function);

  void declare_clock(const std::vector<Module>& modules);
  void check_clock() const;
  static bool bears_on_objective(const Statement& statement);
  void set_objective(const Statement& statement);

  void add_measure(const Statement& statement);
  void add_rule(const Statement& statement);
  void run_in_rule(const Statement& statement, const Block& block);
  void choose_in_rule(const Statement& statement, const Block& block);
  void decide_in_rule(const Statement& statement, const Block& block);
  Block guarded(const Block& block, const Operand& condition);
  void claim_name(const Statement& statement, const std::string& name);

  void warn_of_competing_controls();

  void require_place(const Statement& statement, bool allowed, const char* message) const;
  Type type_of(const Value& variable) const;
  ir::VarId variable_in(const Operand& operand, const char* purpose);
  ir::ExprId distribution_for(const Operand& given, const Type& type, bool drawn);
  ir::ExprId over_states(const Value& value, Location where, const char* what);
  ir::ExprId applies(const Block& block);

  Compilation& compilation_;
  ir::Model& draft_;
  ir::ExprPool& pool_;
  Environment environment_;
  Evaluator evaluator_;
  Algebra& algebra_;
  Dynamics dynamics_;
  std::optional<ir::ExprId> nothing_done_;
  std::map<Statement::Kind, Location> objective_set_at_;
  std::map<std::pair<Statement::Kind, std::string>, Location>
      claimed_;                              // The names of policies and measures.
  std::vector<ir::VarId> controls_;          // The first two.
  std::set<const Statement*> paying_;        // The rewards that are not always 0,
  std::vector<const Statement*> ruled_out_;  // and those that a variable's range has made 0 somewhere.
  std::set<const Statement*> failed_;        // One error is enough for all the instances of a statement.
};

}  // namespace fmdp::frontend::language
