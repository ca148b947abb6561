#include "frontend/writers/plain_step.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "ir/distribution.hpp"
#include "ir/expectation.hpp"

namespace fmdp::frontend::writers {
namespace {

ir::Scope drawn_parents(const ir::Model& model, const ir::ExprPool& pool, ir::ExprId expr) {
  ir::Scope parents = pool.scope(expr);
  std::erase_if(parents, [&](ir::VarId id) { return !model.is_drawn(id); });
  return parents;
}

// The transition, where a next value that the state and the action decide is recomputed instead of read.
std::vector<ir::Draw> without_certain_parents(const ir::Model& model, ir::ExprPool& pool) {
  std::vector<ir::Draw> draws = model.transition;
  std::map<ir::VarId, ir::ExprId> certain;
  const auto replace = [&](ir::ExprId node) {
    const auto known = certain.find(pool.variable_of(node));
    return known == certain.end() ? node : known->second;
  };
  for (ir::Draw& draw : draws) {
    if (!drawn_parents(model, pool, draw.distribution).empty()) {
      draw.distribution = pool.rewrite(pool, {&draw.distribution, 1}, replace)[0];
    }
    if (pool.is_distribution(draw.distribution) || !drawn_parents(model, pool, draw.distribution).empty())
      continue;
    certain[draw.variable] = ir::outcome(pool, draw, model.domain(draw.variable), ir::ExprPool::zero);
  }
  return draws;
}

// By variable: whether it is an intermediate whose influence all passes through one other draw.
std::vector<bool> find_private_draws(const ir::Model& model, const ir::ExprPool& pool,
                                     const std::vector<ir::Draw>& draws) {
  std::vector<std::set<ir::VarId>> owners(model.variables.size());
  std::vector<bool> is_private(model.variables.size());
  for (auto draw = draws.rbegin(); draw != draws.rend(); ++draw) {
    std::set<ir::VarId>& own = owners[index(draw->variable)];
    if (model.variable(draw->variable).role == ir::Role::intermediate && own.size() <= 1) {
      is_private[index(draw->variable)] = true;
    } else {
      own = {draw->variable};
    }
    for (const ir::VarId parent : drawn_parents(model, pool, draw->distribution)) {
      owners[index(parent)].insert(own.begin(), own.end());
    }
  }
  return is_private;
}

ir::ExprId averaged(ir::ExprPool& pool, const ir::Draw& draw, const ir::Domain& domain,
                    ir::Expectation& expectation) {
  const std::vector<ir::ExprId> chances = ir::probabilities(pool, draw, domain);
  if (domain.kind == ir::Domain::Kind::boolean)
    return pool.make(ir::Op::bernoulli, {expectation.of(chances[1])});
  std::vector<ir::ExprId> pairs;
  for (ir::Value value = 0; value < domain.size; ++value) {
    pairs.insert(pairs.end(), {pool.constant(domain.number(value)), expectation.of(chances[value])});
  }
  return pool.make(ir::Op::discrete, std::move(pairs));
}

}  // namespace

PlainStep::PlainStep(const ir::Model& model) : pool(model.pool), read_in_step(model.variables.size()) {
  ir::Expectation over_step(model, model.transition, pool);
  for (const ir::Term& reward : model.rewards) rewards.push_back({over_step.of(reward.expr), reward.origin});

  const std::vector<ir::Draw> all = without_certain_parents(model, pool);
  const std::vector<bool> is_private = find_private_draws(model, pool, all);
  std::vector<ir::Draw> summed_out;
  for (const ir::Draw& draw : all) (is_private[index(draw.variable)] ? summed_out : draws).push_back(draw);
  ir::Expectation over_private(model, summed_out, pool);
  for (ir::Draw& draw : draws) {
    const ir::Scope parents = drawn_parents(model, pool, draw.distribution);
    if (std::ranges::any_of(parents, [&](ir::VarId id) { return is_private[index(id)]; })) {
      draw.distribution = averaged(pool, draw, model.domain(draw.variable), over_private);
    }
    for (const ir::VarId parent : drawn_parents(model, pool, draw.distribution))
      read_in_step[index(parent)] = true;
  }
}

}  // namespace fmdp::frontend::writers
