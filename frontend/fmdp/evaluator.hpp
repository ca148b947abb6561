// Grounds expressions: a partial evaluator, which works out all that is constant and leaves IR for the rest.
// evaluator.cpp has the operators, calls.cpp the uses of names, declarations.cpp what names stand for, and
// trials.cpp the search for type errors in code that grounding skips.
#pragma once

#include <functional>
#include <set>
#include <span>
#include <vector>

#include "frontend/fmdp/algebra.hpp"

namespace fmdp::frontend::language {

class Evaluator {
 public:
  explicit Evaluator(Environment& environment)
      : environment_(environment), compilation_(environment.compilation()), algebra_(environment) {}

  Environment& environment() { return environment_; }
  Algebra& algebra() { return algebra_; }

  Value evaluate(const Expr& expr);
  Operand operand(const Expr& expr) { return {evaluate(expr), expr.location}; }
  Value number(const Expr& expr) { return algebra_.number(operand(expr)); }
  Value condition(const Expr& expr) { return algebra_.condition(operand(expr)); }
  // A value that lies in the type in every state.
  Value index(const Expr& expr, const Type& type);
  Type type(const Expr& expr);
  Type finite_type(const Expr& expr);
  // A finite type that is small enough to be a variable's or an index's.
  Type domain_type(const Expr& expr);

  // Binds each combination in turn. `visit` gets the filters that depend on the state, as one condition.
  void generate(std::span<const Binding> generators, const std::function<void(const Operand& filter)>& visit);

  // Works out every declaration, and declares the variables in the order written.
  void declare(const std::vector<Module>& modules);
  // After them, and before any function that reads it is tried.
  void declare_clock(int horizon);
  void try_out_functions(const std::vector<Module>& modules);
  Value steps_left(const Expr& use);
  int clock_size() const { return compilation_.builder().draft().domain(clock_.value()).size; }
  bool is_clock(ir::VarId id) const { return id == clock_; }
  // False for a variable of an imported model, which may be made as late as its first use.
  bool declares(ir::VarId id) const { return ir::index(id) < declared_.size() && declared_[ir::index(id)]; }
  // Binds each combination of a prepared symbol's indices in turn.
  void for_each_instance(Symbol& symbol, const std::function<void(Positions)>& visit);
  // Inside `for_each_instance`: the instance's value in its declaration, from a formula, a list or a file.
  Operand declared_value(Symbol& symbol, Positions positions);

  // What a name with arguments refers to, prepared.
  Symbol& callee(const Expr& use);
  // Evaluates the arguments, and runs `body` with the parameters bound to them.
  void call(Symbol& procedure, const Expr& use, const std::function<void()>& body);

 private:
  struct TrialTooLong {};
  static constexpr std::string_view misplaced_text =
      "text in quotes only names a file or a column, in csv(...); an enumeration's value has no quotes";

  void trial(std::size_t most_steps, const std::function<void()>& work);
  void try_out(Symbol& function);
  void skip(std::span<const Expr> parts);
  Value conditional(const Expr& expr);
  Operand branch(const Expr& expr, ir::ExprId test);
  Value cases(const Expr& expr);
  Value matches(const Expr& patterns, std::span<const Operand> subjects);
  Value junction(const Expr& expr, ir::Op op);
  Value sum(const Expr& expr);
  Value product(const Expr& expr);
  Value type_value(const Type& type, Location where);
  void generate(std::span<const Binding> generators, const Operand& filter,
                const std::function<void(const Operand&)>& visit);

  Value reference(const Expr& use);
  std::vector<Value> arguments(const Symbol& symbol, const Expr& use);
  void enter(Symbol& definition, const std::vector<Value>& arguments, Location used_at);
  Value call(Symbol& function, std::vector<Value> arguments, Location used_at);
  Value select(const Symbol& symbol, const Expr& use, std::span<const Value> indices,
               std::vector<ir::Value>& positions);
  Value next_value(const Value& value, const Expr& use);

  void prepare(Symbol& symbol, Location used_at);
  void work_out(Symbol& symbol, Location used_at);
  void declare_text(Symbol& symbol);
  void declare_param(Symbol& symbol);
  void declare_table(Symbol& symbol);
  void declare_relation(Symbol& symbol);
  void declare_variables(Symbol& symbol);
  ir::VarId declare_variable(Symbol& symbol, Positions positions);
  Value constant_of(const Operand& operand, const Type& type);

  Environment& environment_;
  Compilation& compilation_;
  Algebra algebra_;
  std::set<Type> types_;        // Those that are passed as values.
  std::vector<bool> declared_;  // By variable.
  std::optional<ir::VarId> clock_;
  bool all_declared_ = false;
  std::size_t steps_ = 0;
  std::size_t last_step_ = SIZE_MAX;  // Of a trial.
};

}  // namespace fmdp::frontend::language
