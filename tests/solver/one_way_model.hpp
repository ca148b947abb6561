// Seeded small models in which much cannot be undone, so that variables stop mattering and states cannot be
// reached.
#pragma once

#include <fmt/format.h>

#include "ir/random.hpp"
#include "tests/support/models.hpp"

namespace fmdp::testing {

// A walker on three flags, which is sometimes cloned; three latches; and fuel. Some have dead ends, and some
// a reward that reads the steps left.
inline ir::Model one_way_model(std::uint64_t seed, const std::string& objective = "") {
  ir::Random random(seed, 5);
  const auto literal = [&] {
    const std::size_t kind = random.below(7);
    const std::string test = kind < 3   ? fmt::format("at({})", kind)
                             : kind < 6 ? fmt::format("x({})", kind - 3)
                                        : "fuel > 0";
    return random.below(2) == 0 ? test : "not (" + test + ")";
  };
  const auto both = [&] {
    const std::string first = literal();
    return fmt::format("({} and {})", first, literal());
  };
  const auto digit = [&] { return 1 + random.below(9); };
  std::string text =
      "state at(i: 0..2): bool = i == 0; state x(i: 0..2): bool = false; state fuel: 0..2 = 2;";
  text += fmt::format("action go {{ at'(0) = {}; at'(1) = at(0); at'(2) = at(1) or at(2); ",
                      random.below(4) == 0 ? "at(0) and x(0)" : "false");
  text += fmt::format("fuel' = max(fuel - {}, 0); cost 0.{}; }}", random.below(2), digit());
  for (int i = 0; i < 3; ++i) {
    text += fmt::format("action set{0} {{ x'({0}) ~ bernoulli(if x({0}) then 1 else if {1}", i, literal());
    text += fmt::format(" then 0.{} else 0);", digit());
    if (random.below(3) == 0) text += "require " + literal() + ";";
    text += random.below(5) == 0 ? "reward 0.1; }" : "cost 0.1 + 0.2 * " + both() + "; }";
  }
  for (int i = 0; i < 2; ++i) text += fmt::format("reward {} * {};", 2 + i, both());
  if (random.below(4) == 0) text += "require not (x(1) and " + both() + ");";
  text += fmt::format("concurrency {};", 1 + random.below(4));
  if (!objective.empty()) return model_from_text(text + objective);
  if (random.below(3) == 0) return model_from_text(text + "discount 0.6;");
  if (random.below(4) == 0) text += "reward x(2) * (steps_left % 2);";
  return model_from_text(text + fmt::format("discount 1; horizon {};", 2 + random.below(6)));
}

}  // namespace fmdp::testing
