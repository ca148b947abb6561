// No bound from regions is ever below the optimum, however little work it is allowed.
#include "solver/regions/ladder.hpp"

#include "solver/presolve/absorbing.hpp"
#include "solver/presolve/reward_range.hpp"
#include "solver/regions/expansion.hpp"
#include "solver/regions/region_bound.hpp"
#include "solver/regions/worst_path.hpp"
#include "solver/simulation/simulate.hpp"
#include "tests/solver/factored_support.hpp"
#include "tests/solver/structured_model.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {
namespace {

constexpr double listing_error = 1e-9;

// How often each stage was in use, and left the bound tighter but not yet tight.
struct Progress {
  int blocks = 0, pairs = 0, unions = 0, expansion = 0;
};

void climb_and_check(const ir::Model& model, double optimum, std::uint64_t seed, Progress& progress) {
  solver::Ladder ladder(model, 8, {.presolve = seed % 7 != 6});
  double before = HUGE_VAL;
  const auto check = [&](double bound, int& count) {
    REQUIRE(bound >= optimum - listing_error);
    REQUIRE(std::isfinite(bound));
    count += bound < before - 1e-4 && bound > optimum + 1e-4 ? 1 : 0;
    before = bound;
  };
  const auto sweeps = [&](double count) { return count * ladder.graph().evaluation_work(); };
  ladder.price_blocks(sweeps(100), {});
  check(ladder.bound(), progress.blocks);
  for (int* count : {&progress.pairs, &progress.unions}) {
    ladder.grow(count == &progress.pairs ? 2 : 3, 1, {sweeps(2.0 + seed % 8), 1e8}, {});
    REQUIRE(ladder.bound() >= optimum - listing_error);
    ladder.reprice(0.1, sweeps(40), {});
    check(ladder.bound(), *count);
  }
  const double expanded = solver::expand_from_start(ladder.local(), ladder.graph(),
                                                    ladder.values(1 + seed % 9), 20 << (seed % 5), 0, {});
  CHECK(expanded <= ladder.bound());
  check(expanded, progress.expansion);
}

// A robot in one-hot places, a goal that is not declared terminal, a wide `any`, a chance that reads too many
// variables to share, and a table of scores by action.
ir::Model courier_model(std::uint64_t seed) {
  ir::Random random(seed);
  const auto number = [&](double low, double high) { return low + (high - low) * random.uniform(); };
  return model_from_text(fmt::format(
      R"(
    state at(i: 0..4): bool = i == 0;
    state lit(i: 0..12): bool = i % 3 == {lit};
    state die(i: 0..1): 1..3 = 1;
    state jammed: bool = false;
    control go: bool;  control flip(0..12): bool;  control score(0..5): bool;
    default {{
      for i in 0..4: at'(i) = if go and not jammed and not at(4) then (i > 0 and at(max(i - 1, 0))) else at(i);
      for i in 0..12: lit'(i) = lit(i) != flip(i);
      for i in 0..1: die'(i) ~ discrete(1: {low}, die(i) % 3 + 1: otherwise);
      jammed' ~ bernoulli({jam} * count(lit(i) for i in 0..12) / 13);
    }}
    def pips(k) = sum(v * (die(i) == v) for i in 0..1, v in 1..3) * (1 + lit(k)) - k;
    cost {delay} * (not at(4));
    cost {dark} * (not at(4)) * any(lit(i) for i in 0..12);
    reward {prize} * (not at(4)) * (if score(0) then pips(0) else if score(1) then pips(1) else if score(2) then pips(2)
      else if score(3) then pips(3) else if score(4) then pips(4) else if score(5) then pips(5) else 0);
    concurrency 1; horizon 5; discount {discount};)",
      fmt::arg("lit", random.below(4)), fmt::arg("low", number(0.1, 0.9)), fmt::arg("jam", number(0, 1)),
      fmt::arg("delay", number(0.5, 3)), fmt::arg("dark", number(-1, 1)),
      fmt::arg("prize", seed % 3 == 0 ? 0 : number(0.05, 0.4)), fmt::arg("discount", number(0.8, 1))));
}

}  // namespace

TEST_CASE("blocks, unions and expansion each bound the optimum of random models") {
  Progress progress;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    climb_and_check(model, optimal_return(model), seed, progress);
  }
  CHECK(progress.blocks > 100);
  CHECK(progress.pairs > 50);
  CHECK(progress.unions > 30);
  CHECK(progress.expansion > 20);
}

TEST_CASE("regions bound the optimum under aggregates, limits, terminal states and unknown parents") {
  Progress progress;
  int with_helpers = 0, with_unknowns = 0, with_one_hot = 0, with_goal = 0;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const ir::Model model = seed % 2 == 0 ? structured_model(seed) : courier_model(seed);
    climb_and_check(model, listed_optimum(model), seed, progress);
    const solver::Ladder ladder(model, 8, {});
    const solver::Blocks& blocks = ladder.blocks();
    with_helpers += ladder.local().model.variables.size() > model.variables.size() ? 1 : 0;
    with_goal += seed % 2 == 1 && ladder.local().absorbing != ir::ExprPool::zero ? 1 : 0;
    for (std::size_t i = 0; i < blocks.regions.size(); ++i) {
      const solver::RegionPlan& plan = blocks.regions[i]->plan;
      with_one_hot += plan.state.size() == 5 && blocks.regions[i]->state_count() == 5 ? 1 : 0;
      const auto is_unknown = [&](ir::VarId id) {
        return model.is_state(id) && !std::ranges::binary_search(plan.scope, id);
      };
      with_unknowns += std::ranges::any_of(blocks.parents[i], is_unknown) ? 1 : 0;
    }
  }
  CHECK(progress.blocks > 6);
  CHECK(with_helpers >= 3);
  CHECK(with_unknowns >= 6);
  CHECK(with_one_hot == 6);
  CHECK(with_goal >= 2);
}

TEST_CASE("any prices at all give a bound") {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    solver::Ladder ladder(model, 8, {});
    ladder.price_blocks(70 * ladder.graph().evaluation_work(), {});
    ladder.grow(2, 2, {1e6, 1e8}, {});
    solver::RegionGraph::Point point = ladder.graph().zero_point();
    ir::Random random(seed);
    for (float& price : std::span(solver::as_floats(point.data()), point.size() * solver::FloatLanes::size))
      price = static_cast<float>(0.1 * (random.uniform() - 0.5));
    CHECK(solver::prove_regions(ladder.graph(), point, 10, 0, {}).bound >=
          optimal_return(model) - listing_error);
  }
}

TEST_CASE("one region for the whole model, or a whole expansion, gives the optimum") {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const ir::Model model = random_model(seed);
    const double optimum = optimal_return(model);
    const double united = known(solver::bound_by_regions(model, 100, HUGE_VAL, {}));
    CHECK(united >= optimum - listing_error);
    CHECK(united <= optimum + 2e-3);
    if (!model.objective.horizon) continue;
    solver::Ladder ladder(model, 8, {});
    ladder.price_blocks(0, {});
    CHECK_NEAR(solver::expand_from_start(ladder.local(), ladder.graph(), ladder.values(8), 40'000, 0, {}),
               optimum, 1e-7);
  }
}

TEST_CASE("regions give the bound of the textbook's LP for a stochastic knapsack, or a tighter one") {
  const ir::Model model = model_from_text(R"(
    state room: 0..12 = 12;  state used(1..8): bool = false;  state burst: bool = false;
    random size: 0..6 ~ 0;
    action put(i: 1..8) {
      require not used(i);
      size ~ uniform(0..6);  used'(i) = true;  room' = max(room - size, 0);  burst' = size > room;
      reward i * (size <= room);
    }
    terminal burst; horizon 8;)");
  solver::Ladder ladder(model, 8, {});
  ladder.price_blocks(1e9, {});
  // The items that are tried have a mean size of 3, and all but the last fit: so the best five at most.
  CHECK(ladder.bound() <= 8 + 7 + 6 + 5 + 4);
  CHECK(ladder.bound() >= listed_optimum(model) - listing_error);
}

TEST_CASE("no episode earns less than the worst path, which knows that wearing out takes time") {
  const ir::Model parts = model_from_text(R"(
    state wear(1..5): 0..3 = 0;
    default { for i in 1..5: wear'(i) ~ discrete((wear(i) + 1) % 4: 0.1, wear(i) % 3: otherwise); }
    cost 10 * count(wear(i) == 3 for i in 1..5);
    horizon 8;)");
  CHECK(solver::worst_path(parts, 8, {}) == doctest::Approx(-5 * 2 * 10));
  int tighter = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    ModelTraits traits = ModelTraits::any(seed);
    traits.finite_horizon = true;
    const ir::Model model = random_model(seed, traits);
    const double worst = solver::worst_path(model, model.objective.horizon.value(), {});
    const solver::Simulation played = solver::simulate(model, solver::RandomPolicy{}, {.episodes = 2000});
    CHECK(worst <= std::ranges::min(played.returns));
    tighter += worst > solver::worst_return(model) ? 1 : 0;
  }
  CHECK(tighter > 50);
}

TEST_CASE("a state that is never left is absorbing only if nothing more can be earned or must be paid") {
  const auto absorbs = [](const std::string& rewards) {
    const ir::Model model = model_from_text(
        "state won: bool = false; action play { won' = true; cost 1; } discount 0.9;" + rewards);
    ir::ExprPool pool = model.pool;
    return solver::find_absorbing(model, pool) != ir::ExprPool::zero;
  };
  CHECK(absorbs("cost 2 * (not won);"));
  CHECK_FALSE(absorbs("reward 2 * won;"));
  CHECK_FALSE(absorbs("cost 2 * (not won); cost 1;"));
}

}  // namespace fmdp::testing
