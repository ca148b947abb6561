#include "ir/lowering/infinite_rewards.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "ir/proof/circuit.hpp"

namespace fmdp::ir {
namespace {

// Where an expression is infinite on purpose, and what it is elsewhere.
struct Extended {
  ExprId finite{};
  ExprId below = ExprPool::zero;
  ExprId above = ExprPool::zero;
};

class InfinityFinder {
 public:
  InfinityFinder(ExprPool& pool, std::span<const ExprId> roots) : pool_(pool) {
    for (const ExprId id : pool.reachable(roots)) {
      const Range range = pool.range(id);
      if (std::isfinite(range.low) && std::isfinite(range.high)) continue;
      const std::optional<Extended> found = extend(id);
      if (found && (found->below != ExprPool::zero || found->above != ExprPool::zero))
        found_.emplace(id, *found);
    }
  }

  Extended at(ExprId id) const {
    const auto found = found_.find(id);
    return found == found_.end() ? Extended{id} : found->second;
  }

 private:
  ExprId both(ExprId a, ExprId b) { return pool_.make(Op::all, {a, b}); }
  ExprId either(ExprId a, ExprId b) { return pool_.make(Op::any, {a, b}); }

  std::optional<Extended> extend(ExprId id) {
    const Op op = pool_.op(id);
    if (op == Op::constant && std::isinf(pool_.value(id))) {
      return Extended{ExprPool::zero, pool_.constant(pool_.value(id) < 0),
                      pool_.constant(pool_.value(id) > 0)};
    }
    const std::vector<ExprId> parts(pool_.operands(id).begin(), pool_.operands(id).end());
    const auto may_be_infinite = [&](ExprId part) { return found_.contains(part); };
    const auto count = std::ranges::count_if(parts, may_be_infinite);
    if (count == 0 && op != Op::log) return std::nullopt;
    if (op == Op::choose) {
      const Extended a = at(parts[1]);
      const Extended b = at(parts[2]);
      return Extended{pool_.choose(parts[0], a.finite, b.finite), pool_.choose(parts[0], a.below, b.below),
                      pool_.choose(parts[0], a.above, b.above)};
    }
    if (op == Op::add) return extend_sum(parts);
    if (count == 1 && (op == Op::multiply || (op == Op::divide && may_be_infinite(parts[0]))))
      return extend_multiple(id, parts, std::ranges::find_if(parts, may_be_infinite) - parts.begin());

    // Any other function may keep the infinity, turn it round or absorb it, and its own value tells which.
    std::vector<ExprId> causes{op == Op::log ? pool_.equal(parts[0], ExprPool::zero) : ExprPool::zero};
    for (const ExprId part : parts) causes.insert(causes.end(), {at(part).below, at(part).above});
    const ExprId caused = pool_.make(Op::any, causes);
    const ExprId below = count == 0 ? caused : both(caused, pool_.equal(id, pool_.constant(-HUGE_VAL)));
    const ExprId above =
        count == 0 ? ExprPool::zero : both(caused, pool_.equal(id, pool_.constant(HUGE_VAL)));
    return Extended{pool_.choose(either(below, above), ExprPool::zero, id), below, above};
  }

  Extended extend_sum(const std::vector<ExprId>& parts) {
    std::vector<ExprId> finite;
    std::vector<ExprId> below;
    std::vector<ExprId> above;
    for (const ExprId part : parts) {
      finite.push_back(at(part).finite);
      below.push_back(at(part).below);
      above.push_back(at(part).above);
    }
    return {pool_.make(Op::add, finite), pool_.make(Op::any, below), pool_.make(Op::any, above)};
  }

  Extended extend_multiple(ExprId id, std::vector<ExprId> parts, std::size_t position) {
    const Extended inner = at(parts[position]);
    parts[position] = inner.finite;
    const ExprId finite = pool_.make(pool_.op(id), parts);
    parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(position));
    const ExprId factor = pool_.make(Op::multiply, parts);
    const ExprId keeps = pool_.make(Op::less, {ExprPool::zero, factor});
    const ExprId turns = pool_.make(Op::less, {factor, ExprPool::zero});
    return {finite, either(both(keeps, inner.below), both(turns, inner.above)),
            either(both(keeps, inner.above), both(turns, inner.below))};
  }

  ExprPool& pool_;
  std::unordered_map<ExprId, Extended> found_;
};

}  // namespace

std::vector<Term> extract_infinite_rewards(Model& draft, const Budget& budget) {
  constexpr double proof_effort = 2e8;
  ExprPool& pool = draft.pool;
  std::vector<ExprId> roots;
  for (const Term& reward : draft.rewards) {
    if (!std::isfinite(pool.range(reward.expr).low)) roots.push_back(reward.expr);
  }
  if (roots.empty()) return {};
  const InfinityFinder finder(pool, roots);
  SatSolver solver(proof_effort, budget);
  Circuit circuit(draft, pool, solver);
  std::vector<Term> forbidden;
  for (Term& reward : draft.rewards) {
    const Extended parts = finder.at(reward.expr);
    if (parts.below == ExprPool::zero) continue;
    // Plus infinity stays an error, even beside minus infinity.
    const ExprId condition = pool.make(Op::all, {parts.below, pool.logical_not(parts.above)});
    if (condition == ExprPool::one) {
      throw Error(Fault::input, "invalid-reward",
                  "the reward is always minus infinity, which forbids every action", reward.origin);
    }
    // A logarithm that is guarded, as in `if x > 0 then log(x) else 0`, stays as it is.
    if (solver.solve(std::array{circuit.holds(condition)}) == SatSolver::Answer::unsatisfiable) continue;
    forbidden.push_back({condition, reward.origin});
    reward.expr = pool.add(parts.finite, pool.choose(parts.above, pool.constant(HUGE_VAL), ExprPool::zero));
  }
  return forbidden;
}

}  // namespace fmdp::ir
