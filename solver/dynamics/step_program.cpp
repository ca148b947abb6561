#include "solver/dynamics/step_program.hpp"

#include <algorithm>

#include "ir/expectation.hpp"

namespace fmdp::solver {
namespace {

// Replaces each read of a draw that is not random by its expression, so that only chance couples draws.
std::vector<ir::Draw> inline_certain_draws(const ir::Model& model, ir::ExprPool& pool,
                                           std::vector<ir::Draw> draws) {
  std::vector<std::optional<ir::ExprId>> known(model.variables.size());
  for (ir::Draw& draw : draws) {
    draw.distribution = pool.rewrite(pool, {&draw.distribution, 1}, [&](ir::ExprId node) {
      return known[ir::index(pool.variable_of(node))].value_or(node);
    })[0];
    if (pool.is_distribution(draw.distribution)) continue;
    known[ir::index(draw.variable)] =
        ir::outcome(pool, draw, model.domain(draw.variable), ir::ExprPool::zero);
  }
  return draws;
}

std::optional<std::size_t> state_set_by(const ir::Model& model, ir::VarId drawn, const ir::Scope& ignored) {
  if (model.variable(drawn).role == ir::Role::intermediate) return std::nullopt;
  const std::size_t state = ir::index(drawn) - (model.is_state(drawn) ? 0 : ir::index(model.next({})));
  return std::ranges::binary_search(ignored, ir::var_id(state)) ? std::nullopt : std::optional(state);
}

void add_draws(const ir::Model& model, const std::vector<ir::Draw>& given, const ir::Scope& ignored,
               const ir::Budget& budget, StepProgram& program) {
  ir::ExprPool& pool = program.pool;
  const std::vector<ir::Draw> draws = inline_certain_draws(model, pool, given);
  // A variable's owner is the one kept draw that depends on it directly or through private draws.
  constexpr std::size_t nobody = SIZE_MAX;
  constexpr std::size_t several = SIZE_MAX - 1;
  std::vector<std::size_t> owner(model.variables.size(), nobody);
  std::vector<ir::Draw> private_draws;
  std::vector<const ir::Draw*> kept;
  for (std::size_t i = draws.size(); i-- > 0;) {
    std::size_t served = owner[ir::index(draws[i].variable)];
    if (served == several || state_set_by(model, draws[i].variable, ignored)) {
      kept.push_back(&draws[i]);
      served = i;
    } else if (served == nobody) {
      continue;
    } else {
      private_draws.push_back(draws[i]);
    }
    for (const ir::VarId parent : pool.scope(draws[i].distribution)) {
      std::size_t& claim = owner[ir::index(parent)];
      claim = claim == nobody || claim == served ? served : several;
    }
  }
  std::ranges::reverse(private_draws);
  std::ranges::reverse(kept);

  ir::Expectation average(model, private_draws, pool, budget);
  for (const ir::Draw* draw : kept) {
    budget.check("preparing the transition model");
    const ir::Domain& domain = model.domain(draw->variable);
    StepProgram::Draw& compiled = program.draws.emplace_back();
    compiled.variable = draw->variable;
    compiled.state = state_set_by(model, draw->variable, ignored);
    compiled.shared = owner[ir::index(draw->variable)] != nobody;
    if (!pool.is_distribution(draw->distribution)) {
      const ir::ExprId number = ir::outcome(pool, *draw, domain, ir::ExprPool::zero);
      compiled.certain = average.of(number) == number;
      compiled.roots = {number};
      if (compiled.certain) continue;
    }
    compiled.roots = ir::probabilities(pool, *draw, domain);
    if (domain.kind == ir::Domain::Kind::boolean) compiled.roots.erase(compiled.roots.begin());
    for (ir::ExprId& root : compiled.roots) root = average.of(root);
  }
}

// A tree of short sums, so that changing one term is cheap.
ir::ExprId shallow_sum(ir::ExprPool& pool, std::vector<ir::ExprId> terms) {
  constexpr std::size_t fan_in = 8;
  std::erase(terms, ir::ExprPool::zero);
  while (terms.size() > 1) {
    std::vector<ir::ExprId> sums;
    for (std::size_t first = 0; first < terms.size(); first += fan_in) {
      const auto group = std::span(terms).subspan(first, std::min(fan_in, terms.size() - first));
      sums.push_back(group.size() == 1 ? group[0] : pool.make_verbatim(ir::Op::add, group));
    }
    terms = std::move(sums);
  }
  return terms.empty() ? ir::ExprPool::zero : terms[0];
}

ir::ExprId chance_of_fault(std::span<const ir::Draw> draws, ir::Expectation& expectation,
                           ir::ExprPool& pool) {
  std::vector<ir::ExprId> chances;
  for (const ir::Draw& draw : draws) chances.push_back(expectation.of(draw.invalid));
  return shallow_sum(pool, chances);
}

}  // namespace

StepProgram compile_step(const ir::Model& model, const ir::Scope& ignored, const ir::ExprPool& feature_pool,
                         std::span<const ir::ExprId> features, const ir::Budget& budget) {
  StepProgram program{model.pool};
  ir::ExprPool& pool = program.pool;
  add_draws(model, model.transition, ignored, budget, program);

  std::vector<ir::ExprId> parts;
  for (const ir::Term& constraint : model.constraints) parts.push_back(constraint.expr);
  program.constraints = pool.make(ir::Op::all, parts);
  ir::Expectation expectation(model, model.transition, pool, budget);
  program.fault_chance = chance_of_fault(model.transition, expectation, pool);
  parts.clear();
  for (const ir::Term& reward : model.rewards) parts.push_back(expectation.of(reward.expr));
  program.reward = shallow_sum(pool, parts);

  program.expected_features = pool.rewrite(feature_pool, features, [&](ir::ExprId node) {
    const ir::VarId next = model.next(feature_pool.variable_of(node));
    return pool.variable(next, model.domain(next));
  });
  for (ir::ExprId& feature : program.expected_features) feature = expectation.of(feature);
  return program;
}

StepProgram compile_start(const ir::Model& model, const ir::Scope& ignored, const ir::Budget& budget) {
  StepProgram program{model.pool};
  add_draws(model, model.initial, ignored, budget, program);
  ir::Expectation expectation(model, model.initial, program.pool, budget);
  program.fault_chance = chance_of_fault(model.initial, expectation, program.pool);
  return program;
}

}  // namespace fmdp::solver
