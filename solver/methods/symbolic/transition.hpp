// A step of the DBN on decision diagrams. No level stands for a next state. Instead a function of the next
// state and the list of CPDs are walked from the top together, and the list is split on each level that it
// reads as the walk comes to it. So all the actions and contexts that leave the same list share the rest.
#pragma once

#include "solver/diagram/operations.hpp"
#include "solver/tabular/key_table.hpp"

namespace fmdp::solver {

// The distribution of a level as a chain: each value, if no earlier one was drawn, is drawn at its odds.
struct Chain {
  struct Link {
    std::uint32_t value;
    dd::Node odds;
  };
  dd::Level level = 0;
  std::vector<Link> links;  // The last one's odds are `always`.
};

// `chances` has an entry for each value.
Chain chain_of(dd::Store& store, dd::Level level, std::span<const dd::Node> chances);

class Transition {
 public:
  // `next` has the state levels, in order. `shared` has the draws that others read, the earliest first.
  Transition(dd::Store& store, std::vector<Chain> next, std::vector<Chain> shared);

  // They must be frozen before the first use.
  std::vector<dd::Node*> roots();

  // E[function(next state)], over states and actions. With `blend`, see dd::mix.
  dd::Node expect(dd::Node function, const dd::Blend& blend = nullptr);
  // The states that can follow a set of states and actions.
  dd::Node image(dd::Node set);
  // The set in which each shared draw has a value that has a chance.
  dd::Node possible_draws();

 private:
  using List = std::uint32_t;  // The position of its first cell. Equal lists are one.
  static constexpr List empty = 0;
  struct Cell {
    dd::Level level = dd::leaf_level;
    Chain::Link link{};
    List rest = empty;
    List later = empty;              // From the next level on.
    dd::Level top = dd::leaf_level;  // The first that any cell from here on reads.
    std::uint32_t branches = 0;      // Where the lists for the values of `top` start, once they are known.
  };

  List prepend(dd::Level level, Chain::Link link, List rest);
  List list_for(const std::vector<bool>& levels);
  // The list where a level has that value. It reads no earlier level.
  List branch(List list, dd::Level top, std::uint32_t value);
  dd::Node mix(dd::Node odds, dd::Node a, dd::Node b);
  dd::Node expect(dd::Node function, List list);
  dd::Node image(dd::Node set, List list);

  dd::Store& store_;
  std::vector<Chain> next_, shared_;
  KeyTable numbers_{2, ir::Budget()};
  std::vector<Cell> cells_;
  std::vector<List> branches_{empty};
  std::vector<List> stack_;
  dd::Operation operation_{};
  const dd::Blend* blend_ = nullptr;
};

}  // namespace fmdp::solver
