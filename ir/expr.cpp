#include "ir/expr.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <queue>
#include <set>

#include "ir/random.hpp"

namespace fmdp::ir {
namespace {

bool has_valid_arity(Op op, std::size_t count) {
  if (op <= Op::variable || op > Op::discrete) return false;
  if (op <= Op::any) return count >= 1;
  if (op <= Op::less_equal) return count == 2;
  if (op == Op::discrete) return count >= 2 && count % 2 == 0;
  return count == (op == Op::choose ? 3U : 1U);
}

std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }

}  // namespace

ExprPool::ExprPool() : slots_(64) {
  intern({.low = 0, .high = 0}, {});
  intern({.low = 1, .high = 1}, {});
}

void ExprPool::grow_slots() {
  if (watch_) {
    const std::size_t bytes = sizeof(Slot) * slots_.size() + sizeof(Node) * size() + 4 * operands_.size();
    watch_->budget.require_memory(2 * static_cast<double>(bytes), "the model's expressions");
  }
  std::vector<Slot> grown(2 * slots_.size());
  const std::size_t mask = grown.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.id_plus_one == 0) continue;
    std::size_t at = slot.hash & mask;
    while (grown[at].id_plus_one != 0) at = (at + 1) & mask;
    grown[at] = slot;
  }
  slots_ = std::move(grown);
}

ExprId ExprPool::intern(Node node, std::span<const ExprId> parts) {
  poll(lookups_++);
  if (2 * nodes_.size() >= slots_.size()) grow_slots();
  std::uint64_t bits =
      mix(static_cast<std::uint64_t>(node.op) + (index(node.variable) << 8U)) ^ bits_of(node.low);
  for (const ExprId part : parts) bits = bits * golden_step + index(part);
  const auto hash = static_cast<std::uint32_t>(mix(bits));
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = hash & mask;
  for (; slots_[at].id_plus_one != 0; at = (at + 1) & mask) {
    if (slots_[at].hash != hash) continue;
    const ExprId id{slots_[at].id_plus_one - 1};
    const Node& other = nodes_[index(id)];
    if (other.op == node.op && other.variable == node.variable && bits_of(other.low) == bits_of(node.low) &&
        bits_of(other.high) == bits_of(node.high) && std::ranges::equal(operands(id), parts)) {
      return id;
    }
  }
  node.first = operands_.size();
  node.count = parts.size();
  operands_.insert(operands_.end(), parts.begin(), parts.end());
  nodes_.push_back(node);
  slots_[at] = {hash, static_cast<std::uint32_t>(nodes_.size())};
  return ExprId{slots_[at].id_plus_one - 1};
}

ExprId ExprPool::constant(double number) {
  if (number == 0) return zero;  // Whatever its sign.
  if (number == 1) return one;
  const bool whole = std::isfinite(number) && number == std::floor(number);
  return intern({.op = Op::constant, .integral = whole, .low = number, .high = number}, {});
}

ExprId ExprPool::variable(VarId id, const Domain& domain) {
  return intern(
      {.op = Op::variable, .variable = id, .low = domain.number(0), .high = domain.number(domain.size - 1)},
      {});
}

ExprId ExprPool::uniform(VarId id) {
  return intern({.op = Op::variable, .integral = false, .variable = id, .low = 0, .high = 1 - 0x1p-53}, {});
}

ExprId ExprPool::real(VarId id) {
  constexpr double widest = 1e100;
  return intern({.op = Op::variable, .integral = false, .variable = id, .low = -widest, .high = widest}, {});
}

ExprId ExprPool::has_value(VarId id, const Domain& domain, Value wanted) {
  return equal(variable(id, domain), constant(domain.number(wanted)));
}

ExprId ExprPool::make_verbatim(Op kind, std::span<const ExprId> parts) {
  if (!has_valid_arity(kind, parts.size())) throw std::invalid_argument("wrong number of operands");
  Node node{.op = kind, .random = kind >= Op::bernoulli};
  std::vector<Range> ranges;
  ranges.reserve(parts.size());
  for (const ExprId part : parts) {
    if (index(part) >= size()) throw std::invalid_argument("unknown operand");
    if (is_distribution(part)) {
      if (kind != Op::choose || ranges.empty())
        throw std::invalid_argument("a distribution used as a number");
      node.random = true;
    }
    ranges.push_back(range(part));
  }
  const Range bounds = range_of(kind, ranges);
  node.low = bounds.low;
  node.high = bounds.high;
  node.integral = bounds.integral;
  ++builds_;
  return intern(node, parts);
}

std::vector<ExprId> ExprPool::reachable(std::span<const ExprId> roots) const {
  // A heap costs in proportion to the result and a sweep in proportion to the pool, so start with the one
  // and change to the other once the result proves large.
  std::vector<ExprId> found;
  std::priority_queue<ExprId> open(roots.begin(), roots.end());
  while (!open.empty() && 64 * (found.size() + open.size()) < size()) {
    const ExprId id = open.top();
    open.pop();
    if (!found.empty() && found.back() == id) continue;
    found.push_back(id);
    for (const ExprId part : operands(id)) open.push(part);
  }
  if (!open.empty()) {
    std::vector<std::uint8_t> marked(index(open.top()) + 1);
    for (; !open.empty(); open.pop()) marked[index(open.top())] = found.empty() || found.back() != open.top();
    for (std::uint32_t id = marked.size(); id-- > 0;) {
      if (marked[id] == 0) continue;
      poll(found.size());
      found.push_back(ExprId{id});
      for (const ExprId part : operands(ExprId{id})) marked[index(part)] = 1;
    }
  }
  std::ranges::reverse(found);
  return found;
}

Scope ExprPool::scope(std::span<const ExprId> roots) const {
  Scope result;
  for (const ExprId id : reachable(roots)) {
    if (op(id) == Op::variable) result.push_back(variable_of(id));
  }
  std::ranges::sort(result);
  result.erase(std::unique(result.begin(), result.end()), result.end());
  return result;
}

std::size_t position_in(std::span<const ExprId> sorted, ExprId id) {
  return std::ranges::lower_bound(sorted, id) - sorted.begin();
}

std::vector<ExprId> ExprPool::rewrite(const ExprPool& source, std::span<const ExprId> roots,
                                      const Replacement& replace) {
  std::vector<ExprId> results(roots.begin(), roots.end());  // A copy, as `roots` may point into this pool.
  const std::vector<ExprId> order = source.reachable(results);
  std::vector<ExprId> rebuilt(order.size());
  std::vector<ExprId> parts;
  for (std::size_t i = 0; i < order.size(); ++i) {
    poll(i);
    const ExprId id = order[i];
    if (source.op(id) <= Op::variable) {
      rebuilt[i] = source.is_constant(id) ? constant(source.value(id)) : replace(id);
      continue;
    }
    parts.clear();
    for (const ExprId part : source.operands(id)) parts.push_back(rebuilt[position_in(order, part)]);
    const bool unchanged = &source == this && std::ranges::equal(parts, operands(id));
    rebuilt[i] = unchanged ? id : make(source.op(id), parts);
  }
  for (ExprId& result : results) result = rebuilt[position_in(order, result)];
  return results;
}

std::vector<ExprId> substitute(ExprPool& pool, std::span<const ExprId> roots,
                               const std::function<std::optional<double>(VarId)>& numbers) {
  return pool.rewrite(pool, roots, [&](ExprId node) {
    const std::optional<double> number = numbers(pool.variable_of(node));
    return number ? pool.constant(*number) : node;
  });
}

std::vector<ExprId> conjuncts(const ExprPool& pool, ExprId condition) {
  std::set<ExprId> seen{condition};
  std::vector<ExprId> parts;
  for (std::vector<ExprId> open{condition}; !open.empty();) {
    const ExprId id = open.back();
    open.pop_back();
    if (pool.op(id) != Op::all) {
      if (id != ExprPool::one) parts.push_back(id);
      continue;
    }
    for (const ExprId part : pool.operands(id)) {
      if (seen.insert(part).second) open.push_back(part);
    }
  }
  std::ranges::sort(parts);
  return parts;
}

}  // namespace fmdp::ir
