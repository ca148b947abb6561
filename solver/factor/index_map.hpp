// The kernels under all factor algebra: a table meets a table over some of its variables. The index
// arithmetic is done once, here, so that the loops only add offsets.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ir/variable.hpp"

namespace fmdp::solver {

class IndexMap {
 public:
  // The entries of the large table come in equal blocks. `inner` locates each entry of a block in the small
  // table, relative to the block's place in `outer`.
  struct Layout {
    enum class Run { contiguous, constant, scattered };
    Run run = Run::constant;
    std::vector<std::uint32_t> inner;
    std::vector<std::uint32_t> outer;
  };

  IndexMap() = default;
  // `onto` is a subset of `from`, in any order. The first variable of each varies fastest.
  IndexMap(std::span<const ir::VarId> from, std::span<const ir::Value> sizes,
           std::span<const ir::VarId> onto);

  // The entry of the small table that agrees with this entry of the large one.
  std::size_t operator()(std::size_t entry) const {
    const std::size_t block = layout_.inner.size();
    return layout_.outer[entry / block] + layout_.inner[entry % block];
  }
  std::vector<std::uint32_t> positions() const;  // The same, for every entry.

  void add(double* large, const double* small, double scale = 1) const;
  void multiply(double* large, const double* small) const;
  // These fold into what `small` already holds.
  void sum(const double* large, double* small) const;
  void maximise(const double* large, double* small) const;

 private:
  Layout layout_;
};

}  // namespace fmdp::solver
