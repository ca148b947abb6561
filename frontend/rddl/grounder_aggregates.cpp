// How the grounder unrolls sums, quantifiers and the distributions over many values.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "frontend/rddl/grounder.hpp"
#include "frontend/rddl/integer_ranges.hpp"
#include "ir/chances.hpp"
#include "ir/distribution.hpp"

namespace fmdp::frontend::rddl {

using ir::ExprId;
using ir::ExprPool;
using ir::Op;

namespace {

constexpr double largest_count = ir::largest_varying_count;

// The count beyond which a Poisson distribution has less mass than rounding loses.
int poisson_cut(double rate) {
  constexpr double negligible = 1e-17;
  int count = 0;
  for (double chance = std::exp(-rate); count < rate || chance > negligible;) chance *= rate / ++count;
  return count;
}

}  // namespace

bool Grounder::for_each_binding(const Formula& formula, const std::function<bool()>& visit) {
  const std::size_t done = slots_.size() - formula.index;
  if (done == formula.binders.size()) return visit();
  compilation_.check_stack(formula.where);
  const Binder& binder = formula.binders[done];
  const std::optional<double> neutral = neutral_of(formula.op);
  const Sparsity::Candidates few =
      neutral ? sparsity_.differs(*formula.operands[0], *neutral, slots_) : std::nullopt;
  const ir::Value count = few ? static_cast<ir::Value>(few->size()) : program_.types[binder.type].size();
  compilation_.work(formula.where, count);
  slots_.push_back(0);
  binders_.push_back(binder);
  bool going = true;
  for (ir::Value i = 0; going && i < count; ++i) {
    slots_.back() = few ? (*few)[i] : i;
    going = for_each_binding(formula, visit);
  }
  slots_.pop_back();
  binders_.pop_back();
  return going;
}

void Grounder::add_demands(const Formula& formula, std::vector<Demand>& found) {
  compilation_.check_stack(formula.where);
  if (formula.kind == Formula::Kind::aggregate && formula.op == Op::all) {
    for_each_binding(formula, [&] {
      add_demands(*formula.operands[0], found);
      return found.empty() || found.back().condition != ExprPool::zero;
    });
  } else if (const ExprId condition = value(formula); condition != ExprPool::one) {
    compilation_.work(formula.where, work_to_keep);
    compilation_.work_to_store(formula.where, binders_);
    found.push_back({condition, binders_, slots_});
  }
}

std::vector<ExprId> Grounder::values_over(const Formula& formula) {
  std::vector<ExprId> values;
  for_each_binding(formula, [&] {
    values.push_back(value(*formula.operands[0]));
    return true;
  });
  return values;
}

// One that ignores some of the variables around it is ground once for all their values.
ExprId Grounder::aggregate(const Formula& formula) {
  if (formula.varies == Formula::Varies::at_random || formula.free_slots.size() == slots_.size())
    return combine(formula);
  std::pair<const Formula*, std::vector<ir::Value>> key{&formula, {}};
  for (const std::size_t slot : formula.free_slots) key.second.push_back(slots_[slot]);
  if (const auto known = aggregates_.find(key); known != aggregates_.end()) return known->second;
  const ExprId result = combine(formula);
  compilation_.work(formula.where, work_to_keep);
  compilation_.work_to_store(formula.where, key.second);
  aggregates_.emplace(std::move(key), result);
  return result;
}

ExprId Grounder::combine(const Formula& formula) {
  const Op op = formula.op;
  const bool logical = op == Op::all || op == Op::any;
  const std::optional<double> neutral = neutral_of(op);
  std::vector<ExprId> parts;
  const bool undecided = for_each_binding(formula, [&] {
    const ExprId part = logical ? law(*formula.operands[0]) : value(*formula.operands[0]);
    if (pool_.is_constant(part)) {
      if (logical) return (part != ExprPool::zero) == (op == Op::all);
      if (pool_.value(part) == neutral) return true;
    }
    parts.push_back(part);
    return true;
  });
  if (!undecided) return op == Op::all ? ExprPool::zero : ExprPool::one;
  return logical ? laws_.junction(op, parts, formula.where) : pool_.make(op, std::move(parts));
}

// The first of equals wins.
ExprId Grounder::extremum(const Formula& formula) {
  const std::vector<ExprId> values = values_over(formula);
  const ExprId best = pool_.make(formula.op, values);
  ExprId result = pool_.constant(static_cast<double>(values.size() - 1));
  for (std::size_t i = values.size() - 1; i-- > 0;) {
    result = pool_.choose(pool_.equal(values[i], best), pool_.constant(static_cast<double>(i)), result);
  }
  return result;
}

ExprId Grounder::discrete(const Formula& formula) {
  std::vector<ExprId> values;
  std::vector<ExprId> chances;
  if (formula.kind == Formula::Kind::discrete_over) {
    chances = values_over(formula);
    while (values.size() < chances.size())
      values.push_back(pool_.constant(static_cast<double>(values.size())));
  } else {
    for (std::size_t i = 0; i < formula.operands.size(); ++i)
      (i % 2 == 0 ? values : chances).push_back(value(*formula.operands[i]));
    if (chances.size() < values.size())
      chances.push_back(pool_.subtract(ExprPool::one, pool_.make(Op::add, chances)));
  }
  const ExprId total = formula.unnormalised ? pool_.make(Op::add, chances) : ExprPool::one;
  std::vector<ExprId> parts;
  for (std::size_t i = 0; i < values.size(); ++i) {
    parts.insert(
        parts.end(),
        {values[i], chances[i] == ExprPool::zero ? chances[i] : pool_.make(Op::divide, {chances[i], total})});
  }
  return pool_.make(Op::discrete, parts);
}

// Binomial or Poisson.
ExprId Grounder::count(const Formula& formula) {
  const bool is_binomial = formula.kind == Formula::Kind::binomial;
  const ExprId size = value(*formula.operands[0]);
  if (size == ExprPool::zero) return size;
  const double most = std::max(pool_.range(size).high, 0.0);
  if (domains_.is_survey) {
    const ir::VarId id = builder_.add_intermediate("", ir::Domain::integer(0, widest_integer), {});
    const double capped = std::fmin(most, largest_count);
    counts_[id] = is_binomial ? std::floor(capped) : poisson_cut(capped);
    const ExprId any = builder_.read(id);
    return is_binomial ? pool_.make(Op::minimum, {any, pool_.make(Op::maximum, {size, ExprPool::zero})})
                       : any;
  }
  if (!(most <= largest_count)) {
    refuse({ir::Fault::unsupported, "unsupported-distribution",
            fmt::format("the {} may be above {}, which gives too many outcomes",
                        is_binomial ? "number of trials" : "rate", largest_count),
            "bound it with min[...], or count in larger units"},
           formula.where);
  }
  compilation_.work(formula.where, 10 * most);
  const std::vector<ExprId> chances =
      is_binomial ? ir::binomial_chances(pool_, size, value(*formula.operands[1]), static_cast<int>(most))
                  : ir::poisson_chances(pool_, size, poisson_cut(most));
  return ir::discrete_over(pool_, ir::Domain::integer(0, std::ssize(chances) - 1), chances);
}

ExprId Grounder::continuous(const Formula& formula) {
  std::vector<ExprId> parameters;
  parameters.reserve(formula.operands.size());
  for (const Formula* operand : formula.operands) parameters.push_back(value(*operand));
  return noise_.draw(static_cast<Continuous>(formula.index), parameters, formula.where);
}

}  // namespace fmdp::frontend::rddl
