// What a CPD means: its probabilities, its outcome for a random number, and where it is invalid.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::ir {

// P(draw = v) for each value v of the domain, clamped into a distribution where the draw is invalid.
std::vector<ExprId> probabilities(ExprPool& pool, const Draw& draw, const Domain& domain);

// The number that is drawn when the random number in [0, 1) is `uniform`. A plain value does not read it.
ExprId outcome(ExprPool& pool, const Draw& draw, const Domain& domain, ExprId uniform);

// True where `distribution` is no distribution over the domain.
ExprId invalid_where(ExprPool& pool, ExprId distribution, const Domain& domain);

// What is wrong with the draw at these values of its parents, which it names.
std::string explain_invalid(const Model& model, const Draw& draw, std::span<const Value> values);

}  // namespace fmdp::ir
