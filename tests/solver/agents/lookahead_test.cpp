// The look-ahead on tables, against brute force.
#include "solver/agents/lookahead.hpp"

#include "solver/basis/unary_basis.hpp"
#include "tests/solver/support.hpp"
#include "tests/support/random_model.hpp"
#include "tests/support/shop_model.hpp"

namespace fmdp::testing {
namespace {

// Random weights on the unary basis, with the value that they give each state.
struct RandomValues {
  RandomValues(const ir::Model& model, const FlatModel& flat, std::uint64_t seed)
      : policy(solver::blank_greedy_policy(model, solver::presolve(model, {}), 0.9)) {
    ir::Scope all;
    for (std::size_t i = 0; i < model.state_count; ++i) all.push_back(ir::var_id(i));
    const solver::UnaryBasis basis(model, all);
    ir::Random random(seed);
    policy.idle_actions.clear();
    policy.features = basis.expressions(policy.pool);
    for (std::size_t i = 0; i < basis.size(); ++i) policy.weights.push_back(2 * random.uniform() - 0.5);
    std::vector<double> features(basis.size());
    for (const ir::State& state : flat.states) {
      basis.evaluate(state, features.data());
      values.push_back(FlatModel::dot(features, policy.weights));
    }
  }
  double backup(const FlatModel::Choice& choice) const {
    return choice.reward + 0.9 * FlatModel::dot(choice.next, values);
  }

  solver::GreedyPolicy policy;
  FlatModel::Vector values;
};

// Checks every candidate's score, and returns the mean loss against the best action.
double mean_loss(const ir::Model& model, std::uint64_t seed) {
  const FlatModel flat(model);
  const RandomValues random(model, flat, seed);
  const solver::GreedyProgram program(model, random.policy, {});
  solver::Lookahead lookahead(model, program);
  double loss = 0;
  for (std::size_t s = 0; s < flat.states.size(); ++s) {
    double best = lookahead.choose(random.policy, flat.states[s], 2).score;
    if (lookahead.is_terminal()) continue;
    const std::span<const solver::Candidate> candidates = lookahead.candidates();
    for (const solver::Candidate& candidate : candidates) {
      REQUIRE(candidate.score == doctest::Approx(random.backup(flat.choice(s, candidate.action))));
      REQUIRE(lookahead.reward_of(candidate) == doctest::Approx(flat.choice(s, candidate.action).reward));
    }
    REQUIRE(lookahead.take(candidates.back().action).score == doctest::Approx(candidates.back().score));
    for (const FlatModel::Choice& other : flat.choices[s]) best = std::max(best, random.backup(other));
    loss += best - candidates[0].score;
  }
  return loss / static_cast<double>(flat.states.size());
}

}  // namespace

TEST_CASE("of listed actions, the look-ahead takes the one that brute force does") {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    CHECK(mean_loss(random_model(seed), seed) < 1e-9);
  }
}

TEST_CASE("climbing pays a shared cost that no one move is worth, and shares out a limit") {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    CAPTURE(seed);
    CHECK(mean_loss(shop_model(21), seed) < 1e-9);
    CHECK(mean_loss(shop_model(9), seed) < 0.02);  // Scores are about 15.
  }
}

TEST_CASE("a move that does nothing alone joins the one that it helps, among many such") {
  const ir::Model model = model_from_text(R"(
    state won: bool = false;
    action aid(i: 0..39) { }
    action try { won' ~ bernoulli(0.2 + 0.5 * aid(39) + sum(aid(i) * won for i in 0..38) / 400); }
    reward won'; concurrency 3; discount 0.5;)");
  const solver::Policy policy = solver::blank_greedy_policy(model, {}, 0.5);
  CHECK(ir::describe_action(model, solver::make_agent(model, policy)->act({0}, 0)) == "aid(39) + try");
}

TEST_CASE("sampled next states come with the chances that brute force gives them") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const FlatModel flat(model);
    solver::StepSampler sampler(model, solver::compile_step(model, {}, {}, {}), model.concurrency == 1, {});
    ir::Random random(seed);
    const std::size_t s = random.below(flat.states.size());
    const FlatModel::Choice& choice = flat.choices[s].back();
    constexpr int draws = 4000;
    FlatModel::Vector counts(flat.states.size());
    ir::State next;
    for (int i = 0; i < draws; ++i) {
      const double chance = sampler.sample(flat.states[s], choice.action, random, next);
      REQUIRE(chance <= choice.next[flat.position(next)] + 1e-12);
      ++counts[flat.position(next)];
    }
    for (std::size_t i = 0; i < counts.size(); ++i)
      CHECK(std::abs(counts[i] - draws * choice.next[i]) <= 1 + 4.5 * std::sqrt(draws * choice.next[i]));
  }
}

}  // namespace fmdp::testing
