// One instance with its domain, checked and ready to ground.
#pragma once

#include "frontend/rddl/checker.hpp"

namespace fmdp::frontend::rddl {

struct Rule {
  const Formula* formula = nullptr;
  Location where;
  std::vector<Binder> parameters;  // Of a CPF.
};

class Program {
 public:
  // Throws once it has reported all the errors that it can find.
  Program(Compilation& compilation, const Problem& problem);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  std::string name;
  Types types;
  Fluents fluents;
  std::vector<Rule> cpfs;  // By fluent; empty for actions and non-fluents.
  Rule reward;
  std::vector<Rule> preconditions;
  std::vector<Rule> invariants;
  std::vector<Rule> constraints;  // Preconditions, which need not read an action.
  std::vector<Rule> terminations;
  std::optional<int> concurrency;
  std::optional<int> horizon;
  double discount = 1;

 private:
  void add_cpf(const Cpf& cpf);
  void add_condition(std::vector<Rule>& rules, Location where, const Expr& expr);
  void read_domain(const Block& domain);
  void read_objective(const Block& instance);
  std::optional<int> count(const Statement& setting, std::string_view key, int least);

  Compilation& compilation_;
  Checker checker_;
};

}  // namespace fmdp::frontend::rddl
