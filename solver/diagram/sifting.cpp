#include "solver/diagram/sifting.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <unordered_map>

namespace fmdp::solver::dd {
namespace {

// A diagram in which no edge skips a layer. Swapping two layers then touches no other.
class Layers {
 public:
  Layers(const Store& store, Node root, Level first_free, double most_edges) : edges_left_(most_edges) {
    std::vector<Node> nodes{root};
    while (edges_left_ > 0) {
      Level top = leaf_level;
      for (const Node node : nodes) top = std::min(top, store.level(node));
      if (top == leaf_level) return;
      if (top < first_free) ++fixed_;
      Layer& layer = layers_.emplace_back(Layer{top, store.size_of(top)});
      std::unordered_map<Node, std::uint32_t> positions;
      std::vector<Node> below;
      for (const Node node : nodes) {
        for (std::uint32_t value = 0; value < layer.size; ++value) {
          const auto [entry, is_new] = positions.try_emplace(store.branch(node, top, value), below.size());
          if (is_new) below.push_back(entry->first);
          layer.edges.push_back(entry->second);
        }
      }
      constexpr double dearness = 4;  // Of an edge here, beside one that is swapped.
      edges_left_ -= dearness * static_cast<double>(layer.edges.size());
      cost_ += layer.measure();
      nodes = std::move(below);
    }
  }

  double cost() const { return cost_; }

  std::vector<Level> order() const {
    std::vector<Level> levels(layers_.size());
    std::ranges::transform(layers_, levels.begin(), &Layer::level);
    return levels;
  }

  void sift_each(const ir::Budget& budget) {
    std::vector<std::pair<double, Level>> turns;
    for (const Layer& layer : std::span(layers_).subspan(fixed_))
      turns.emplace_back(-layer.cost, layer.level);
    std::ranges::sort(turns);
    for (const auto& turn : turns) {
      budget.check("reordering a decision diagram");
      sift_one(std::ranges::find(layers_, turn.second, &Layer::level) - layers_.begin());
    }
  }

 private:
  struct Layer {
    Level level;
    std::uint32_t size;
    std::vector<std::uint32_t> edges;  // `size` for each node: positions in the next layer.
    double cost = 0;                   // The edges of the nodes that do test the level.

    double measure() {
      cost = 0;
      for (auto first = edges.begin(); first != edges.end(); first += size)
        cost += std::equal(first + 1, first + size, first) ? 0 : size;
      return cost;
    }
  };

  void sift_one(std::size_t at) {
    constexpr double hopeless_growth = 1.3;
    std::size_t best = at;
    double least = cost_;
    const auto move_to = [&](std::size_t place) {
      while (at != place) swap(at < place ? at++ : --at);
    };
    const std::size_t start = at;
    for (const bool downwards : {true, false}) {
      move_to(start);
      while (at != (downwards ? layers_.size() - 1 : fixed_) && cost_ <= hopeless_growth * least &&
             edges_left_ > 0) {
        move_to(downwards ? at + 1 : at - 1);
        if (cost_ < least) std::tie(best, least) = std::pair(at, cost_);
      }
    }
    move_to(best);
  }

  // Swaps a layer with the next.
  void swap(std::size_t at) {
    const Layer &upper = layers_[at], &lower = layers_[at + 1];
    Layer raised{lower.level, lower.size}, lowered{upper.level, upper.size};
    slots_.assign(std::bit_ceil(2 * upper.edges.size() / upper.size * lower.size), UINT32_MAX);
    for (std::size_t first = 0; first < upper.edges.size(); first += upper.size) {
      for (std::uint32_t value = 0; value < lower.size; ++value) {
        for (std::uint32_t i = 0; i < upper.size; ++i)
          lowered.edges.push_back(lower.edges[std::size_t{upper.edges[first + i]} * lower.size + value]);
        raised.edges.push_back(keep_if_new(lowered));
      }
    }
    edges_left_ -= 1.0 * upper.edges.size() * lower.size;
    cost_ += raised.measure() + lowered.measure() - upper.cost - lower.cost;
    layers_[at] = std::move(raised);
    layers_[at + 1] = std::move(lowered);
  }

  // The position of the layer's last node, which is dropped if it repeats another.
  std::uint32_t keep_if_new(Layer& layer) {
    const std::size_t last = layer.edges.size() - layer.size;
    const std::span<const std::uint32_t> edges = std::span(layer.edges).subspan(last);
    std::uint64_t hash = 0;
    for (const std::uint32_t edge : edges) hash = (std::rotl(hash, 23) + edge) * ir::golden_step;
    for (hash = ir::mix(hash);; ++hash) {
      std::uint32_t& slot = slots_[hash & (slots_.size() - 1)];
      if (slot == UINT32_MAX) return slot = last / layer.size;
      if (!std::equal(edges.begin(), edges.end(), &layer.edges[std::size_t{slot} * layer.size])) continue;
      layer.edges.resize(last);
      return slot;
    }
  }

  std::vector<Layer> layers_;
  std::vector<std::uint32_t> slots_;
  std::size_t fixed_ = 0;  // The first layers, which stay.
  double edges_left_;
  double cost_ = 0;
};

}  // namespace

SiftedOrder sift(const Store& store, Node root, Level first_free, double most_edges,
                 const ir::Budget& budget) {
  Layers layers(store, root, first_free, most_edges);
  const double before = layers.cost();
  constexpr double worth_another_round = 0.9;
  for (double last = HUGE_VAL; layers.cost() < worth_another_round * last; layers.sift_each(budget))
    last = layers.cost();
  SiftedOrder sifted{layers.order(), before == 0 ? 1 : layers.cost() / before};
  for (Level level = 0; level < store.levels(); ++level) {
    if (std::ranges::find(sifted.levels, level) != sifted.levels.end()) continue;
    sifted.levels.insert(level == 0 ? sifted.levels.begin() : std::ranges::find(sifted.levels, level - 1) + 1,
                         level);
  }
  return sifted;
}

}  // namespace fmdp::solver::dd
