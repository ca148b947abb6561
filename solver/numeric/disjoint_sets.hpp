// Union-find.
#pragma once

#include <map>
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

  // The members by set, each in the order given.
  template <class Item>
  std::vector<std::vector<Item>> groups(const std::vector<Item>& members) {
    std::map<std::size_t, std::vector<Item>> by_leader;
    for (const Item member : members) by_leader[leader(static_cast<std::size_t>(member))].push_back(member);
    std::vector<std::vector<Item>> found;
    found.reserve(by_leader.size());
    for (auto& [first, group] : by_leader) found.push_back(std::move(group));
    return found;
  }

 private:
  std::vector<std::size_t> leaders_;
};

}  // namespace fmdp::solver
