#include "solver/factor/index_map.hpp"

#include <algorithm>

#include "ir/vectorise.hpp"

namespace fmdp::solver {
namespace {

using BlockRun = IndexMap::Layout::Run;

// A shorter block does not repay the start of a vector loop.
constexpr std::size_t shortest_block = 32;

void repeat_with_stride(std::vector<std::uint32_t>& offsets, ir::Value count, std::uint32_t stride) {
  const std::size_t length = offsets.size();
  offsets.resize(length * count);
  for (std::size_t i = length; i < offsets.size(); ++i) offsets[i] = offsets[i - length] + stride;
}

enum class Kernel { add, multiply, sum, maximise };

template <Kernel Kind, typename Large, typename Small>
[[gnu::always_inline]] inline void meet(Large& large, Small& small, [[maybe_unused]] double scale) {
  if constexpr (Kind == Kernel::add) large += scale * small;
  if constexpr (Kind == Kernel::multiply) large *= small;
  if constexpr (Kind == Kernel::sum) small += large;
  if constexpr (Kind == Kernel::maximise) small = large > small ? large : small;
}

template <Kernel Kind, typename Large, typename Small>
[[gnu::always_inline]] inline void sweep(const IndexMap::Layout& layout, Large* __restrict large,
                                         Small* __restrict small, double scale) {
  const std::size_t block = layout.inner.size();
  const std::uint32_t* inner = layout.inner.data();
  for (const std::uint32_t offset : layout.outer) {
    Small* part = small + offset;
    if (layout.run == BlockRun::contiguous) {
      for (std::size_t i = 0; i < block; ++i) meet<Kind>(large[i], part[i], scale);
    } else if (layout.run == BlockRun::constant) {
      for (std::size_t i = 0; i < block; ++i) meet<Kind>(large[i], *part, scale);
    } else {
      for (std::size_t i = 0; i < block; ++i) meet<Kind>(large[i], part[inner[i]], scale);
    }
    large += block;
  }
}

FMDP_VECTORISED void sweep_add(const IndexMap::Layout& layout, double* large, const double* small,
                               double scale) {
  sweep<Kernel::add>(layout, large, small, scale);
}
FMDP_VECTORISED void sweep_multiply(const IndexMap::Layout& layout, double* large, const double* small) {
  sweep<Kernel::multiply>(layout, large, small, 1);
}
FMDP_VECTORISED void sweep_sum(const IndexMap::Layout& layout, const double* large, double* small) {
  sweep<Kernel::sum>(layout, large, small, 1);
}
FMDP_VECTORISED void sweep_maximise(const IndexMap::Layout& layout, const double* large, double* small) {
  sweep<Kernel::maximise>(layout, large, small, 1);
}

}  // namespace

IndexMap::IndexMap(std::span<const ir::VarId> from, std::span<const ir::Value> sizes,
                   std::span<const ir::VarId> onto) {
  std::vector<std::uint32_t> strides(from.size());
  std::uint32_t stride = 1;
  for (const ir::VarId variable : onto) {
    const auto position = std::find(from.begin(), from.end(), variable) - from.begin();
    strides[position] = stride;
    stride *= sizes[position];
  }
  layout_.inner.reserve(2 * shortest_block);
  layout_.inner.push_back(0);
  layout_.outer.push_back(0);
  bool contiguous = true;
  bool constant = true;
  std::size_t i = 0;
  for (; i < from.size() && layout_.inner.size() < shortest_block; ++i) {
    contiguous = contiguous && strides[i] == layout_.inner.size();
    constant = constant && strides[i] == 0;
    repeat_with_stride(layout_.inner, sizes[i], strides[i]);
  }
  for (; i < from.size(); ++i) repeat_with_stride(layout_.outer, sizes[i], strides[i]);
  if (!constant) layout_.run = contiguous ? BlockRun::contiguous : BlockRun::scattered;
}

std::vector<std::uint32_t> IndexMap::positions() const {
  std::vector<std::uint32_t> all;
  all.reserve(layout_.outer.size() * layout_.inner.size());
  for (const std::uint32_t block : layout_.outer) {
    for (const std::uint32_t offset : layout_.inner) all.push_back(block + offset);
  }
  return all;
}

void IndexMap::add(double* large, const double* small, double scale) const {
  sweep_add(layout_, large, small, scale);
}
void IndexMap::multiply(double* large, const double* small) const { sweep_multiply(layout_, large, small); }
void IndexMap::sum(const double* large, double* small) const { sweep_sum(layout_, large, small); }
void IndexMap::maximise(const double* large, double* small) const { sweep_maximise(layout_, large, small); }

}  // namespace fmdp::solver
