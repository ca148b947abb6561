// Seeded small models whose CPDs, rewards and constraints are random expressions over every operator and
// every kind of variable, since those are what a writer has to translate.
#pragma once

#include <vector>

#include "ir/model_builder.hpp"
#include "ir/random.hpp"

namespace fmdp::testing {

class OperatorModelMaker {
 public:
  explicit OperatorModelMaker(std::uint64_t seed) : random_(seed, 2) {}

  ir::Model make() && {
    const std::vector<ir::Domain> domains{ir::Domain::boolean(),
                                          ir::Domain::integer(0, 1),
                                          ir::Domain::integer(-1, 2),
                                          ir::Domain::integer(2, 4),
                                          ir::Domain::enumeration({"a", "b"}),
                                          ir::Domain::enumeration({"b", "c", "a"})};
    std::vector<ir::VarId> states;
    for (int i = 0; i < 3; ++i) {
      const ir::Domain& domain = domains[random_.below(domains.size())];
      states.push_back(
          builder_.add_state("s(" + std::to_string(i) + ")", domain, random_.below(domain.size), {}));
      readable_.push_back(builder_.read(states.back()));
    }
    const ir::Domain& choices = domains[random_.below(domains.size())];
    readable_.push_back(builder_.read(builder_.add_action("dial", choices, random_.below(choices.size), {})));
    readable_.push_back(builder_.read(builder_.add_action("press", ir::Domain::boolean(), 0, {})));
    ir::Model& model = builder_.draft();
    const ir::ExprId dial_is_lowest = pool().equal(readable_[3], pool().constant(choices.number(0)));
    model.constraints.push_back(
        {pool().logical_not(pool().make(ir::Op::all, {readable_[4], dial_is_lowest})), {}});
    readable_.push_back(builder_.sample(pool().make(ir::Op::bernoulli, {chance()}), {}));
    for (const ir::VarId id : states) {
      const ir::Domain domain = model.domain(id);
      builder_.define(builder_.next(id), pool().make(ir::Op::choose, {whole(1), cpd(domain), cpd(domain)}),
                      {});
      if (random_.below(3) == 0) readable_.push_back(builder_.read(builder_.next(id)));
    }
    model.rewards = {{real(3), {}}, {whole(3), {}}};
    model.name = "operators";
    model.objective.horizon = 4;
    if (random_.below(3) == 0) model.concurrency = 1;
    std::vector<ir::Diagnostic> warnings;
    return std::move(builder_).finish(warnings);
  }

 private:
  using Op = ir::Op;

  ir::ExprPool& pool() { return builder_.pool(); }
  Op one_of(const std::vector<Op>& ops) { return ops[random_.below(ops.size())]; }
  ir::ExprId small_whole() { return pool().constant(static_cast<double>(random_.below(5)) - 1); }
  ir::ExprId chance() { return pool().make(Op::divide, {pool().constant(0.9), above_one(whole(1))}); }
  ir::ExprId above_one(ir::ExprId x) { return pool().add(pool().make(Op::abs, {x}), ir::ExprPool::one); }

  // Whole numbers only, so that no comparison hangs on how a tool rounds.
  ir::ExprId whole(int depth) {
    if (depth == 0) return random_.below(4) == 0 ? small_whole() : readable_[random_.below(readable_.size())];
    const ir::ExprId a = whole(depth - 1);
    const ir::ExprId b = whole(depth - 1);
    switch (random_.below(7)) {
      case 0: return pool().make(one_of({Op::equal, Op::less, Op::less_equal}), {a, b});
      case 1: return pool().make(one_of({Op::all, Op::any, Op::add, Op::multiply}), {a, b});
      case 2: return pool().make(one_of({Op::minimum, Op::maximum, Op::choose}), {a, b, whole(depth - 1)});
      case 3: return pool().make(one_of({Op::logical_not, Op::abs, Op::sign}), {a});
      case 4: return pool().make(Op::modulo, {a, pool().constant(random_.below(2) == 0 ? 3 : -2)});
      case 5:
        return pool().make(one_of({Op::floor, Op::ceil, Op::round}),
                           {pool().multiply(a, pool().constant(0.5))});
      default: return pool().subtract(a, b);
    }
  }

  ir::ExprId real(int depth) {
    if (depth == 0) return pool().multiply(whole(1), pool().constant(random_.uniform() - 0.5));
    const ir::ExprId a = real(depth - 1);
    switch (random_.below(5)) {
      case 0: return pool().make(one_of({Op::exp, Op::sin, Op::cos, Op::atan, Op::tanh, Op::abs}), {a});
      case 1: return pool().make(one_of({Op::log, Op::sqrt}), {above_one(a)});
      case 2: return pool().make(one_of({Op::power, Op::divide}), {above_one(a), above_one(whole(0))});
      case 3: return pool().make(Op::choose, {whole(1), a, real(depth - 1)});
      default: return pool().make(one_of({Op::add, Op::multiply, Op::minimum}), {a, real(depth - 1)});
    }
  }

  ir::ExprId value_in(const ir::Domain& domain) {
    const ir::ExprId at_least = pool().make(Op::maximum, {whole(2), pool().constant(domain.number(0))});
    return pool().make(Op::minimum, {at_least, pool().constant(domain.number(domain.size - 1))});
  }

  ir::ExprId cpd(const ir::Domain& domain) {
    if (random_.below(2) == 0) return value_in(domain);
    const ir::ExprId first = chance();
    if (domain.kind == ir::Domain::Kind::boolean) return pool().make(Op::bernoulli, {first});
    return pool().make(
        Op::discrete, {value_in(domain), first, value_in(domain), pool().subtract(ir::ExprPool::one, first)});
  }

  ir::Random random_;
  ir::ModelBuilder builder_;
  std::vector<ir::ExprId> readable_;
};

inline ir::Model operator_model(std::uint64_t seed) { return OperatorModelMaker(seed).make(); }

}  // namespace fmdp::testing
