// Evaluating deterministic expressions once, or over a whole table.
#pragma once

#include <span>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::ir {

// `values` has an entry for each variable up to the last that is read, so a State serves for functions of
// the state. For repeated use see BatchEvaluator and IncrementalEvaluator.
double evaluate(const Model& model, const ExprPool& pool, ExprId expr, std::span<const Value> values);

// How many entries a table over `scope` has. A double, as it may be astronomical.
double table_size(const Model& model, std::span<const VarId> scope);

// A table per root over `scope`, which holds all that the roots read. The first variable varies fastest.
// The caller checks that the tables fit in memory.
std::vector<std::vector<double>> tabulate(const Model& model, const ExprPool& pool,
                                          std::span<const ExprId> roots, std::span<const VarId> scope);

// The inverse of `tabulate`: a decision tree over `scope`.
ExprId from_table(const Model& model, ExprPool& pool, std::span<const VarId> scope,
                  std::span<const double> table);

// The state followed by every action variable's value, as `evaluate` takes them.
std::vector<Value> assignment(const Model& model, const State& state, const Action& action);

}  // namespace fmdp::ir
