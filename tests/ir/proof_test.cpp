// What can happen in one step, and what can ever happen, against brute force.
#include <doctest/doctest.h>

#include "ir/possibility.hpp"
#include "ir/proof/reachability.hpp"
#include "tests/support/flat_model.hpp"
#include "tests/support/random_model.hpp"

namespace fmdp::testing {
namespace {

ir::ExprId random_state_condition(const ir::Model& model, ir::ExprPool& pool, ir::Random& random, int depth) {
  const auto number = [&] {
    const ir::VarId id = ir::var_id(random.below(model.state_count));
    const double weight = static_cast<double>(random.below(5)) - 2.5;
    return pool.multiply(pool.constant(weight), pool.variable(id, model.domain(id)));
  };
  const auto part = [&] { return random_state_condition(model, pool, random, depth - 1); };
  const std::size_t kind = random.below(depth == 0 ? 3 : 7);
  if (kind == 3) return pool.logical_not(part());
  if (kind == 4) return pool.make(ir::Op::any, {part(), part()});
  if (kind > 4) return pool.make(ir::Op::all, {part(), part(), part()});
  const ir::ExprId sum = pool.make(ir::Op::add, {number(), number(), number()});
  const ir::Op op = std::array{ir::Op::equal, ir::Op::less, ir::Op::less_equal}[kind];
  return pool.make(op, {sum, random.below(2) == 0 ? number() : pool.constant(0.5 * random.below(4))});
}

bool can_lead_to(const FlatModel& flat, const FlatModel::Choice& choice, const std::vector<double>& holds) {
  for (std::size_t next = 0; next < flat.states.size(); ++next) {
    if (choice.next[next] > 0 && holds[next] != 0) return true;
  }
  return false;
}

std::vector<double> in_each_state(const ir::Model& model, const ir::ExprPool& pool, ir::ExprId condition) {
  ir::Scope all(model.state_count);
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = ir::var_id(i);
  return ir::tabulate(model, pool, {&condition, 1}, all)[0];
}

}  // namespace

TEST_CASE("a condition is possible just where some next state with a chance meets it") {
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const FlatModel flat(model);
    ir::ExprPool pool = model.pool;
    ir::Random random(seed, 5);
    const ir::ExprId condition = random_state_condition(model, pool, random, 2);
    const std::vector<double> holds = in_each_state(model, pool, condition);
    const ir::ExprId possible =
        ir::Possibility(model, model.transition, pool).of(ir::in_next_state(model, pool, condition));
    int wrong = 0;
    for (std::size_t s = 0; s < flat.states.size(); ++s) {
      for (const FlatModel::Choice& choice : flat.choices[s]) {
        const bool found =
            ir::evaluate(model, pool, possible, ir::assignment(model, flat.states[s], choice.action)) != 0;
        wrong += found != can_lead_to(flat, choice, holds);
      }
    }
    CHECK(wrong == 0);
  }
}

TEST_CASE("an event is ruled out just where no episode has it, and never for lack of effort") {
  int ruled_out = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    ModelTraits traits = ModelTraits::any(seed);
    traits.random_start = false;
    const ir::Model model = random_model(seed, traits);
    const FlatModel flat(model);
    std::vector<double> reached = flat.start;
    for (int step = 1; step < model.objective.horizon.value_or(40); ++step) {
      const std::vector<double> before = reached;
      for (std::size_t s = 0; s < before.size(); ++s) {
        for (const FlatModel::Choice& choice :
             std::span(flat.choices[s]).first(before[s] > 0 ? flat.choices[s].size() : 0)) {
          for (std::size_t next = 0; next < before.size(); ++next)
            reached[next] = reached[next] > 0 || choice.next[next] > 0;
        }
      }
    }
    ir::ExprPool pool = model.pool;
    ir::Random random(seed, 6);
    std::vector<ir::ExprId> events(4);
    for (ir::ExprId& event : events) event = random_state_condition(model, pool, random, 2);
    const std::vector<bool> thorough = ir::may_happen(model, pool, events, {}, 1e10, {});
    const std::vector<bool> hurried =
        ir::may_happen(model, pool, events, {}, 2e4 * static_cast<double>(seed), {});
    for (std::size_t i = 0; i < events.size(); ++i) {
      const bool happens = FlatModel::dot(reached, in_each_state(model, pool, events[i])) > 0;
      CHECK(thorough[i] == happens);
      CHECK((hurried[i] || !happens));
      ruled_out += !happens && events[i] != ir::ExprPool::zero;
    }
  }
  CHECK(ruled_out > 50);
}

}  // namespace fmdp::testing
