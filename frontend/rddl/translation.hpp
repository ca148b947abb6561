// Grounds a whole program on a model builder.
#pragma once

#include "frontend/rddl/grounder.hpp"
#include "frontend/rddl/integer_ranges.hpp"

namespace fmdp::frontend::rddl {

class Translation {
 public:
  // Without `ranges` it is a survey, whose model serves only to find them.
  Translation(Compilation& compilation, const Program& program, ir::ModelBuilder& builder,
              std::optional<IntegerRanges> ranges);

  Grounder& grounder() { return grounder_; }
  Survey take_survey();

 private:
  using Demands = std::vector<Grounder::Demand>;

  void declare(std::size_t fluent);
  ir::Domain domain_of(const Fluent& fluent, const std::string& name, Interval start);
  void define(std::size_t fluent);
  void add_precondition(const Rule& rule, const Demands& demands);
  void add_state_condition(const Rule& rule, const Demands& demands, bool is_invariant);
  bool holds_at_start(ir::ExprId condition) const;
  void add_constraint(const Rule& rule);
  void add_termination(const Rule& rule);
  void require_state_only(ir::ExprId expr, const Rule& rule, std::string_view what) const;

  Compilation& compilation_;
  const Program& program_;
  ir::ModelBuilder& builder_;
  ir::Model& draft_;
  std::optional<IntegerRanges> ranges_;
  Grounder grounder_;
  std::vector<ir::Value> initial_;  // By variable.
  bool starts_ended_ = false;
  Survey survey_;
};

}  // namespace fmdp::frontend::rddl
