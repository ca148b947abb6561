// The average and the total objective, against linear programs on the flat model.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "ir/random.hpp"
#include "solver/numeric/linear_program.hpp"
#include "tests/solver/support.hpp"

namespace fmdp::testing {
namespace {

using FlatChoices = std::vector<std::vector<FlatModel::Choice>>;

constexpr double program_tolerance = 1e-5;

// Few successors, so that classes, periods and transient states are common. State 0 may be terminal.
std::string sparse_model(std::uint64_t seed, bool is_average) {
  ir::Random random(seed, 17);
  const std::size_t size = seed % 150 == 125 ? 130 : 3 + random.below(7), period = 1 + random.below(3);
  const bool only_forward = random.below(2) == 0;
  const std::size_t signs = is_average ? 2 : random.below(3);  // Costs; prizes at the end; or anything.
  std::string moves, rewards;
  for (std::size_t state = 0; state < size; ++state) {
    for (int action = 0; action < 3; ++action) {
      const auto successor = [&] {
        const std::size_t reach =
            only_forward && size < 10 ? state + 1 + (random.below(4) == 0 ? 1 : 0) : size;
        return std::min(size - 1, random.below(reach) / period * period + (state + 1) % period);
      };
      const std::size_t first = successor(), second = random.below(2) == 0 ? first : successor();
      moves += fmt::format("{}, {}: discrete({}: 0.{}, {}: otherwise);", state, action, first,
                           1 + random.below(9), second);
      const bool may_gain = signs == 2 || (signs == 1 && first == 0);
      rewards +=
          fmt::format("{}, {}: {};", state, action, static_cast<int>(random.below(may_gain ? 6 : 4)) - 3);
    }
  }
  const bool has_end = !is_average || random.below(4) == 0;
  return fmt::format(
      "state x: 0..{0} ~ uniform({0} - 1..{0}); control a: 0..2; default {{ x' ~ case x, a of {{ {1} }}; }}"
      "reward case x, a of {{ {2} }}; {3} {4}",
      size - 1, moves, rewards, has_end ? "terminal x == 0;" : "", is_average ? "objective average;" : "");
}

// Empties the states that cannot be reached.
FlatChoices reached_part(const FlatModel& flat, const FlatChoices& choices) {
  FlatChoices part(choices.size());
  for (std::vector<const std::vector<double>*> open{&flat.start}; !open.empty();) {
    const std::vector<double>& chances = *open.back();
    open.pop_back();
    for (std::size_t state = 0; state < choices.size(); ++state) {
      if (chances[state] == 0 || !part[state].empty()) continue;
      part[state] = choices[state];
      for (const FlatModel::Choice& choice : choices[state]) open.push_back(&choice.next);
    }
  }
  return part;
}

// The states from which some policy earns exactly 0 in every step.
std::vector<double> free_states(const FlatChoices& choices) {
  std::vector<double> is_free(choices.size(), 1);
  for (std::vector<double> before; before != is_free;) {
    before = is_free;
    for (std::size_t state = 0; state < choices.size(); ++state) {
      const auto stays = [&](const FlatModel::Choice& choice) {
        return choice.reward == 0 && FlatModel::dot(choice.next, is_free) > 1 - 1e-9;
      };
      if (std::ranges::none_of(choices[state], stays)) is_free[state] = 0;
    }
  }
  return is_free;
}

// For a total, the least V with V ≥ r + P V, and V ≥ 0 where a policy can stop earning. For an average, the
// least g with g ≥ P g and g + h ≥ r + P h (Puterman 1994, section 9.3). NaN where the program has no
// optimum.
double by_linear_program(const FlatModel& flat, const FlatChoices& all, bool is_average) {
  const FlatChoices choices = reached_part(flat, all);
  const std::size_t size = choices.size();
  std::vector<double> objective = flat.start;
  objective.resize(is_average ? 2 * size : size);
  solver::LinearProgram program(objective);
  const std::vector<double> is_free = free_states(choices);
  for (std::size_t state = 0; state < size; ++state) {
    if (!is_average && is_free[state] > 0) program.bound_column(state, 0, HUGE_VAL);
    for (const FlatModel::Choice& choice : choices[state]) {
      std::vector<double> row(objective.size());
      for (std::size_t next = 0; next < size; ++next) row[next] = (next == state ? 1 : 0) - choice.next[next];
      program.add_row(row, is_average ? 0 : choice.reward);
      if (!is_average) continue;
      std::rotate(row.begin(), row.begin() + std::ssize(choices), row.end());
      row[state] = 1;
      program.add_row(row, choice.reward);
    }
  }
  const std::vector<double> solution = program.solve({});
  return solution.empty() ? NAN : FlatModel::dot(objective, solution);
}

double policy_by_linear_program(const ir::Model& model, const FlatModel& flat, const solver::Policy& policy) {
  const auto agent = solver::make_agent(model, policy);
  FlatChoices chosen;
  for (const ir::State& state : flat.states)
    chosen.push_back({flat.choice(chosen.size(), agent->act(state, 0))});
  return by_linear_program(flat, chosen, model.objective.is_average);
}

void check_optimal(const ir::Model& model, const FlatModel& flat, double optimum) {
  const solver::Solution solution = solver::solve(model, {.method = solver::Method::exact});
  CHECK(solution.stop == solver::Stop::converged);
  for (const double value :
       {known(solution.initial_value), known(solution.certificate.lower), known(solution.certificate.upper),
        policy_by_linear_program(model, flat, solution.policy)})
    CHECK(value == doctest::Approx(optimum).epsilon(program_tolerance));
}

solver::Solution exactly(const std::string& text) {
  return solver::solve(model_from_text(text), {.method = solver::Method::exact});
}

void check_bracket(const std::string& text, double optimum, double width) {
  const solver::Certificate certificate = exactly(text).certificate;
  CHECK(known(certificate.lower) <= optimum);
  CHECK(known(certificate.upper) >= optimum);
  CHECK(certificate.upper.value - certificate.lower.value <= width);
}

}  // namespace

TEST_CASE("the optimal average is that of the multichain linear program, and the policy earns it") {
  int multichain = 0, periodic = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    const std::string text = sparse_model(seed, true);
    INFO("seed ", seed);
    const ir::Model model = model_from_text(text);
    FlatModel flat(model);
    const double optimum = by_linear_program(flat, flat.choices, true);
    check_optimal(model, flat, optimum);

    const auto never_stays = [&](const auto& options) {
      const auto state = static_cast<std::size_t>(&options - flat.choices.data());
      return std::ranges::all_of(options, [&](const FlatModel::Choice& choice) {
        double same_parity = 0;
        for (std::size_t next = state % 2; next < choice.next.size(); next += 2)
          same_parity += choice.next[next];
        return same_parity == 0;
      });
    };
    periodic += std::ranges::all_of(flat.choices, never_stays) ? 1 : 0;
    std::ranges::reverse(flat.start);
    multichain +=
        std::abs(by_linear_program(flat, flat.choices, true) - optimum) > 10 * program_tolerance ? 1 : 0;
  }
  CHECK(multichain >= 30);
  CHECK(periodic >= 20);
}

TEST_CASE("the optimal total is that of the linear program, or both find it infinite") {
  int finite = 0, infinite = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    INFO("seed ", seed);
    const ir::Model model = model_from_text(sparse_model(seed, false));
    const FlatModel flat(model);
    const double optimum = by_linear_program(flat, flat.choices, false);
    ++(std::isnan(optimum) ? infinite : finite);
    if (!std::isnan(optimum)) {
      check_optimal(model, flat, optimum);
    } else {
      CHECK(refusal_of([&] {
              solver::solve(model, {.method = solver::Method::exact});
            }).starts_with("infinite-total"));
    }
  }
  CHECK(finite >= 200);
  CHECK(infinite >= 40);
}

TEST_CASE("the other methods keep the optimum and their own return within their bounds") {
  int upper_known = 0;
  for (std::uint64_t seed = 1; seed < 25; ++seed) {
    for (const bool is_average : {false, true}) {
      INFO("seed ", seed, ", average ", is_average);
      const ir::Model model = model_from_text(sparse_model(seed, is_average));
      const FlatModel flat(model);
      const double optimum = by_linear_program(flat, flat.choices, is_average);
      if (std::isnan(optimum)) continue;
      const solver::Solution solution = solver::solve(model, {.method = solver::Method::alp});
      CHECK(known(solution.certificate.upper) == doctest::Approx(optimum).epsilon(program_tolerance));
      if (solution.certificate.lower.known())
        CHECK(solution.certificate.lower.value ==
              doctest::Approx(policy_by_linear_program(model, flat, solution.policy))
                  .epsilon(program_tolerance));
      ++upper_known;
    }
  }
  CHECK(upper_known >= 30);
}

TEST_CASE("chains that mix slowly are solved, and their bounds hold the closed forms") {
  // A fair walk from the middle of 0..2000 takes 1000² steps.
  check_bracket(
      "state x: 0..2000 = 1000; default { x' ~ discrete(min(x + 1, 2000): 0.5, max(x - 1, 0): 0.5); } cost "
      "1; terminal x == 0 or x == 2000;",
      -1e6, 1);
  // Reflected at both ends, it is uniform.
  check_bracket(
      "state x: 0..2000 = 0; default { x' ~ discrete(min(x + 1, 2000): 0.5, max(x - 1, 0): 0.5); } cost x; "
      "objective average;",
      -1000, 1e-3);
  // The goal is certain, though one may dawdle for 9^60 steps.
  check_bracket(
      "state x: 0..60 = 0; control hurry: bool; default { x' ~ discrete(min(x + 1, 60): 0.1 + 0.8 * hurry, "
      "max(x - 1, 0): otherwise); }"
      "reward x' == 60; terminal x == 60;",
      1, 1e-9);
  // One long cycle, with one reward on it.
  check_bracket(
      "state x: 0..4999 = 0; default { x' = (x + 1) % 5000; } reward 10000 * (x == 7); objective average;", 2,
      1e-8);
}

TEST_CASE("a loop that costs nothing earns 0, and a total without end is refused with its state") {
  const std::string door = "state out: bool = false; action leave { out' = true; cost 3; } terminal out;";
  check_bracket(door, 0, 1e-12);
  check_bracket(door + "cost 0.001;", -3.001, 1e-9);
  CHECK(refusal_of([&] {
          exactly(door + "reward 0.001;");
        }).find("out = false, a policy can earn 0.001 per step") != std::string::npos);
  CHECK(refusal_of([&] {
          exactly(
              "state x: 0..2 = 0; default { x' ~ discrete(max(x, 1): 0.5, (if x == 0 then 2 else x): 0.5); } "
              "cost 1; terminal x == 2;");
        }).find("no policy is sure to reach") != std::string::npos);
}

TEST_CASE("under the average, the way to the best class is the cheapest too") {
  const ir::Model model = model_from_text(R"(
    state x: 0..2 = 0; control way: 0..2;
    default { x' = if x > 0 then x else if way == 1 then 2 else 1; }
    reward if x == 0 then (if way == 1 then 100 else way) else 3 - x; objective average;)");
  const solver::Solution solution = solver::solve(model, {});
  const auto agent = solver::make_agent(model, solution.policy);
  const std::vector<ir::Action> ways{{}, {{model.action_variable(0), 1}}, {{model.action_variable(0), 2}}};
  CHECK(agent->act({0}, 0) == ways[2]);
  const auto values = agent->action_values({0}, 0, ways);
  CHECK(std::ranges::max(values) == values[2]);
}

}  // namespace fmdp::testing
