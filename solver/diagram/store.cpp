#include "solver/diagram/store.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fmdp::solver::dd {
namespace {

constexpr std::size_t fewest_slots = 1 << 10;
constexpr std::size_t slots_per_entry = 4;  // Of the cache. A larger one misses the processor's more often.
constexpr Level moved_level = UINT32_MAX - 1;  // While collecting: the next word says where the node went.

}  // namespace

ir::Error too_large() {
  return {ir::Fault::limit, "diagram-too-large",
          "the model's decision diagrams are too large; raise --memory-limit, or use --method auto"};
}

Store::Store(std::vector<std::uint32_t> sizes, double most_bytes, const ir::Budget& budget)
    : sizes_(std::move(sizes)),
      most_bytes_(most_bytes),
      budget_(budget),
      slots_(fewest_slots),
      cache_(fewest_slots / slots_per_entry) {
  for (const double value : {0.0, HUGE_VAL, -HUGE_VAL}) leaf(value);
  frozen_ = words_.size();
}

std::uint32_t Store::hash_of(Level top, const std::uint32_t* words, std::uint32_t count) {
  std::uint64_t hash = top;
  for (std::uint32_t i = 0; i < count; ++i) hash = (std::rotl(hash, 23) + words[i]) * ir::golden_step;
  return static_cast<std::uint32_t>(ir::mix(hash));
}

Node Store::intern(Level top, const std::uint32_t* words, std::uint32_t count) {
  const std::uint32_t hash = hash_of(top, words, count);
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = hash & mask;
  for (; slots_[at].node != UINT32_MAX; at = (at + 1) & mask) {
    if (slots_[at].hash != hash) continue;
    const std::uint32_t* stored = &words_[slots_[at].node];
    if (stored[0] == top && stored[1] == words[0] && std::equal(words + 1, words + count, stored + 2))
      return Node{slots_[at].node};
  }
  if (words_.size() + count >= words_.capacity()) {
    const std::size_t capacity = 2 * (words_.size() + count);
    make_room(capacity, slots_.size());
    words_.reserve(capacity);
  }
  const Slot slot{hash, static_cast<std::uint32_t>(words_.size())};
  if (2 * nodes_ >= slots_.size()) {
    grow_tables();
    insert(slot);
  } else {
    slots_[at] = slot;
  }
  ++nodes_;
  words_.push_back(top);
  for (std::uint32_t i = 0; i < count; ++i) words_.push_back(words[i]);
  return Node{slot.node};
}

bool Store::has_room(std::size_t words, std::size_t slots, std::size_t entries) const {
  constexpr double while_growing = 1.5;  // The old array is held beside the new one.
  const std::size_t bytes = words * sizeof(std::uint32_t) + slots * sizeof(Slot) + entries * sizeof(Entry);
  return while_growing * static_cast<double>(bytes) <= most_bytes_ && words <= INT32_MAX;
}

void Store::make_room(std::size_t words, std::size_t slots) const {
  if (!has_room(words, slots, std::max(cache_.size(), slots / slots_per_entry))) throw too_large();
}

// An operation may meet far more pairs of nodes than it makes nodes, and takes exponential time if the cache
// forgets them.
void Store::review() {
  constexpr std::size_t most_steps_per_entry = 8;
  budget_.check("computing with decision diagrams");
  while (steps_ > most_steps_per_entry * cache_.size() &&
         has_room(words_.capacity(), slots_.size(), 2 * cache_.size()))
    grow_cache();
}

void Store::charge(double bytes) {
  most_bytes_ -= bytes;
  make_room(words_.capacity(), slots_.size());
}

void Store::insert(Slot slot) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = slot.hash & mask;
  while (slots_[at].node != UINT32_MAX) at = (at + 1) & mask;
  slots_[at] = slot;
}

void Store::grow_tables() {
  make_room(words_.capacity(), 2 * slots_.size());
  for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
    if (slot.node != UINT32_MAX) insert(slot);
  }
  if (cache_.size() < slots_.size() / slots_per_entry) grow_cache();
}

// An entry belongs in one of the two halves, and does no harm in the other.
void Store::grow_cache() {
  const std::size_t half = cache_.size();
  cache_.resize(2 * half);
  std::copy_n(cache_.begin(), half, cache_.begin() + static_cast<std::ptrdiff_t>(half));
}

Node Store::evacuate(Node node, std::vector<std::uint32_t>& kept) {
  if (index(node) < frozen_) return node;
  std::uint32_t* words = &words_[index(node)];
  if (words[0] == moved_level) return Node{words[1]};
  const std::uint32_t count = word_count(words[0]);
  for (std::uint32_t i = 1; words[0] != leaf_level && i <= count; ++i)
    words[i] = index(evacuate(Node{words[i]}, kept));
  const auto moved = static_cast<std::uint32_t>(frozen_ + kept.size());
  kept.insert(kept.end(), words, words + 1 + count);
  words[0] = moved_level;
  return Node{words[1] = moved};
}

void Store::collect(std::span<Node* const> roots) {
  std::vector<std::uint32_t> kept;
  for (Node* root : roots) *root = evacuate(*root, kept);
  words_.resize(frozen_);
  words_.insert(words_.end(), kept.begin(), kept.end());
  pending_.clear();
  // The next work is likely to be as large as the last.
  const std::size_t slots = std::max(fewest_slots, std::bit_ceil(2 * nodes_));
  slots_.assign(slots, {});
  cache_.assign(slots / slots_per_entry, {});
  nodes_ = steps_ = 0;
  for (std::uint32_t at = 0; at < words_.size(); at += 1 + word_count(words_[at]), ++nodes_)
    insert({hash_of(words_[at], &words_[at + 1], word_count(words_[at])), at});
}

void Store::freeze(std::span<Node* const> roots) {
  collect(roots);
  frozen_ = words_.size();
}

}  // namespace fmdp::solver::dd
