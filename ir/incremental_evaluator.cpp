#include "ir/incremental_evaluator.hpp"

#include <bit>
#include <numeric>
#include <type_traits>

#include "ir/operators.hpp"

namespace fmdp::ir {
namespace {

bool unchanged(double a, double b) {
  return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b);
}
bool unchanged(const Range& a, const Range& b) { return a.low == b.low && a.high == b.high; }

}  // namespace

template <class Number>
IncrementalEvaluator<Number>::IncrementalEvaluator(const ExprPool& pool, std::span<const ExprId> roots)
    : tape_(pool, roots, 8),
      values_(tape_.nodes.size()),
      first_user_(tape_.nodes.size() + 2),
      users_(tape_.operands.size()),
      stale_(tape_.nodes.size() / 64 + 1),
      stale_words_(stale_.size() / 64 + 1) {
  for (const std::uint32_t part : tape_.operands) ++first_user_[part + 2];
  std::partial_sum(first_user_.begin(), first_user_.end(), first_user_.begin());
  for (std::uint32_t i = 0; i < tape_.nodes.size(); ++i) {
    const Tape::Node& node = tape_.nodes[i];
    for (const std::uint32_t part : tape_.operands_of(node)) users_[first_user_[part + 1]++] = i;
    if (node.op > Op::variable) {
      values_[i] = compute_node(node);
    } else if constexpr (std::is_same_v<Number, Range>) {
      values_[i] = tape_.ranges[i];
    } else {
      values_[i] = tape_.ranges[i].low;
    }
    if (node.op != Op::variable) continue;
    if (node_of_.size() <= node.first) node_of_.resize(node.first + 1, unread);
    node_of_[node.first] = i;
  }
}

template <class Number>
inline Number IncrementalEvaluator<Number>::compute_node(const Tape::Node& node) {
  const std::uint32_t* parts = tape_.operands.data() + node.first;
  if constexpr (std::is_same_v<Number, Range>) {
    bool known = true;
    for (std::uint32_t i = 0; i < node.count; ++i)
      known = known && values_[parts[i]].low == values_[parts[i]].high;
    if (!known) {
      scratch_.resize(node.count);
      for (std::uint32_t i = 0; i < node.count; ++i) scratch_[i] = values_[parts[i]];
      return range_of(node.op, scratch_);
    }
    // Exact where all is known, as the ranges of `%` and `sin` are not.
    const double number =
        compute_with(node.op, node.count, [&](std::size_t i) { return values_[parts[i]].low; });
    return std::isnan(number) ? Range{-HUGE_VAL, HUGE_VAL, false}
                              : Range{number, number, number == std::floor(number)};
  } else {
    return compute_with(node.op, node.count, [&](std::size_t i) { return values_[parts[i]]; });
  }
}

template <class Number>
[[gnu::always_inline]] inline void IncrementalEvaluator<Number>::assign(std::uint32_t node,
                                                                        const Number& number) {
  if (unchanged(values_[node], number)) return;
  changes_.push_back({node, values_[node]});
  values_[node] = number;
  for (std::uint32_t i = first_user_[node], end = first_user_[node + 1]; i < end; ++i) {
    const std::uint32_t user = users_[i];
    stale_[user / 64] |= 1ULL << (user % 64);
    stale_words_[user / 4096] |= 1ULL << (user / 64 % 64);
  }
}

template <class Number>
void IncrementalEvaluator<Number>::set(VarId id, const Number& number) {
  if (reads(id)) assign(node_of_[index(id)], number);
}

template <class Number>
void IncrementalEvaluator<Number>::update() {
  // Users come after their operands, so one ascending pass sees every node that it makes stale.
  for (std::size_t block = 0; block < stale_words_.size(); ++block) {
    for (std::uint64_t& words = stale_words_[block]; words != 0; words &= words - 1) {
      const std::size_t word = 64 * block + std::countr_zero(words);
      for (std::uint64_t& bits = stale_[word]; bits != 0;) {
        const std::uint32_t node = 64 * word + std::countr_zero(bits);
        bits &= bits - 1;
        assign(node, compute_node(tape_.nodes[node]));
      }
    }
  }
}

template <class Number>
void IncrementalEvaluator<Number>::undo(std::size_t kept) {
  for (; changes_.size() > kept; changes_.pop_back()) values_[changes_.back().node] = changes_.back().before;
}

template class IncrementalEvaluator<double>;
template class IncrementalEvaluator<Range>;

}  // namespace fmdp::ir
