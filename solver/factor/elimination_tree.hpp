// The plan of a variable elimination, as a junction tree. It holds no numbers, so one plan serves many runs.
//
// Under a limit on its tables it is a tree of mini-buckets (Dechter & Rish 2003): a variable may then take
// different values in different nodes, so that a maximum over the tree is an upper bound on the true one.
#pragma once

#include <span>
#include <vector>

#include "solver/factor/ordering.hpp"

namespace fmdp::solver {

class EliminationTree {
 public:
  static constexpr std::size_t no_node = static_cast<std::size_t>(-1);

  struct Node {
    // The separator comes first, and then what the node eliminates. So entry e of the node's table lies over
    // entry e % message_entries of its message.
    std::vector<ir::VarId> variables;
    std::vector<ir::Value> sizes;
    std::size_t separator = 0;  // How many variables it has.
    std::size_t entries = 1;
    std::size_t message_entries = 1;
    std::size_t offset = 0;  // Among all nodes' tables.
    std::size_t message_offset = 0;
    std::size_t parent = no_node;  // None for the root, and for a message over kept variables alone.
    std::vector<std::size_t> children;
    IndexMap to_message;
    IndexMap from_parent;  // From the parent's table to this node's message.
  };

  // Two mini-buckets of one variable, and a few variables on which they ought to agree.
  struct Split {
    std::size_t first = 0;
    std::size_t second = 0;
    ir::Scope scope;
  };

  // Where a factor enters the tree.
  struct Placement {
    std::size_t node = 0;
    std::size_t entries = 1;  // Of the factor.
    IndexMap index_map;
  };

  // No node exceeds `bucket_limit` entries, unless one of the scopes does.
  EliminationTree(std::span<const ir::Scope> scopes, const Sizes& sizes, const Ordering& ordering,
                  double bucket_limit = ir::Budget::unlimited);

  // Children come before their parents. The last node is the root, and has no variables.
  const std::vector<Node>& nodes() const { return nodes_; }
  const std::vector<Split>& splits() const { return splits_; }
  bool exact() const { return splits_.empty(); }
  std::size_t entries() const { return nodes_.back().offset + 1; }
  std::size_t message_entries() const { return nodes_.back().message_offset + 1; }

  // `scope` lies within one of the planned scopes. Unless it is empty, it holds an eliminated variable.
  std::size_t home_of(const ir::Scope& scope) const;
  Placement place(const ir::Scope& scope) const { return place_at(home_of(scope), scope); }
  Placement place_at(std::size_t node, const ir::Scope& scope) const;

 private:
  class Builder;

  std::vector<Node> nodes_;
  std::vector<Split> splits_;
  std::vector<std::size_t> ranks_;                 // Each variable's turn to be eliminated.
  std::vector<std::vector<std::size_t>> buckets_;  // The nodes that eliminate each variable.
};

}  // namespace fmdp::solver
