// Properties of random expressions, against a plain evaluation of the same recipe.
#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <array>
#include <cmath>

#include "ir/batch_evaluator.hpp"
#include "ir/incremental_evaluator.hpp"
#include "solver/presolve/relevance.hpp"

namespace {

using fmdp::ir::Op;
namespace ir = fmdp::ir;

// Each line is an operator and three earlier lines, all modulo what is there.
using Recipe = std::vector<std::array<std::uint8_t, 4>>;
using Inputs = std::array<double, 3>;

// With these operators and constants, no sum or product rounds.
constexpr std::array recipe_operators{Op::add, Op::multiply, Op::minimum, Op::maximum,    Op::all,
                                      Op::any, Op::equal,    Op::less,    Op::less_equal, Op::logical_not,
                                      Op::abs, Op::sign,     Op::floor,   Op::choose};
constexpr std::array recipe_constants{0.0, 1.0, -2.0, 0.5};
constexpr std::size_t most_lines = 12;

template <class Value, class Apply>
Value follow(const Recipe& recipe, std::vector<Value> lines, const Apply& apply) {
  for (const auto& line : std::span(recipe).first(std::min(recipe.size(), most_lines))) {
    const Op op = recipe_operators[line[0] % recipe_operators.size()];
    const std::size_t arity = op == Op::choose || op == Op::add ? 3 : op >= Op::logical_not ? 1 : 2;
    std::vector<Value> operands{lines[lines.size() - 1 - line[1] % 3]};
    for (std::size_t i = 2; i <= arity; ++i) operands.push_back(lines[line[i] % lines.size()]);
    lines.push_back(apply(op, operands));
  }
  return lines.back();
}

double plain_value(const Recipe& recipe, const Inputs& inputs) {
  std::vector<double> lines(recipe_constants.begin(), recipe_constants.end());
  lines.insert(lines.end(), inputs.begin(), inputs.end());
  return follow(recipe, lines,
                [](Op op, const std::vector<double>& operands) { return ir::compute(op, operands); });
}

ir::ExprId simplified(const Recipe& recipe, ir::ExprPool& pool) {
  std::vector<ir::ExprId> lines;
  lines.reserve(recipe_constants.size() + 3);
  for (const double number : recipe_constants) lines.push_back(pool.constant(number));
  lines.push_back(pool.variable(ir::var_id(0), ir::Domain::boolean()));
  lines.push_back(pool.variable(ir::var_id(1), ir::Domain::boolean()));
  lines.push_back(pool.variable(ir::var_id(2), ir::Domain::integer(-1, 2)));
  return follow(recipe, lines,
                [&](Op op, const std::vector<ir::ExprId>& operands) { return pool.make(op, operands); });
}

std::vector<Inputs> all_inputs() {
  std::vector<Inputs> all;
  all.reserve(16);
  for (int i = 0; i < 16; ++i) all.push_back({1.0 * (i & 1), 1.0 * (i >> 1 & 1), (i >> 2) - 1.0});
  return all;
}

}  // namespace

TEST_CASE("simplifying keeps an expression's value, within its range, in both evaluators") {
  CHECK(rc::check([](const Recipe& recipe) {
    ir::ExprPool pool;
    const ir::ExprId root = simplified(recipe, pool);
    ir::IncrementalEvaluator<double> incremental(pool, {&root, 1});
    ir::BatchEvaluator batch(pool, {&root, 1});
    for (const Inputs& inputs : all_inputs()) {
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        incremental.set(ir::var_id(i), inputs[i]);
        if (auto* row = batch.input(ir::var_id(i))) row->lane[5] = inputs[i];
      }
      incremental.update();
      batch.run();
      const double expected = plain_value(recipe, inputs);
      RC_ASSERT(incremental.output(0) == expected);
      RC_ASSERT(batch.output(0).lane[5] == expected);
      RC_ASSERT(pool.range(root).low <= expected);
      RC_ASSERT(expected <= pool.range(root).high);
    }
  }));
}

TEST_CASE("an expression's additive terms sum to it") {
  CHECK(rc::check([](const Recipe& recipe) {
    ir::ExprPool pool;
    const std::vector<ir::ExprId> terms = pool.additive_terms(simplified(recipe, pool));
    ir::IncrementalEvaluator<double> evaluator(pool, terms);
    for (const Inputs& inputs : all_inputs()) {
      for (std::size_t i = 0; i < inputs.size(); ++i) evaluator.set(ir::var_id(i), inputs[i]);
      evaluator.update();
      double sum = 0;
      for (std::size_t i = 0; i < terms.size(); ++i) sum += evaluator.output(i);
      RC_ASSERT(sum == plain_value(recipe, inputs));
    }
  }));
}

TEST_CASE("what is said never to increase with a variable does not") {
  CHECK(rc::check([](const Recipe& recipe) {
    ir::ExprPool pool;
    if (!fmdp::solver::never_increases(pool, simplified(recipe, pool), ir::var_id(2))) return;
    for (const Inputs& inputs : all_inputs()) {
      RC_ASSERT(plain_value(recipe, {inputs[0], inputs[1], 2}) <= plain_value(recipe, inputs));
    }
  }));
}
