// Hash-consed expressions. Equal expressions have equal ids, and an operand's id is below its user's, so
// every pass is a loop over ids and none recurses.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "ir/budget.hpp"
#include "ir/variable.hpp"

namespace fmdp::ir {

enum class ExprId : std::uint32_t {};
constexpr std::size_t index(ExprId id) { return static_cast<std::size_t>(id); }

// Every expression is a number. Conditions are true where they are not 0, and yield 0 or 1.
enum class Op : std::uint8_t {
  constant,
  variable,
  // Any number of operands.
  add,
  multiply,
  minimum,
  maximum,
  all,
  any,
  // Two operands. `modulo` takes the sign of its divisor.
  divide,
  modulo,
  power,
  equal,
  less,
  less_equal,
  // One operand. `round` takes halves upward.
  logical_not,
  abs,
  sign,
  floor,
  ceil,
  round,
  exp,
  log,
  sqrt,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  // Condition, then, else.
  choose,
  // Distributions. They stand only at the root of a Draw, or as branches of a `choose` that stands there.
  bernoulli,  // The probability of 1.
  discrete,   // Value, probability, value, probability, ... Repeated values add up.
};

std::string_view name(Op op);  // The enumerator's name, which policy files store.

constexpr bool yields_condition(Op op) {
  return op == Op::all || op == Op::any || (op >= Op::equal && op <= Op::logical_not);
}

// What a deterministic operator yields.
double compute(Op op, std::span<const double> operands);

// Sound bounds on an expression over all values of its variables; on its support, for a distribution.
struct Range {
  double low = 0;
  double high = 0;
  bool integral = true;
  bool is_boolean() const { return integral && low >= 0 && high <= 1; }
};

inline Range whole_range(const Domain& domain) { return {domain.number(0), domain.number(domain.size - 1)}; }

class ExprPool {
 public:
  ExprPool();

  static constexpr ExprId zero{0};
  static constexpr ExprId one{1};

  // From now on, growing this pool or a copy of it, and passes over it, throw once the budget runs out.
  // `activity` completes "time ran out while ...".
  void watch(const Budget& budget, const char* activity) { watch_ = {budget, activity}; }
  void unwatch() { watch_.reset(); }
  // For loops over nodes, to call with their count of steps.
  void poll(std::size_t step) const {
    if (step % 4096 == 4095 && watch_) watch_->budget.check(watch_->activity);
  }
  // How many operations were built since the last call, those that the pool already held included.
  std::size_t take_builds() { return std::exchange(builds_, 0); }

  ExprId constant(double value);
  ExprId variable(VarId id, const Domain& domain);
  // A number in [0, 1) that a simulator draws; `id` lies past the model's variables.
  ExprId uniform(VarId id);
  // A variable that may be any number. It stands in for one whose values are not known yet.
  ExprId real(VarId id);
  // Folds constants, flattens and sorts what commutes, and drops what the ranges decide. A sum of n terms
  // should be one call, not n.
  ExprId make(Op op, std::vector<ExprId> operands);
  // Exactly this node, for reading back stored expressions. Throws std::invalid_argument on a bad arity.
  ExprId make_verbatim(Op op, std::span<const ExprId> operands);

  ExprId add(ExprId a, ExprId b) { return make(Op::add, {a, b}); }
  ExprId multiply(ExprId a, ExprId b) { return make(Op::multiply, {a, b}); }
  ExprId negate(ExprId a) { return multiply(constant(-1), a); }
  ExprId subtract(ExprId a, ExprId b) { return add(a, negate(b)); }
  ExprId equal(ExprId a, ExprId b) { return make(Op::equal, {a, b}); }
  ExprId logical_not(ExprId a) { return make(Op::logical_not, {a}); }
  ExprId truth(ExprId a) { return logical_not(logical_not(a)); }  // 0 or 1.
  ExprId choose(ExprId condition, ExprId then, ExprId otherwise) {
    return make(Op::choose, {condition, then, otherwise});
  }
  ExprId has_value(VarId id, const Domain& domain, Value value);

  std::size_t size() const { return nodes_.size(); }
  Op op(ExprId id) const { return nodes_[index(id)].op; }
  // Valid until the pool next grows.
  std::span<const ExprId> operands(ExprId id) const {
    const Node& node = nodes_[index(id)];
    return {operands_.data() + node.first, node.count};
  }
  bool is_constant(ExprId id) const { return op(id) == Op::constant; }
  double value(ExprId id) const { return nodes_[index(id)].low; }            // Of a constant.
  VarId variable_of(ExprId id) const { return nodes_[index(id)].variable; }  // Of a variable.
  bool is_distribution(ExprId id) const { return nodes_[index(id)].random; }
  Range range(ExprId id) const {
    const Node& node = nodes_[index(id)];
    return {node.low, node.high, node.integral};
  }

  // The roots and all below them, operands first.
  std::vector<ExprId> reachable(std::span<const ExprId> roots) const;
  Scope scope(std::span<const ExprId> roots) const;
  Scope scope(ExprId root) const { return scope({&root, 1}); }

  // Rebuilds the roots of `source` (which may be this pool) here, simplifying as it goes. `replace` gets
  // each variable node of `source` and returns its expression in this pool.
  using Replacement = std::function<ExprId(ExprId variable_node)>;
  std::vector<ExprId> rewrite(const ExprPool& source, std::span<const ExprId> roots,
                              const Replacement& replace);

  // The additive terms of a sum, looking through constant factors and through conditions.
  std::vector<ExprId> additive_terms(ExprId sum);

 private:
  struct Node {
    Op op = Op::constant;
    bool integral = true;
    bool random = false;
    VarId variable{};
    std::uint32_t first = 0;
    std::uint32_t count = 0;
    double low = 0;
    double high = 0;
  };

  // Open addressing. The hash spares most visits to the nodes, which miss the cache.
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t id_plus_one = 0;
  };
  struct Watch {
    Budget budget;
    const char* activity;
  };

  ExprId intern(Node node, std::span<const ExprId> operands);
  void grow_slots();

  std::vector<Node> nodes_;
  std::vector<ExprId> operands_;
  std::vector<Slot> slots_;
  std::optional<Watch> watch_;
  std::size_t lookups_ = 0;
  std::size_t builds_ = 0;
};

// Where `id` stands in a result of `reachable`.
std::size_t position_in(std::span<const ExprId> sorted, ExprId id);

// The conditions that must all hold for this one to, in ascending order and without those that always do.
std::vector<ExprId> conjuncts(const ExprPool& pool, ExprId condition);

// Interval arithmetic for one operator.
Range range_of(Op op, std::span<const Range> operands);

// The expression with some variables fixed. `numbers` gives a variable's number, or nothing to keep it.
std::vector<ExprId> substitute(ExprPool& pool, std::span<const ExprId> roots,
                               const std::function<std::optional<double>(VarId)>& numbers);

}  // namespace fmdp::ir
