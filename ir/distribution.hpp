// What a CPD means: its probabilities, its outcome for a random number, and where it is invalid.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::ir {

// P(draw = v) for each value v of the domain, clamped into a distribution where the draw is invalid.
std::vector<ExprId> probabilities(ExprPool& pool, const Draw& draw, const Domain& domain);

struct Outcomes {
  std::vector<ExprId> values;  // Those that repeat add up.
  std::vector<ExprId> chances;
};

// The same distribution as a list, which is far shorter in a large domain. Nothing if it exceeds `most`.
std::optional<Outcomes> few_outcomes(ExprPool& pool, const Draw& draw, const Domain& domain,
                                     std::size_t most);

// The number that is drawn when the random number in [0, 1) is `uniform`. A plain value does not read it.
ExprId outcome(ExprPool& pool, const Draw& draw, const Domain& domain, ExprId uniform);

// True where `distribution` is no distribution over the domain.
ExprId invalid_where(ExprPool& pool, ExprId distribution, const Domain& domain);

// True where it gives a chance to a number below or above the domain.
ExprId may_leave_domain(ExprPool& pool, ExprId distribution, const Domain& domain);

// What is wrong with the draw at these values of its parents, which it names.
std::string explain_invalid(const Model& model, const Draw& draw, std::span<const Value> values);

// Replaces each distribution or plain value in a tree of choices, and keeps the choices.
ExprId map_leaves(ExprPool& pool, ExprId distribution, const std::function<ExprId(ExprId)>& replace);

// The same distribution over other values: `relabel` maps each plain value in it.
ExprId map_outcomes(ExprPool& pool, ExprId distribution, const std::function<ExprId(ExprId)>& relabel);

// The distribution with a chance for each value of the domain.
ExprId discrete_over(ExprPool& pool, const Domain& domain, std::span<const ExprId> chances);

// Each variable of that role, drawn with the same chance for all its values.
std::vector<Draw> uniform_draws(const Model& model, ExprPool& pool, Role role);

}  // namespace fmdp::ir
