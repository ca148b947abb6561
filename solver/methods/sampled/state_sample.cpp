#include "solver/methods/sampled/state_sample.hpp"

#include <bit>

#include "ir/vectorise.hpp"
#include "solver/dynamics/state_functions.hpp"

namespace fmdp::solver {
namespace {

FMDP_VECTORISED std::size_t count_common_bits(const std::uint64_t* a, const std::uint64_t* b,
                                              std::size_t words) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < words; ++i) count += __builtin_popcountll(a[i] & b[i]);
  return count;
}

}  // namespace

std::vector<Occurrences> Occurrences::of(const ir::Model& model, const ir::ExprPool& pool,
                                         std::span<const ir::ExprId> conditions, const StateSample& sample) {
  std::vector<Occurrences> sets(conditions.size());
  for (Occurrences& set : sets) set.words_.resize(sample.states.size() / 64 + 1);
  StateFunctions values(model, pool, conditions);
  for (std::size_t s = 0; s < sample.states.size(); ++s) {
    values.set_state(sample.states[s]);
    for (std::size_t i = 0; i < sets.size(); ++i) {
      sets[i].words_[s / 64] |= static_cast<std::uint64_t>(values[i] != 0) << (s % 64);
    }
  }
  return sets;
}

std::size_t Occurrences::count_with(const Occurrences& other) const {
  return count_common_bits(words_.data(), other.words_.data(), words_.size());
}

double Occurrences::sum_with(const Occurrences& other, const std::vector<double>& numbers) const {
  double sum = 0;
  for (std::size_t i = 0; i < words_.size(); ++i) {
    for (std::uint64_t bits = words_[i] & other.words_[i]; bits != 0; bits &= bits - 1) {
      sum += numbers[64 * i + std::countr_zero(bits)];
    }
  }
  return sum;
}

void Occurrences::unite(const Occurrences& other) {
  for (std::size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
}

}  // namespace fmdp::solver
