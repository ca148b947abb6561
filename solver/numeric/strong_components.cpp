#include "solver/numeric/strong_components.hpp"

#include <algorithm>
#include <numeric>

#include "solver/core/limits.hpp"

namespace fmdp::solver {

std::vector<std::uint32_t> strong_components(
    std::size_t nodes, const std::function<std::span<const std::uint32_t>(std::uint32_t)>& heads_of,
    const ir::Budget& budget) {
  constexpr std::uint32_t unset = UINT32_MAX;
  struct Frame {
    std::uint32_t node, order;
    std::span<const std::uint32_t> heads;
  };
  std::vector<std::uint32_t> component(nodes, unset), lowest(nodes, unset), waiting;
  std::vector<Frame> path;
  std::uint32_t visited = 0, found = 0;
  const auto enter = [&](std::uint32_t node) {
    if (visited % rows_per_check == 0) budget.check("looking for loops");
    path.push_back({node, lowest[node] = visited++, heads_of(node)});
    waiting.push_back(node);
  };
  for (std::uint32_t root = 0; root < nodes; ++root) {
    if (lowest[root] == unset) enter(root);
    while (!path.empty()) {
      Frame& frame = path.back();
      for (; !frame.heads.empty() && lowest[frame.heads[0]] != unset; frame.heads = frame.heads.subspan(1)) {
        if (component[frame.heads[0]] == unset)
          lowest[frame.node] = std::min(lowest[frame.node], lowest[frame.heads[0]]);
      }
      if (!frame.heads.empty()) {
        enter(frame.heads[0]);
        continue;
      }
      if (lowest[frame.node] == frame.order) {
        for (; component[frame.node] == unset; waiting.pop_back()) component[waiting.back()] = found;
        ++found;
      }
      path.pop_back();
    }
  }
  return component;
}

Groups::Groups(std::span<const std::uint32_t> keys, std::size_t count) : first_(count + 1) {
  for (const std::uint32_t key : keys) {
    if (key < count) ++first_[key + 1];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  members_.resize(first_.back());
  std::vector<std::uint32_t> ends = first_;
  for (std::uint32_t position = 0; position < keys.size(); ++position) {
    if (keys[position] < count) members_[ends[keys[position]]++] = position;
  }
}

}  // namespace fmdp::solver
