// Nested distributions in a CPF: the closed forms against the rules of probability.
#include "ir/random.hpp"
#include "tests/rddl/rddl_support.hpp"

namespace fmdp::testing {
namespace {

// An expression with its chance of being true, where `yes` holds and `no` does not.
struct RandomCondition {
  std::string text;
  double chance = 0;
};

RandomCondition random_condition(ir::Random& random, int depth) {
  if (depth == 0) {
    const double chance = static_cast<double>(random.below(11)) / 10;
    switch (random.below(5)) {
      case 0: return {"yes", 1};
      case 1: return {"no", 0};
      // Valid in every state, which interval arithmetic cannot see.
      case 2: return {fmt::format("Bernoulli({} * yes + ~yes)", chance), chance};
      default: return {fmt::format("Bernoulli({})", chance), chance};
    }
  }
  const RandomCondition a = random_condition(random, depth - 1);
  const RandomCondition b = random_condition(random, static_cast<int>(random.below(depth)));
  const RandomCondition c = random_condition(random, static_cast<int>(random.below(depth)));
  switch (random.below(5)) {
    case 0: return {"~" + a.text, 1 - a.chance};
    case 1: return {fmt::format("({} ^ {} ^ {})", a.text, b.text, c.text), a.chance * b.chance * c.chance};
    case 2: return {fmt::format("({} | {})", a.text, b.text), a.chance + b.chance - a.chance * b.chance};
    case 3:
      return {fmt::format("({} <=> {})", a.text, b.text),
              a.chance * b.chance + (1 - a.chance) * (1 - b.chance)};
    default:
      return {fmt::format("(if ({}) then {} else {})", a.text, b.text, c.text),
              a.chance * b.chance + (1 - a.chance) * c.chance};
  }
}

std::string text_with_cpf(const std::string& type, const std::string& cpf) {
  return rddl_text(fmt::format(R"(types {{ size : {{@s, @m, @l}}; }};
    pvariables {{ yes : {{state-fluent, bool, default = true}}; no : {{state-fluent, bool, default = false}};
                  x : {{state-fluent, {}}}; }};
    cpfs {{ yes' = yes; no' = no; x' = {}; }}; reward = 1;)",
                               type, cpf));
}

}  // namespace

TEST_CASE("random nestings of Bernoulli have the chance that the product rule gives") {
  ir::Random random(7);
  for (int trial = 0; trial < 200; ++trial) {
    const RandomCondition condition = random_condition(random, 1 + trial % 3);
    INFO(condition.text);
    const ir::Model model = compile_rddl(text_with_cpf("bool", condition.text)).model;
    CHECK(chance_after_first_step(model, "x", "true") == doctest::Approx(condition.chance));
  }
}

TEST_CASE("a CPF with nested distributions becomes one distribution") {
  const ir::Model truth =
      compile_rddl(text_with_cpf("bool", "no | (yes ^ Bernoulli(.5) ^ ~Bernoulli(.2)) | Bernoulli(.1)"))
          .model;
  CHECK(intermediate_count(truth) == 0);
  CHECK(chance_after_first_step(truth, "x", "true") == doctest::Approx(0.46));

  const ir::Model size = compile_rddl(text_with_cpf("size", R"(
    if (yes ^ Bernoulli(.5)) then @l else if (Bernoulli(.2)) then Discrete(size, @m : .5, @l : .5) else x)"))
                             .model;
  CHECK(intermediate_count(size) == 0);
  CHECK(chance_after_first_step(size, "x", "@s") == doctest::Approx(0.4));
  CHECK(chance_after_first_step(size, "x", "@m") == doctest::Approx(0.05));
  CHECK(chance_after_first_step(size, "x", "@l") == doctest::Approx(0.55));
}

TEST_CASE("nesting neither hides an invalid distribution nor evaluates one that is guarded") {
  const ir::Error hidden = rddl_error(text_with_cpf("bool", "Bernoulli(.5) ^ Bernoulli(1.2)"));
  CHECK(hidden.fault() == ir::Fault::input);
  CHECK(mentions(errors_in(hidden).front(), "1.2"));
  for (const char* cpf :
       {"no ^ (Bernoulli(1.5 - no) + 1 > 1)", "if (no) then Bernoulli(1.5 - no) + 1 > 1 else false",
        "~(~no | Bernoulli(1.5 - no) | Bernoulli(1.5 - no))"}) {
    INFO(std::string(cpf));
    const frontend::Compiled compiled = compile_rddl(text_with_cpf("bool", cpf));
    CHECK_FALSE(warns(compiled, "invalid-distribution"));
    CHECK(chance_after_first_step(compiled.model, "x", "true") == 0);
  }
}

TEST_CASE("probabilities may miss 1 by rounding") {
  for (const char* last : {"0.333333335", "0.333333333"}) {
    const frontend::Compiled compiled = compile_rddl(text_with_cpf(
        "size", fmt::format("Discrete(size, @s : 0.333333333, @m : 0.333333333, @l : {})", last)));
    CHECK_FALSE(warns(compiled, "invalid-distribution"));
    CHECK(chance_after_first_step(compiled.model, "x", "@l") == doctest::Approx(1.0 / 3));
  }
}

}  // namespace fmdp::testing
