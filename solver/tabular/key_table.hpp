// Numbers keys of a few machine words in order of arrival. Millions of states are stored this way, so it
// keeps the keys in one array, and probes openly.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "ir/budget.hpp"
#include "ir/random.hpp"
#include "solver/core/limits.hpp"

namespace fmdp::solver {

template <class Item>
std::size_t bytes_of(const std::vector<Item>& items) {
  return sizeof(Item) * items.capacity();
}

class KeyTable {
 public:
  // Growing takes seconds once it is large, and throws if the budget runs out meanwhile.
  KeyTable(std::size_t words, const ir::Budget& budget) : budget_(budget), words_(words), slots_(2, empty) {}

  std::size_t size() const { return size_; }
  std::size_t bytes() const { return bytes_of(keys_) + bytes_of(slots_); }
  std::span<const std::uint64_t> key(std::size_t id) const { return {keys_.data() + id * words_, words_}; }

  // The key's number, and whether it is new.
  std::pair<std::uint32_t, bool> insert(const std::uint64_t* key) {
    if (2 * size_ >= slots_.size()) grow();
    std::uint32_t& slot = slots_[slot_of(key)];
    if (slot != empty) return {slot, false};
    keys_.insert(keys_.end(), key, key + words_);
    return {slot = size_++, true};
  }

  std::optional<std::uint32_t> find(const std::uint64_t* key) const {
    const std::uint32_t slot = slots_[slot_of(key)];
    return slot == empty ? std::nullopt : std::optional(slot);
  }

 private:
  static constexpr std::uint32_t empty = UINT32_MAX;

  std::size_t home_of(const std::uint64_t* key) const {
    std::uint64_t hash = 0;
    for (std::size_t i = 0; i < words_; ++i) hash = ir::mix(hash + key[i] + 1);
    return hash & (slots_.size() - 1);
  }

  std::size_t slot_of(const std::uint64_t* key) const {
    for (std::size_t at = home_of(key);; at = (at + 1) & (slots_.size() - 1)) {
      if (slots_[at] == empty) return at;
      const std::uint64_t* stored = keys_.data() + slots_[at] * words_;
      std::size_t same = 0;
      while (same < words_ && stored[same] == key[same]) ++same;
      if (same == words_) return at;
    }
  }

  void grow() {
    slots_.assign(2 * slots_.size(), empty);
    for (std::uint32_t id = 0; id < size_; ++id) {
      if ((id + 1) % cheap_per_check == 0) budget_.check("listing the reachable states");
      std::size_t at = home_of(key(id).data());
      while (slots_[at] != empty) at = (at + 1) & (slots_.size() - 1);
      slots_[at] = id;
    }
  }

  ir::Budget budget_;
  std::size_t words_;
  std::uint32_t size_ = 0;
  std::vector<std::uint64_t> keys_;
  std::vector<std::uint32_t> slots_;
};

}  // namespace fmdp::solver
