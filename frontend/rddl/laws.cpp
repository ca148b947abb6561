#include "frontend/rddl/laws.hpp"

#include <algorithm>
#include <cmath>

#include "ir/distribution.hpp"

namespace fmdp::frontend::rddl {
namespace {

using ir::ExprId;
using ir::ExprPool;
using ir::Op;

constexpr std::size_t most_mixed_values = 16;

std::vector<ExprId> copy_operands(const ExprPool& pool, ExprId id) {
  return {pool.operands(id).begin(), pool.operands(id).end()};
}

bool is_choice(const ExprPool& pool, ExprId law) {
  return pool.op(law) == Op::choose && pool.is_distribution(law);
}

// Joins two tables of chances, value by value.
template <class Chances, class Join>
Chances join_chances(const Chances& first, const Chances& second, Join join) {
  Chances joined = first;
  joined.insert(second.begin(), second.end());
  for (auto& entry : joined) {
    const auto in = [&](const Chances& chances) {
      return chances.contains(entry.first) ? chances.at(entry.first) : ExprPool::zero;
    };
    entry.second = join(in(first), in(second));
  }
  return joined;
}

}  // namespace

void Laws::define(ir::VarId id, ExprId law, Location where) {
  builder_.define(id, law, where.origin());
  definitions_[id] = law;
}

ExprId Laws::sample(ExprId law, Location where) {
  if (!pool_.is_distribution(law)) return law;
  compilation_.reserve_variables(1, where);
  if (!guards_.empty() && chances(law, where) == nullptr) {
    const double low = pool_.range(law).low;
    law = pool_.choose(pool_.make(Op::all, guards_), law, pool_.constant(std::isfinite(low) ? low : 0));
  }
  const ExprId drawn = builder_.sample(law, where.origin());
  if (pool_.op(drawn) == Op::variable && pool_.is_distribution(law))
    definitions_[pool_.variable_of(drawn)] = law;
  return drawn;
}

ExprId Laws::complement(ExprId chance) {
  return pool_.range(chance).is_boolean() ? pool_.logical_not(chance) : pool_.subtract(ExprPool::one, chance);
}

std::optional<Laws::Chances> Laws::leaf_chances(ExprId law) {
  if (!pool_.is_distribution(law)) {
    if (pool_.is_constant(law) || !pool_.range(law).is_boolean()) return Chances{{law, ExprPool::one}};
    return Chances{{ExprPool::zero, pool_.logical_not(law)}, {ExprPool::one, law}};
  }
  const std::vector<ExprId> parts = copy_operands(pool_, law);
  if (pool_.op(law) == Op::bernoulli) {
    const ir::Range range = pool_.range(parts[0]);
    if (!(range.low >= 0 && range.high <= 1)) return std::nullopt;
    return Chances{{ExprPool::zero, complement(parts[0])}, {ExprPool::one, parts[0]}};
  }
  constexpr double rounding = 1e-12;
  Chances result;
  double total = 0;
  for (std::size_t i = 0; i < parts.size(); i += 2) {
    if (!pool_.is_constant(parts[i + 1]) || pool_.value(parts[i + 1]) < 0) return std::nullopt;
    total += pool_.value(parts[i + 1]);
    result[parts[i]] = pool_.add(result[parts[i]], parts[i + 1]);
  }
  return std::abs(total - 1) <= rounding ? std::optional(result) : std::nullopt;
}

const Laws::Chances* Laws::chances(ExprId law, Location where) {
  compilation_.check_stack(where);
  // The law, its `else`, that one's `else` and so on, so that a long chain needs no recursion.
  std::vector<ExprId> chain{law};
  while (is_choice(pool_, chain.back()) && !chances_.contains(chain.back()))
    chain.push_back(pool_.operands(chain.back())[2]);
  for (auto link = chain.rbegin(); link != chain.rend(); ++link) {
    compilation_.work(where);
    if (chances_.contains(*link)) continue;
    std::optional<Chances> found =
        is_choice(pool_, *link) ? choice_chances(*link, where) : leaf_chances(*link);
    if (found && found->size() > most_mixed_values) found.reset();
    chances_.emplace(*link, std::move(found));
  }
  const std::optional<Chances>& result = chances_.at(law);
  return result ? &*result : nullptr;
}

std::optional<Laws::Chances> Laws::choice_chances(ExprId law, Location where) {
  const std::vector<ExprId> parts = copy_operands(pool_, law);
  const Chances* otherwise = chances(parts[2], where);
  const Chances* then = otherwise != nullptr ? chances(parts[1], where) : nullptr;
  if (then == nullptr) return std::nullopt;
  return join_chances(*then, *otherwise, [&](ExprId a, ExprId b) { return pool_.choose(parts[0], a, b); });
}

// The chances must be valid everywhere. That is remembered, as interval arithmetic may not see it.
ExprId Laws::law_of(const Chances& chances) {
  const bool is_truth = chances.rbegin()->first <= ExprPool::one;
  std::vector<ExprId> parts;
  for (const auto& [value, chance] : chances) parts.insert(parts.end(), {value, chance});
  if (is_truth) {
    const ExprId chance = chances.contains(ExprPool::one) ? chances.at(ExprPool::one) : ExprPool::zero;
    parts = {pool_.make(Op::minimum, {chance, ExprPool::one})};
  }
  const ExprId law = pool_.make(is_truth ? Op::bernoulli : Op::discrete, parts);
  if (pool_.is_distribution(law) && chances.size() <= most_mixed_values) chances_[law] = chances;
  return law;
}

ExprId Laws::test(ExprId law, Location where) {
  if (!pool_.is_distribution(law)) return law;
  const Chances* known = chances(law, where);
  return known != nullptr && known->rbegin()->first <= ExprPool::one ? law : sample(law, where);
}

ExprId Laws::chance_of_truth(ExprId test, Location where) {
  const Chances& known = *chances(test, where);
  return known.contains(ExprPool::one) ? known.at(ExprPool::one) : ExprPool::zero;
}

ExprId Laws::may_be(ExprId test, bool outcome, Location where) {
  if (!pool_.is_distribution(test)) return outcome ? test : pool_.logical_not(test);
  const ExprId chance = chance_of_truth(test, where);
  return outcome ? pool_.make(Op::less, {ExprPool::zero, chance})
                 : pool_.make(Op::less, {chance, ExprPool::one});
}

ExprId Laws::branch(ExprId test, ExprId then, ExprId otherwise, Location where) {
  if (!pool_.is_distribution(test)) return pool_.choose(test, then, otherwise);
  const Chances* if_true = chances(then, where);
  const Chances* if_false = chances(otherwise, where);
  if (if_true == nullptr || if_false == nullptr) return pool_.choose(sample(test, where), then, otherwise);
  // `up ^ Bernoulli(p)` is random only where `up` holds, and the result should show that.
  if (const std::vector<ExprId> parts = copy_operands(pool_, test);
      pool_.op(test) == Op::choose && !(pool_.is_distribution(parts[1]) && pool_.is_distribution(parts[2]))) {
    const ExprId first = branch(parts[1], then, otherwise, where);
    return pool_.choose(parts[0], first, branch(parts[2], then, otherwise, where));
  }
  const ExprId chance = chance_of_truth(test, where);
  return law_of(join_chances(*if_true, *if_false, [&](ExprId a, ExprId b) {
    return a == b ? a : pool_.add(pool_.multiply(chance, a), pool_.multiply(complement(chance), b));
  }));
}

ExprId Laws::negation(ExprId law, Location where) {
  const ExprId condition = test(law, where);
  return pool_.is_distribution(condition) ? branch(condition, ExprPool::zero, ExprPool::one, where)
                                          : pool_.logical_not(condition);
}

ExprId Laws::junction(Op op, const std::vector<ExprId>& laws, Location where) {
  const bool is_all = op == Op::all;
  const auto is_random = [&](ExprId law) { return pool_.is_distribution(law); };
  const auto random_count = std::ranges::count_if(laws, is_random);
  if (random_count == 0) return pool_.make(op, laws);
  std::vector<ExprId> plain;
  std::vector<ExprId> random;
  for (const ExprId law : laws) {
    const ExprId part = random_count == 1 && pool_.range(law).is_boolean() ? law : test(law, where);
    (is_random(part) ? random : plain).push_back(part);
  }
  if (random.empty()) return pool_.make(op, plain);
  ExprId joint = random[0];
  if (random.size() > 1) {
    for (ExprId& part : random)
      part = is_all ? chance_of_truth(part, where) : complement(chance_of_truth(part, where));
    const ExprId product = pool_.make(Op::multiply, random);
    joint = law_of(
        {{pool_.constant(is_all ? 1 : 0), product}, {pool_.constant(is_all ? 0 : 1), complement(product)}});
  }
  const ExprId decided = pool_.make(op, plain);
  return is_all ? pool_.choose(decided, joint, ExprPool::zero) : pool_.choose(decided, ExprPool::one, joint);
}

ExprId Laws::clamp(ExprId law, Interval values, Location where) {
  const auto fits = [&](ExprId id) { return values.holds({pool_.range(id).low, pool_.range(id).high}); };
  const auto clamp_value = [&](ExprId value) {
    compilation_.work(where);
    if (fits(value)) return value;
    return pool_.make(Op::maximum, {pool_.constant(values.low),
                                    pool_.make(Op::minimum, {value, pool_.constant(values.high)})});
  };
  if (fits(law)) return law;
  return ir::map_leaves(pool_, law, [&](ExprId leaf) {
    if (!pool_.is_distribution(leaf)) return clamp_value(leaf);
    return pool_.op(leaf) == Op::discrete ? ir::map_outcomes(pool_, leaf, clamp_value) : leaf;
  });
}

}  // namespace fmdp::frontend::rddl
