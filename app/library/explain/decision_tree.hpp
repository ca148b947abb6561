// Classification and regression trees (Breiman and others 1984), grown where a test gains most.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "ir/budget.hpp"
#include "ir/variable.hpp"

namespace fmdp::app {

// Something that a tree may test.
struct Column {
  std::string name;
  ir::Domain domain;
  bool is_percent = false;
  // Where it is set, value v stands for the numbers from starts[v] to just below starts[v + 1].
  std::vector<std::int64_t> starts;

  static constexpr ir::Value most_unordered = 12;  // A longer list is no easier to read than a range.
  // Otherwise a test may pick any of its values.
  bool is_ordered() const {
    return domain.kind != ir::Domain::Kind::enumeration || domain.has_real_labels ||
           domain.size > most_unordered;
  }
  std::string label(ir::Value value) const { return domain.label(value) + (is_percent ? "%" : ""); }
};

// The example stands for every value of the column.
constexpr ir::Value any_value = -1;

struct Examples {
  std::vector<Column> columns;
  std::vector<ir::Value> values;  // Example after example.
  std::vector<std::uint32_t> labels;
  bool has_ordered_labels = false;  // A near miss is then better than a far one.

  std::size_t size() const { return labels.size(); }
  std::span<const ir::Value> operator[](std::size_t example) const {
    return std::span(values).subspan(example * columns.size(), columns.size());
  }
  void add(std::span<const ir::Value> row, std::uint32_t label) {
    values.insert(values.end(), row.begin(), row.end());
    labels.push_back(label);
  }
};

struct DecisionTree {
  struct Test {
    std::size_t column = 0;
    ir::Value last = 0;       // Of an ordered column, the highest value that passes.
    std::uint32_t among = 0;  // Of any other, a bit for each value that passes.

    bool passes(ir::Value value) const { return among != 0 ? (among >> value & 1U) != 0 : value <= last; }
  };
  struct Node {
    std::uint32_t label = 0;             // The most common, or the median of ordered ones.
    std::size_t examples = 0, hits = 0;  // That come here, and that have the label.
    std::size_t passed = 0;              // Its first child, which the other follows; 0 for a leaf.
    Test test;
    double gain = 0;  // How much impurity the test removes.

    bool is_leaf() const { return passed == 0; }
    double share() const { return static_cast<double>(hits) / static_cast<double>(examples); }
  };
  std::vector<Node> nodes;  // The root first, and children after their parent.

  const Node& leaf_of(std::span<const ir::Value> row) const;
  // Whether every example has the label of its leaf.
  bool is_exact() const;
};

struct TreeLimits {
  std::size_t leaves = 0;
  double least_gain = 0;  // Of a test, as a share of the impurity of all examples.
};

// There must be an example.
DecisionTree grow_tree(const Examples& examples, const TreeLimits& limits, const ir::Budget& budget = {});

}  // namespace fmdp::app
