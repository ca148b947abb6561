// What expressions mean. Each expected value is worked out from the model below.
#include <cmath>

#include "tests/rddl/rddl_support.hpp"

namespace fmdp::testing {
namespace {

frontend::Compiled model_with_reward(const std::string& reward) {
  const std::string domain = R"(
    types { thing : object; car : thing; truck : thing; ghost : object;
            colour : {@red, @green, @blue}; light : {@amber, @green, @red}; pips : {@1 .. @3}; };
    pvariables {
      W(thing) : { non-fluent, real, default = 1 };
      NEAR(thing, thing) : { non-fluent, bool, default = false };
      OPEN(thing) : { non-fluent, bool, default = true };
      NEXT(thing) : { non-fluent, thing, default = $a };
      HAUNTS(ghost) : { non-fluent, ghost };
      PRICE(colour) : { non-fluent, int, default = -2 };
      yes : { state-fluent, bool, default = true };
      no : { state-fluent, bool, default = false };
      on(thing) : { state-fluent, bool, default = true };
      paint : { state-fluent, colour, default = @green };
      signal : { state-fluent, light, default = @green };
      die : { state-fluent, pips, default = @2 };
      held : { state-fluent, thing, default = @b };
      twice(thing) : { interm-fluent, real };
      weight : { derived-fluent, real };
    };
    cpfs {
      weight = sum_{?t : thing} twice(?t); twice(?t) = 2 * W(?t);
      yes' = yes; no' = Bernoulli(.25); on'(?t) = on(?t); paint' = paint; signal' = signal; die' = die; held' = held;
    };)";
  const std::string instance = R"(
    objects { car : {a, b}; truck : {c}; };
    non-fluents { W(b) = 10; W(c) = 1e2; NEAR(a, b); NEAR(a, c); NEAR(c, b) = true; NEAR(b, a) = false;
                  ~OPEN(b); NEXT(b) = c; PRICE(@green) = 7; };
    init-state { ~on(c); };)";
  return compile_rddl(rddl_text(domain + "reward = " + reward + ";", instance));
}

void check_means(const std::vector<std::pair<std::string, double>>& cases) {
  for (const auto& each : cases) {
    INFO(each.first);
    CHECK(first_step(model_with_reward(each.first).model).reward ==
          doctest::Approx(each.second).epsilon(1e-12));
  }
}

}  // namespace

TEST_CASE("operators group as in rddlsim") {
  check_means({{"1 + 2 * 3 - 4 / 8", 6.5},
               {"8 / 4 / 2", 1},
               {"8 / 4 * 2", 4},
               {"5 - 2 - 1", 2},
               {"- 2 + + 5", 3},
               {"~no * 5", 5},
               {"~yes == 2", 0},
               {"yes | no ^ no", 1},
               {"yes & no | no", 0},
               {"yes | yes => no", 0},
               {"no => no <=> no", 0},
               {"1 + 1 == 2 ^ 3 >= 3", 1},
               {"(2 > 1) + (2 < 1) + (2 <= 2) + (2 ~= 2)", 2},
               {"if (yes) then 1 else 2 + 3", 1},
               {"2 * if (no) then 1 else 2 + 3", 10},
               {"if (no) then 1 else if (yes) then 2 else 3", 2},
               {"if (yes) then if (no) then 1 else 2 else 3", 2},
               {"sum_{?t : thing} [on(?t)] + 1", 5},
               {"[sum_{?t : thing} on(?t)] + 1", 3},
               {"~exists_{?t : thing} [on(?t)] ^ no", 1},
               {"// caf\xe9\n .5", 0.5}});
}

TEST_CASE("nested connectives keep all their operands, and any number but 0 is true") {
  check_means(
      {{"no => no => no", 0}, {"yes => (yes => no)", 0}, {"yes <=> yes <=> no", 0}, {"2 <=> yes", 1}});
}

TEST_CASE("functions") {
  check_means({{"min[3, 2 * yes]", 2},
               {"max[3, yes, 4]", 4},
               {"abs[-3] + sgn[-3]", 2},
               {"floor[2.5] * ceil[2.5]", 6},
               {"round[2.5]", 3},
               {"div[7, 2] + mod[7, 2] / 10", 3.1},
               {"div[-7, 2]", -4},
               {"mod[-7, 2]", 1},
               {"pow[2, 3] + sqrt[4]", 10},
               {"log[8, 2]", 3},
               {"ln[exp[2]]", 2},
               {"hypot[3, 4]", 5},
               {"cos[0] + sin[0] + tanh[0]", 1},
               {"KronDelta(yes) * 3 + DiracDelta(0.5)", 3.5},
               {"PRICE.default", -2},
               {"min[pos-inf, 4]", 4}});
}

TEST_CASE("aggregates, with non-fluents that rule most objects out") {
  check_means({{"sum_{?t : thing} W(?t)", 111},
               {"prod_{?t : thing} W(?t)", 1000},
               {"avg_{?t : thing} W(?t)", 37},
               {"max_{?t : car} W(?t)", 10},
               {"minimum_{?t : thing} W(?t) * on(?t)", 0},
               {"W(argmax_{?t : thing} W(?t) * on(?t))", 10},
               {"W(argmax_{?t : thing} on(?t))", 1},
               {"W(argmin_{?t : thing} on(?t))", 100},
               {"(sum_{?g : ghost} 5) + (prod_{?g : ghost} 5)", 1},
               {"(exists_{?g : ghost} true) + 2 * (forall_{?g : ghost} false)", 2},
               {"sum_{?x : thing, ?y : thing} NEAR(?x, ?y) * W(?y)", 120},
               {"sum_{?x : thing, ?y : thing} (NEAR(?x, ?y) | NEAR(?y, ?x)) * W(?y)", 222},
               {"sum_{?x : thing, ?y : thing} (NEAR(?x, ?y) | on(?y))", 7},
               {"sum_{?x : thing, ?y : thing} ~NEAR(?x, ?y)", 6},
               {"sum_{?x : thing} NEAR(?x, ?x)", 0},
               {"sum_{?x : thing} W(?x) * (exists_{?y : thing} NEAR(?y, ?x))", 110},
               {"sum_{?x : thing} W(?x) * (forall_{?y : thing} NEAR(?x, ?y) => on(?y))", 110},
               {"sum_{?x : thing, ?y : thing} (?x == ?y) * W(?y)", 111},
               {"sum_{?x : thing} ~OPEN(?x) * W(?x)", 10},
               {"prod_{?y : thing} if (NEAR($a, ?y)) then W(?y) + 1 else 1", 1111},
               {"prod_{?y : thing} (OPEN(?y) + OPEN(?y) + ~on(?y) + (?y == $b))", 6},
               {"sum_{?x : thing} sum_{?x : car} W(?x)", 33},
               {"weight", 222}});
}

TEST_CASE("objects and enumerations") {
  check_means({{"paint == @green", 1},
               {"@green == signal", 1},
               {"paint == signal", 1},
               {"signal == @red", 0},
               {"signal == (if (yes) then @green else @red)", 1},
               {"PRICE(paint)", 7},
               {"PRICE(@red)", -2},
               {"W(held) + W(NEXT(held)) + W(NEXT(NEXT(held)))", 111},
               {"NEAR(NEXT(held), held)", 1},
               {"on(held)", 1},
               {"held == b", 1},
               {"sum_{?c : car} (held == ?c) * W(?c)", 10},
               {"sum_{?t : truck} W(?t)", 100},
               {"die * 10", 20},
               {"die < @3", 1},
               {"switch (paint) { case @red : 1, case @blue : 3, case @green : 2, }", 2},
               {"switch (paint) { default : 9, case @red : 1 }", 9},
               {"switch (yes + yes) { case 1 : 5, case 2 : 6, default : 7 }", 6},
               {"switch (NEXT(b)) { case c : 4 }", 4}});
}

TEST_CASE("a type without objects yields no value") {
  for (const char* reward : {"max_{?g : ghost} 1", "HAUNTS(HAUNTS.default) == HAUNTS.default"}) {
    CHECK(errors_in(error_from([&] { model_with_reward(reward); })).front().code == "empty-type");
  }
}

TEST_CASE("each distribution is an independent draw, wherever it stands") {
  check_means(
      {{"Bernoulli(.3) + 2 * Bernoulli(.1)", 0.5},
       {"Bernoulli(.5) ^ Bernoulli(.2) ^ yes", 0.1},
       {"Bernoulli(.5) | Bernoulli(.2) | no", 0.6},
       {"~Bernoulli(.2)", 0.8},
       {"Bernoulli(.5) => Bernoulli(.2)", 0.6},
       {"Bernoulli(.2) == Bernoulli(.2)", 0.68},
       {"Bernoulli(.5 * Bernoulli(.4))", 0.2},
       {"exists_{?t : thing} on(?t) ^ Bernoulli(.5)", 0.75},
       {"forall_{?t : thing} Bernoulli(.5)", 0.125},
       {"forall_{?x : car} (sum_{?t : truck} Bernoulli(.5)) > 0", 0.25},
       {"if (Bernoulli(.25)) then 8 else if (Bernoulli(.5)) then 0.4 else 0", 2.15},
       {"PRICE(Discrete(colour, @green : .25, @red : otherwise))", 0.25},
       {"PRICE(UnnormDiscrete(colour, @green : 1, @red : 3,))", 0.25},
       {"W(Discrete_{?t : thing}(on(?t) / 2)) + 1", 6.5},
       {"W(UnnormDiscrete_{?t : car}(W(?t)))", 101.0 / 11},
       {"switch (Discrete_{?c : colour}(1 / 3)) { case @red : 3, case @green : 30, case @blue : 300 }", 111},
       {"no' + (no' ^ no')", 0.5},
       {"Binomial(2 + yes, .2)", 0.6},
       {"Binomial(3, .5) == 2", 0.375},
       {"Poisson(2 + yes)", 3},
       {"min[1, Poisson(2)]", 1 - std::exp(-2.0)}});
}

TEST_CASE("grouping that probably surprises its author gets a warning") {
  for (const char* reward : {"sum_{?t : thing} [on(?t)] + 1", "~exists_{?t : thing} [on(?t)] ^ yes",
                             "no ^ exists_{?t : thing} [on(?t)] | yes", "prod_{?t : thing} [W(?t)] * 2",
                             "sum_{?t : thing} [on(?t)] * 2 <= 1", "0 < weight < 3", "yes => no => yes"}) {
    CHECK_MESSAGE(warns(model_with_reward(reward), "surprising-grouping"), std::string(reward));
  }
  for (const char* reward :
       {"[sum_{?t : thing} on(?t)] + 1", "sum_{?t : thing} [on(?t)] + W(?t)",
        "-sum_{?t : thing} [on(?t)] * 2", "exists_{?t : thing} [on(?t)] ^ yes", "(0 < weight) < 3"}) {
    CHECK_MESSAGE(!warns(model_with_reward(reward), "surprising-grouping"), std::string(reward));
  }
}

}  // namespace fmdp::testing
