#include "ir/private_draws.hpp"

#include <algorithm>

namespace fmdp::ir {

DrawSplit split_private_draws(const Model& model, const ExprPool& pool, std::span<const Draw> draws,
                              const std::function<bool(VarId)>& is_wanted) {
  // A variable's owner is the one kept draw that depends on it directly or through private draws.
  constexpr std::size_t nobody = SIZE_MAX;
  constexpr std::size_t several = SIZE_MAX - 1;
  std::vector<std::size_t> owner(model.variables.size(), nobody);
  DrawSplit split{.is_read = std::vector<bool>(owner.size())};
  for (std::size_t i = draws.size(); i-- > 0;) {
    pool.poll(i);
    std::size_t served = owner[index(draws[i].variable)];
    if (served == several || is_wanted(draws[i].variable)) {
      split.kept.push_back(draws[i]);
      served = i;
    } else if (served == nobody) {
      continue;
    } else {
      split.private_draws.push_back(draws[i]);
    }
    for (const VarId parent : pool.scope(draws[i].distribution)) {
      std::size_t& claim = owner[index(parent)];
      claim = claim == nobody || claim == served ? served : several;
      split.is_read[index(parent)] = true;
    }
  }
  std::ranges::reverse(split.kept);
  std::ranges::reverse(split.private_draws);
  return split;
}

}  // namespace fmdp::ir
