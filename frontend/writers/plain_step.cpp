#include "frontend/writers/plain_step.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "frontend/writers/pace.hpp"
#include "ir/distribution.hpp"
#include "ir/expectation.hpp"

namespace fmdp::frontend::writers {
namespace {

struct DrawWithParents : ir::Draw {
  ir::Scope parents;  // Those that are drawn in the same step.

  void set_distribution(ir::ExprId expr, const ir::Model& model, const ir::ExprPool& pool) {
    distribution = expr;
    parents = pool.scope(expr);
    std::erase_if(parents, [&](ir::VarId id) { return !model.is_drawn(id); });
  }
};

// The transition, where a next value that the state and the action decide is recomputed instead of read.
std::vector<DrawWithParents> without_certain_parents(const ir::Model& model, ir::ExprPool& pool, Pace& pace) {
  std::vector<DrawWithParents> draws;
  std::map<ir::VarId, ir::ExprId> certain;
  const auto replace = [&](ir::ExprId node) {
    const auto known = certain.find(pool.variable_of(node));
    return known == certain.end() ? node : known->second;
  };
  for (const ir::Draw& original : model.transition) {
    pace.step();
    DrawWithParents& draw = draws.emplace_back(DrawWithParents{original});
    draw.set_distribution(original.distribution, model, pool);
    if (std::ranges::any_of(draw.parents, [&](ir::VarId id) { return certain.contains(id); }))
      draw.set_distribution(pool.rewrite(pool, {&original.distribution, 1}, replace)[0], model, pool);
    if (pool.is_distribution(draw.distribution) || !draw.parents.empty()) continue;
    certain[draw.variable] = ir::outcome(pool, draw, model.domain(draw.variable), ir::ExprPool::zero);
  }
  return draws;
}

// By variable: whether it is an intermediate whose influence all passes through one other draw.
std::vector<bool> find_private_draws(const ir::Model& model, const std::vector<DrawWithParents>& draws) {
  std::vector<std::set<ir::VarId>> owners(model.variables.size());
  std::vector<bool> is_private(model.variables.size());
  for (auto draw = draws.rbegin(); draw != draws.rend(); ++draw) {
    std::set<ir::VarId>& own = owners[index(draw->variable)];
    if (model.variable(draw->variable).role == ir::Role::intermediate && own.size() <= 1) {
      is_private[index(draw->variable)] = true;
    } else {
      own = {draw->variable};
    }
    for (const ir::VarId parent : draw->parents) {
      if (owners[index(parent)].size() <= 1) owners[index(parent)].insert(own.begin(), own.end());
    }
  }
  return is_private;
}

ir::ExprId averaged(ir::ExprPool& pool, const ir::Draw& draw, const ir::Domain& domain,
                    ir::Expectation& expectation) {
  std::vector<ir::ExprId> chances = ir::probabilities(pool, draw, domain);
  if (domain.kind == ir::Domain::Kind::boolean)
    return pool.make(ir::Op::bernoulli, {expectation.of(chances[1])});
  for (ir::ExprId& chance : chances) chance = expectation.of(chance);
  return ir::discrete_over(pool, domain, chances);
}

}  // namespace

PlainStep::PlainStep(const ir::Model& model, const ir::Budget& budget)
    : read_in_step(model.variables.size()) {
  constexpr double bytes_per_node = 64;
  budget.require_memory(bytes_per_node * static_cast<double>(model.pool.size()), Pace::activity);
  pool = model.working_pool(budget, Pace::activity);
  Pace pace(budget);
  ir::Expectation over_step(model, model.transition, pool, budget);
  for (const ir::Term& reward : model.rewards) {
    pace.step();
    rewards.push_back({over_step.of(reward.expr), reward.origin});
  }

  std::vector<DrawWithParents> all = without_certain_parents(model, pool, pace);
  const std::vector<bool> private_draws = find_private_draws(model, all);
  const auto is_private = [&](ir::VarId id) { return private_draws[index(id)]; };
  std::vector<ir::Draw> summed_out;
  for (const ir::Draw& draw : all) {
    if (is_private(draw.variable)) summed_out.push_back(draw);
  }
  ir::Expectation over_private(model, summed_out, pool, budget);
  for (DrawWithParents& draw : all) {
    if (is_private(draw.variable)) continue;
    pace.step();
    if (std::ranges::any_of(draw.parents, is_private))
      draw.set_distribution(averaged(pool, draw, model.domain(draw.variable), over_private), model, pool);
    for (const ir::VarId parent : draw.parents) read_in_step[index(parent)] = true;
    draws.push_back(draw);
  }
}

}  // namespace fmdp::frontend::writers
