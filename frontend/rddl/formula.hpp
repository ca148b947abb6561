// A checked expression: names resolved, sorts known, and RDDL's many spellings reduced to a few kinds.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "frontend/rddl/types.hpp"
#include "ir/expr.hpp"

namespace fmdp::frontend::rddl {

// A variable such as `?x`. Its slot is the number of variables bound around it.
struct Binder {
  std::string_view name;
  std::size_t type = 0;
};

enum class Continuous { normal, uniform, exponential, weibull, laplace, gumbel, gamma, beta };
constexpr std::array<std::string_view, 8> continuous_names{"Normal",  "Uniform", "Exponential", "Weibull",
                                                           "Laplace", "Gumbel",  "Gamma",       "Beta"};

struct Formula {
  enum class Kind {
    constant,     // `number`; an object is its position.
    variable,     // `index` is its slot.
    fluent,       // `index` says which.
    operation,    // `op` on the operands.
    aggregate,    // `op` over the binders. `index` is the slot of the first.
    extremum,     // The value of the binder at which the operand has its minimum or maximum, as `op` says.
    conditional,  // Test, result, ..., and the result where no test holds.
    selection,    // The subject, then like a conditional, with keys for tests.
    lookup,       // The entry of `table` at the operand.
    bernoulli,
    discrete,       // Value, probability, ... A last value without one takes what is left.
    discrete_over,  // The operand is the probability of each value of the binder.
    binomial,
    poisson,
    continuous,  // `index` is its family.
    refusal,     // An error if grounding gets here.
  };

  struct Refusal {
    ir::Fault fault = ir::Fault::input;
    std::string code;
    std::string message;
    std::string way_out;
  };

  Kind kind = Kind::constant;
  Sort sort;
  Location where;
  std::vector<const Formula*> operands;
  ir::Op op = ir::Op::constant;
  double number = 0;
  std::size_t index = 0;
  bool primed = false;
  bool unnormalised = false;
  std::vector<Binder> binders;
  std::shared_ptr<const std::vector<double>> table;
  std::shared_ptr<const Refusal> refusal;

  // What follows from the above.
  enum class Varies { never, with_step, at_random };
  Varies varies = Varies::never;
  std::vector<std::size_t> free_slots;  // Ascending.
};

}  // namespace fmdp::frontend::rddl
