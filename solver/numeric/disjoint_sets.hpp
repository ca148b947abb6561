// Union-find.
#pragma once

#include <numeric>
#include <vector>

namespace fmdp::solver {

class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : leaders_(size) { std::iota(leaders_.begin(), leaders_.end(), 0); }

  void join(std::size_t a, std::size_t b) { leaders_[leader(a)] = leader(b); }
  std::size_t leader(std::size_t item) {
    while (leaders_[item] != item) item = leaders_[item] = leaders_[leaders_[item]];
    return item;
  }

 private:
  std::vector<std::size_t> leaders_;
};

}  // namespace fmdp::solver
