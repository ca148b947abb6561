// A cost network with its maximum smoothed: temperature × log Σ exp(value / temperature) over all
// assignments. That is convex in the parameters and has a gradient. Several sets of parameters, one per lane,
// go through the tree together, so that every loop is a vector operation.
#pragma once

#include <array>

#include "solver/cost_network/bellman_network.hpp"

namespace fmdp::solver {

class SoftNetwork {
 public:
  static constexpr std::size_t lanes = 8;  // One cache line.
  struct alignas(64) Lanes {
    std::array<double, lanes> lane;
  };
  // Of the function that a parameter weighs, under the distribution exp(value / temperature).
  struct Moments {
    Lanes mean;
    Lanes square;  // Summed table by table, so only a guide to the curvature.
  };
  // A group's table or a child's message, and where each entry of a node finds it.
  struct Input {
    std::size_t offset = 0;
    std::vector<std::uint32_t> positions;
  };

  // An input that takes in smaller ones, which then need not visit every entry of the node.
  struct Subclique {
    std::size_t offset = 0;
    std::size_t entries = 0;
    std::vector<Input> inputs;
  };

  SoftNetwork(const BellmanNetwork& network, const ir::Budget& budget);

  std::array<double, lanes> evaluate(std::vector<Lanes> parameters, double temperature,
                                     std::vector<Moments>& moments);

 private:
  struct Source {
    std::size_t offset = 0;
    std::size_t entries = 0;
    std::vector<ir::VarId> variables;
  };
  void connect(std::size_t node, std::vector<Source> sources);

  const BellmanNetwork& network_;
  std::vector<std::vector<Input>> inputs_;          // By node.
  std::vector<std::vector<Subclique>> subcliques_;  // By node, smallest first.
  std::vector<std::size_t> group_offsets_;
  std::vector<Lanes> values_;  // Of the messages, and then of the groups.
  std::vector<Lanes> masses_;  // Their probabilities.
  std::vector<Lanes> tables_;  // Of the nodes: each entry's probability, given that of the message.
};

}  // namespace fmdp::solver
