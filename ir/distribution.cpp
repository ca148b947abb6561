#include "ir/distribution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "ir/evaluate.hpp"

namespace fmdp::ir {
namespace {

// Files give probabilities to a few digits, so sums are normalised where they miss by less than this.
constexpr double sum_tolerance = 1e-5;
constexpr double probability_tolerance = 1e-9;

using Exprs = std::vector<ExprId>;

// As `map_leaves`, for several results at once. Every leaf gives the same number of them.
template <class Leaf>
Exprs map_leaves_to_lists(ExprPool& pool, ExprId root, Leaf leaf) {
  std::map<ExprId, Exprs> mapped{{root, {}}};
  const auto branches = [&](ExprId id) { return pool.op(id) == Op::choose && pool.is_distribution(id); };
  for (auto entry = mapped.end(); entry != mapped.begin();) {
    const ExprId id = (--entry)->first;
    if (!branches(id)) continue;
    mapped[pool.operands(id)[1]];
    mapped[pool.operands(id)[2]];
  }
  for (auto& [id, results] : mapped) {
    if (!branches(id)) {
      results = leaf(id);
      continue;
    }
    const ExprId condition = pool.operands(id)[0];
    const Exprs& then = mapped[pool.operands(id)[1]];
    const Exprs& otherwise = mapped[pool.operands(id)[2]];
    for (std::size_t i = 0; i < then.size(); ++i)
      results.push_back(pool.choose(condition, then[i], otherwise[i]));
  }
  return mapped[root];
}

ExprId clamp_between(ExprPool& pool, ExprId expr, double low, double high) {
  return pool.make(Op::minimum, {pool.make(Op::maximum, {expr, pool.constant(low)}), pool.constant(high)});
}

ExprId clamp_to_domain(ExprPool& pool, ExprId expr, const Domain& domain) {
  if (domain.kind == Domain::Kind::boolean) return pool.truth(expr);
  return clamp_between(pool, pool.make(Op::round, {expr}), domain.number(0), domain.number(domain.size - 1));
}

ExprId lies_between(ExprPool& pool, ExprId expr, double low, double high) {
  if (pool.range(expr).low >= low && pool.range(expr).high <= high) return ExprPool::one;
  return pool.make(Op::all, {pool.make(Op::less_equal, {pool.constant(low), expr}),
                             pool.make(Op::less_equal, {expr, pool.constant(high)})});
}

ExprId lies_in_domain(ExprPool& pool, ExprId expr, const Domain& domain) {
  if (domain.kind == Domain::Kind::boolean) return ExprPool::one;
  return pool.make(Op::all, {lies_between(pool, expr, domain.number(0), domain.number(domain.size - 1)),
                             pool.equal(expr, pool.make(Op::round, {expr}))});
}

// A leaf as it was written.
Outcomes outcomes_of(ExprPool& pool, ExprId leaf) {
  if (!pool.is_distribution(leaf)) return {{leaf}, {ExprPool::one}};
  const Exprs parts(pool.operands(leaf).begin(), pool.operands(leaf).end());
  if (pool.op(leaf) == Op::bernoulli) {
    return {{ExprPool::one, ExprPool::zero}, {parts[0], pool.subtract(ExprPool::one, parts[0])}};
  }
  Outcomes outcomes;
  for (std::size_t i = 0; i < parts.size(); ++i)
    (i % 2 == 0 ? outcomes.values : outcomes.chances).push_back(parts[i]);
  return outcomes;
}

Outcomes clamped_outcomes_of(ExprPool& pool, ExprId leaf, const Domain& domain) {
  Outcomes outcomes = outcomes_of(pool, leaf);
  for (ExprId& value : outcomes.values) value = clamp_to_domain(pool, value, domain);
  for (ExprId& chance : outcomes.chances) chance = clamp_between(pool, chance, 0, 1);
  if (pool.op(leaf) == Op::bernoulli) {
    outcomes.chances[1] = pool.subtract(ExprPool::one, outcomes.chances[0]);
    return outcomes;
  }
  const ExprId total = pool.make(Op::add, outcomes.chances);
  if (pool.is_constant(total) && std::abs(pool.value(total) - 1) < 1e-15) return outcomes;
  // With nothing to normalise, the first value takes all.
  const ExprId none = pool.logical_not(total);
  const ExprId divisor = pool.make(Op::maximum, {total, pool.constant(1e-300)});
  for (ExprId& chance : outcomes.chances)
    chance = clamp_between(pool, pool.make(Op::divide, {chance, divisor}), 0, 1);
  outcomes.chances[0] = pool.choose(none, ExprPool::one, outcomes.chances[0]);
  return outcomes;
}

std::string explain_leaf(const Model& model, ExprId leaf, const Domain& domain,
                         std::span<const Value> values) {
  ExprPool pool = model.pool;
  const Outcomes outcomes = outcomes_of(pool, leaf);
  double sum = 0;
  std::string fault;
  for (std::size_t i = 0; i < outcomes.values.size(); ++i) {
    const double chance = evaluate(model, pool, outcomes.chances[i], values);
    sum += chance;
    if (!fault.empty()) continue;
    if (!(chance >= -probability_tolerance && chance <= 1 + probability_tolerance)) {
      fault = std::isnan(chance) ? "a probability is not a number"
                                 : fmt::format("the probability {:.10g} is outside [0, 1]", chance);
    } else if (chance > 0 &&
               evaluate(model, pool, lies_in_domain(pool, outcomes.values[i], domain), values) == 0) {
      fault = fmt::format("the value {:.10g} is outside {}..{}",
                          evaluate(model, pool, outcomes.values[i], values), domain.label(0),
                          domain.label(domain.size - 1));
    }
  }
  if (pool.op(leaf) != Op::discrete || (!fault.empty() && std::abs(sum - 1) <= sum_tolerance)) return fault;
  return fmt::format("{}{}the probabilities sum to {:.10g}, not 1", fault, fault.empty() ? "" : " and ", sum);
}

}  // namespace

std::vector<ExprId> probabilities(ExprPool& pool, const Draw& draw, const Domain& domain) {
  return map_leaves_to_lists(pool, draw.distribution, [&](ExprId leaf) {
    const Outcomes outcomes = clamped_outcomes_of(pool, leaf, domain);
    std::vector<Exprs> shares(domain.size);
    for (std::size_t i = 0; i < outcomes.values.size(); ++i) {
      const Range range = pool.range(outcomes.values[i]);
      const auto last = static_cast<Value>(range.high - domain.number(0));
      for (auto value = static_cast<Value>(range.low - domain.number(0)); value <= last; ++value) {
        const ExprId hit = pool.equal(outcomes.values[i], pool.constant(domain.number(value)));
        shares[value].push_back(pool.multiply(hit, outcomes.chances[i]));
      }
    }
    Exprs result;
    for (Exprs& share : shares) result.push_back(pool.make(Op::add, std::move(share)));
    return result;
  });
}

std::optional<Outcomes> few_outcomes(ExprPool& pool, const Draw& draw, const Domain& domain,
                                     std::size_t most) {
  std::size_t count = 0;
  map_leaves(pool, draw.distribution, [&](ExprId leaf) {
    count = std::max(count, outcomes_of(pool, leaf).values.size());
    return ExprPool::zero;
  });
  if (count > most) return std::nullopt;
  const Exprs both = map_leaves_to_lists(pool, draw.distribution, [&](ExprId leaf) {
    auto [list, chances] = clamped_outcomes_of(pool, leaf, domain);
    list.resize(count, pool.constant(domain.number(0)));
    list.insert(list.end(), chances.begin(), chances.end());
    list.resize(2 * count, ExprPool::zero);
    return list;
  });
  const auto middle = both.begin() + static_cast<std::ptrdiff_t>(count);
  return Outcomes{{both.begin(), middle}, {middle, both.end()}};
}

ExprId outcome(ExprPool& pool, const Draw& draw, const Domain& domain, ExprId uniform) {
  if (domain.kind == Domain::Kind::boolean && pool.is_distribution(draw.distribution)) {
    return pool.make(Op::less, {uniform, probabilities(pool, draw, domain)[1]});
  }
  return map_leaves(pool, draw.distribution, [&](ExprId leaf) {
    const Outcomes outcomes = clamped_outcomes_of(pool, leaf, domain);
    // Thresholds are summed from the end, so that an outcome of probability 0 is never drawn.
    ExprId result = outcomes.values.back();
    ExprId rest = outcomes.chances.back();
    for (std::size_t i = outcomes.values.size() - 1; i-- > 0;) {
      const ExprId later =
          pool.make(Op::any, {pool.make(Op::less, {uniform, rest}), pool.logical_not(outcomes.chances[i])});
      result = pool.choose(later, result, outcomes.values[i]);
      rest = pool.make_verbatim(Op::add, Exprs{rest, outcomes.chances[i]});
    }
    return result;
  });
}

ExprId invalid_where(ExprPool& pool, ExprId distribution, const Domain& domain) {
  return map_leaves(pool, distribution, [&](ExprId leaf) {
    if (pool.op(leaf) == Op::bernoulli && domain.kind == Domain::Kind::boolean) {
      const Range chance = pool.range(pool.operands(leaf)[0]);
      if (chance.low >= 0 && chance.high <= 1) return ExprPool::zero;
    }
    const Outcomes outcomes = outcomes_of(pool, leaf);
    Exprs conditions;
    for (std::size_t i = 0; i < outcomes.values.size(); ++i) {
      const ExprId chance = outcomes.chances[i];
      conditions.push_back(lies_between(pool, chance, -probability_tolerance, 1 + probability_tolerance));
      const ExprId impossible = pool.make(Op::less_equal, {chance, ExprPool::zero});
      conditions.push_back(
          pool.make(Op::any, {impossible, lies_in_domain(pool, outcomes.values[i], domain)}));
    }
    if (pool.op(leaf) == Op::discrete) {
      const ExprId total = pool.make(Op::add, outcomes.chances);
      conditions.push_back(lies_between(pool, total, 1 - sum_tolerance, 1 + sum_tolerance));
    }
    return pool.logical_not(pool.make(Op::all, conditions));
  });
}

ExprId may_leave_domain(ExprPool& pool, ExprId distribution, const Domain& domain) {
  return map_leaves(pool, distribution, [&](ExprId leaf) {
    const Outcomes outcomes = outcomes_of(pool, leaf);
    Exprs ways;
    for (std::size_t i = 0; i < outcomes.values.size(); ++i) {
      const ExprId below = pool.make(Op::less, {outcomes.values[i], pool.constant(domain.number(0))});
      const ExprId above =
          pool.make(Op::less, {pool.constant(domain.number(domain.size - 1)), outcomes.values[i]});
      const ExprId possible = pool.make(Op::less, {ExprPool::zero, outcomes.chances[i]});
      ways.push_back(pool.make(Op::all, {possible, pool.make(Op::any, {below, above})}));
    }
    return pool.make(Op::any, ways);
  });
}

std::string explain_invalid(const Model& model, const Draw& draw, std::span<const Value> values) {
  const ExprPool& pool = model.pool;
  ExprId leaf = draw.distribution;
  Exprs consulted;
  while (pool.op(leaf) == Op::choose) {
    consulted.push_back(pool.operands(leaf)[0]);
    leaf = pool.operands(leaf)[evaluate(model, pool, consulted.back(), values) != 0 ? 1 : 2];
  }
  consulted.push_back(leaf);
  constexpr std::size_t most_shown = 16;
  std::vector<Setting> parents;
  for (const VarId id : pool.scope(consulted)) parents.push_back({id, values[index(id)]});
  std::string where = describe(model, std::span(parents).first(std::min(parents.size(), most_shown)));
  if (parents.size() > most_shown) where += ", ...";
  return fmt::format("the distribution of {} is invalid{}{}: {}", model.variable(draw.variable).name,
                     where.empty() ? "" : " where ", where,
                     explain_leaf(model, leaf, model.domain(draw.variable), values));
}

ExprId map_leaves(ExprPool& pool, ExprId distribution, const std::function<ExprId(ExprId)>& replace) {
  return map_leaves_to_lists(pool, distribution, [&](ExprId leaf) { return Exprs{replace(leaf)}; })[0];
}

ExprId map_outcomes(ExprPool& pool, ExprId distribution, const std::function<ExprId(ExprId)>& relabel) {
  return map_leaves(pool, distribution, [&](ExprId leaf) {
    const Outcomes outcomes = outcomes_of(pool, leaf);
    Exprs pairs;
    for (std::size_t i = 0; i < outcomes.values.size(); ++i) {
      pairs.insert(pairs.end(), {relabel(outcomes.values[i]), outcomes.chances[i]});
    }
    return pool.make(Op::discrete, std::move(pairs));
  });
}

ExprId discrete_over(ExprPool& pool, const Domain& domain, std::span<const ExprId> chances) {
  Exprs pairs;
  for (Value value = 0; value < domain.size; ++value) {
    pairs.insert(pairs.end(), {pool.constant(domain.number(value)), chances[value]});
  }
  return pool.make(Op::discrete, std::move(pairs));
}

std::vector<Draw> uniform_draws(const Model& model, ExprPool& pool, Role role) {
  std::vector<Draw> draws;
  for (std::size_t i = 0; i < model.variables.size(); ++i) {
    const Variable& variable = model.variables[i];
    if (variable.role != role) continue;
    const std::vector<ExprId> chances(variable.domain.size, pool.constant(1.0 / variable.domain.size));
    draws.push_back({var_id(i), discrete_over(pool, variable.domain, chances)});
  }
  return draws;
}

}  // namespace fmdp::ir
