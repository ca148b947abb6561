// The strongly connected components of a directed graph (Tarjan 1972).
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "ir/budget.hpp"

namespace fmdp::solver {

// The component of each node. No arc leads to a higher one.
std::vector<std::uint32_t> strong_components(
    std::size_t nodes, const std::function<std::span<const std::uint32_t>(std::uint32_t)>& heads_of,
    const ir::Budget& budget);

// The positions that have each key, in ascending order. Keys from `count` on are left out.
class Groups {
 public:
  Groups(std::span<const std::uint32_t> keys, std::size_t count);

  std::size_t size() const { return first_.size() - 1; }
  std::span<const std::uint32_t> operator[](std::size_t key) const {
    return {members_.data() + first_[key], members_.data() + first_[key + 1]};
  }

 private:
  std::vector<std::uint32_t> first_, members_;
};

}  // namespace fmdp::solver
