// Extreme numbers, degenerate bases and weights, and models or budgets that are too tight.
#include <fmt/format.h>

#include <atomic>

#include "solver/certificate/certificate.hpp"
#include "solver/cost_network/hardness.hpp"
#include "tests/solver/factored_support.hpp"

namespace fmdp::testing {
namespace {

// A machine that breaks with `risk` and is surely mended in a step.
ir::Model machine_model(double reward, double discount, double risk, const std::string& extra) {
  return model_from_text(fmt::format(R"(
    state up: bool = true;
    state lamp: bool = false;
    default {{ up' ~ bernoulli(if up then 1 - {:.2f} else 0); lamp' = not lamp; }}
    action mend {{ up' = true; cost 1.5 * {:.12f}; }}
    reward {:.12f} * up;
    discount {:.6f};
    {})",
                                     risk, reward, reward, discount, extra));
}

// From V(up) = 1 + γ((1 − risk) V(up) + risk V(down)) and V(down) = −1.5 + γ V(up).
double machine_value(double discount, double risk) {
  return (1 - 1.5 * discount * risk) / (1 - discount * (1 - risk) - discount * discount * risk);
}

void check_machine(double reward, double discount, double risk, const std::string& extra, double bonus = 0) {
  INFO("reward ", reward, ", discount ", discount, ", risk ", risk, ", ", extra);
  const ir::Model model = machine_model(reward, discount, risk, extra);
  const double value = reward * machine_value(discount, risk) + bonus / (1 - discount);
  for (const auto method : factored_methods) {
    const solver::Solution solution = method(model, {});
    CHECK_NEAR(known(solution.initial_value) / value, 1, 1e-7);
    const auto agent = solver::make_agent(model, solution.policy);
    CHECK(agent->act({0, 0}, 0).size() == 1);
    CHECK(agent->act({1, 0}, 0).empty());
    const double upper =
        known(solver::factored_upper_bound(model, solver::traits_of(solution.policy).value, {}));
    CHECK(upper / value >= 1 - 1e-12);
    CHECK(upper / value <= 1.01);
  }
}

// Every pair of machines is coupled through a reward.
ir::Model clique_model(const std::string& basis) {
  return model_from_text(R"(
    type M = 0..39;
    state up(M): bool = true;
    default { for m in M: up'(m) ~ bernoulli(0.2 + 0.7 * up(m)); }
    action fix(m: M) { up'(m) = true; }
    for a in M, b in M if a < b { reward up(a) and up(b); )" +
                         basis + R"( }
    discount 0.9;)");
}

}  // namespace

TEST_CASE("extreme rewards, discounts and probabilities give right answers") {
  for (const double reward : {1e9, 1.0, 1e-9}) {
    for (const double discount : {0.9, 0.9999}) check_machine(reward, discount, 0.1, "basis up;");
  }
  check_machine(1, 0.9, 0, "basis up;");
  check_machine(1, 0.9, 0.1, "basis up; reward 1000000000;", 1e9);
}

TEST_CASE("duplicate, constant, huge and tiny basis functions change nothing") {
  check_machine(1, 0.9, 0.1, "basis up, up, 2 * up + 1, not up, 7, 0, lamp, up + lamp;");
  check_machine(1, 0.9, 0.1, "basis 1000000000 * up, lamp / 1000000000;");
  CHECK(has_note(solver::pi_method().solve(machine_model(1, 0.9, 0.1, "basis up, not up;"), {}), "left out"));
}

TEST_CASE("weights with zeros give a right answer, or a note that names the cause") {
  const solver::Solution harmless =
      solver::pi_method().solve(machine_model(1, 0.9, 0.1, "basis up; weight lamp;"), {});
  CHECK_NEAR(known(harmless.initial_value), machine_value(0.9, 0.1), 1e-9);
  const solver::Solution blind =
      solver::pi_method().solve(machine_model(1, 0.9, 0.1, "basis up; weight up;"), {});
  CHECK(has_note(blind, "weights are not zero"));
}

TEST_CASE("a singular system is solved at a perturbed discount, with a note") {
  // The weights see x = 0 and x = 1, where the function x moves to 0 and 2: its equation is 1 − 2γ = 0.
  const ir::Model model = model_from_text(R"(
    state x: 0..2 = 0;
    default { x' = min(2 * x, 2); }
    reward x;
    basis x;
    weight x < 2;
    discount 0.5;)");
  const solver::Solution solution = solver::pi_method().solve(model, {});
  CHECK(has_note(solution, "singular"));
  CHECK(std::isfinite(known(solution.mean_value)));
}

TEST_CASE("a model too wide for exact counting is refused with its width and variables") {
  const ir::Model model = clique_model("basis cluster(up(a), up(b));");
  for (const auto method : {solver::pi_method().solve, solver::maxnorm_method().solve}) {
    const std::string refusal = refusal_of([&] { method(model, {}); });
    CHECK(refusal.starts_with("too-wide"));
    CHECK(refusal.find("width is at least 39") != refusal.npos);
    CHECK(refusal.find("up(0), up(1)") != refusal.npos);
  }
  CHECK(solver::measure_structure(model, solver::BasisChoice::model, {}).induced_width == 39);
}

TEST_CASE("a variable with too many values for tables is named") {
  const ir::Model model = model_from_text("state x: 1..100000 = 1; reward x; discount 0.9;");
  CHECK(refusal_of([&] {
          solver::alp_method().solve(model, {.basis = solver::BasisChoice::singles});
        }).starts_with("too-wide: x has 100000 values"));
}

TEST_CASE("wide rewards leave policy iteration with outer bounds on its residual") {
  const solver::Solution solution =
      solver::pi_method().solve(clique_model("basis up(a);"), {.max_iterations = 1});
  CHECK_FALSE(residual_of(solution).exact);
  CHECK(residual_of(solution).max >= residual_of(solution).min);
}

TEST_CASE("an interrupt returns the policy so far, or the budget's error before there is one") {
  const ir::Model ring = example_model("ring");
  for (const auto method : factored_methods) {
    std::atomic<bool> interrupt = false;
    const solver::SolveOptions options{.budget = ir::Budget(ir::Budget::unlimited, 0, &interrupt),
                                       .progress = [&](const std::string&) { interrupt = true; }};
    const solver::Solution solution = method(ring, options);
    CHECK(solution.stop == solver::Stop::interrupted);
    CHECK(solution.iterations == 1);
    CHECK(solver::traits_of(solution.policy).value != nullptr);
    CHECK(refusal_of([&] { method(ring, options); }).starts_with("interrupted"));
    CHECK_FALSE(solver::factored_upper_bound(ring, nullptr, options).known());
  }
}

}  // namespace fmdp::testing
