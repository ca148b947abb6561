// Seeded models with the structure that presolve looks for, and the optimum by listing what can be reached.
#pragma once

#include <fmt/format.h>

#include "ir/random.hpp"
#include "solver/tabular/graph_values.hpp"
#include "tests/support/models.hpp"

namespace fmdp::testing {

// Few of its states can be reached, so its aggregates can be wide and its optimum still listed.
inline ir::Model structured_model(std::uint64_t seed) {
  ir::Random random(seed);
  const auto number = [&](double low, double high) { return low + (high - low) * random.uniform(); };
  return model_from_text(fmt::format(
      R"(
    state done(i: 0..10): bool = i >= {open};
    state stock(i: 0..3): 0..5 = (i + {shift}) % 3;
    state storm: bool = false;  state offer: 0..2 = 0;  state licensed: bool = true;  state noise: bool = false;
    default {{
      storm' ~ bernoulli(if storm then {stay} else 0.3);
      offer' ~ discrete(0: {none}, 2: otherwise);
      noise' ~ bernoulli(0.5);
    }}
    action work(i: 0..10) {{
      require not done(i);
      done'(i) ~ bernoulli(if count(done(j) for j in 0..10) > 8 then {skilled} else 0.4);
    }}
    action buy(i: 0..3) {{ stock'(i) = min(stock(i) + 1 + offer, 5); cost {price} * (1 + storm); }}
    action fidget {{ noise' = true; cost 1; }}
    cost {setup} * any(buy(i) and stock(i) < 4 for i in 0..3);
    reward {bonus} * (sum(stock(i) for i in 0..3) >= {enough}) * licensed;
    cost {peak} * max(stock(i) for i in 0..3);
    cost {delay};
    require sum((1 + i % 2) * work(i) for i in 0..10) <= 3;
    terminal all(done(i) for i in 0..10);
    concurrency {most}; horizon 2; discount {discount};)",
      fmt::arg("open", 1 + random.below(2)), fmt::arg("shift", random.below(3)),
      fmt::arg("stay", number(0.1, 0.9)), fmt::arg("none", number(0.1, 0.9)),
      fmt::arg("skilled", number(0.5, 1)), fmt::arg("price", number(0.1, 1)),
      fmt::arg("setup", number(-0.5, 2)), fmt::arg("bonus", number(1, 9)),
      fmt::arg("enough", 5 + random.below(4)), fmt::arg("peak", number(-0.5, 0.5)),
      fmt::arg("delay", number(0.1, 3)), fmt::arg("most", 2 + random.below(2)),
      fmt::arg("discount", number(0.7, 1))));
}

inline double listed_optimum(const ir::Model& model, const solver::Relevance& relevance = {}) {
  const solver::ExactLimits limits = solver::exact_limits({});
  const solver::StateGraph graph =
      solver::explore(model, relevance, nullptr, model.objective.horizon, limits, {});
  return solver::graph_values(model, graph, false, limits, {}).initial;
}

}  // namespace fmdp::testing
