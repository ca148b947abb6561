#include "app/library/explain/decision_tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <queue>
#include <utility>

namespace fmdp::app {
namespace {

// The impurity of a changing set of labels: the sum of squared errors if they are ordered, or else their
// entropy times their number.
class Impurity {
 public:
  // `n_log_n` has an entry for every count.
  Impurity(const Examples& examples, std::span<const double> n_log_n)
      : is_ordered_(examples.has_ordered_labels),
        n_log_n_(n_log_n),
        counts_(is_ordered_ ? 0 : std::ranges::max(examples.labels) + 1) {}

  void add(std::uint32_t label, int times) {
    size_ += times;
    if (is_ordered_) {
      sum_ += static_cast<double>(times) * label;
      terms_ += static_cast<double>(times) * label * label;
    } else {
      terms_ += n_log_n_[counts_[label] + times] - n_log_n_[counts_[label]];
      counts_[label] += times;
    }
    if (size_ == 0) terms_ = sum_ = 0;  // So rounding does not pile up.
  }
  double value() const { return is_ordered_ ? terms_ - sum_ * sum_ / size_ : n_log_n_[size_] - terms_; }

 private:
  bool is_ordered_;
  std::span<const double> n_log_n_;
  std::vector<int> counts_;
  int size_ = 0;
  double sum_ = 0, terms_ = 0;
};

std::vector<double> n_log_n_up_to(std::size_t most) {
  std::vector<double> table(most + 1);
  for (std::size_t n = 2; n <= most; ++n) table[n] = n * std::log(n);
  return table;
}

class TreeGrower {
 public:
  explicit TreeGrower(const Examples& examples)
      : examples_(examples),
        n_log_n_(n_log_n_up_to(examples.size())),
        passed_(examples, n_log_n_),
        failed_(examples, n_log_n_) {}

  DecisionTree grow(const TreeLimits& limits, const ir::Budget& budget) && {
    Members all(examples_.size());
    std::iota(all.begin(), all.end(), 0);
    const double least_gain = limits.least_gain > 0 ? limits.least_gain * impurity_of(all) : -HUGE_VAL;
    add_node(std::move(all));
    for (std::size_t leaves = 1; leaves < limits.leaves && !open_.empty(); ++leaves) {
      budget.check("fitting a tree");
      const auto [gain, node] = open_.top();
      if (gain < least_gain) break;
      open_.pop();
      split(node);
    }
    return std::move(tree_);
  }

 private:
  using Members = std::vector<std::uint32_t>;
  struct Split {
    DecisionTree::Test test;
    double impurity;
  };

  double impurity_of(const Members& members) {
    for (const std::uint32_t member : members) passed_.add(examples_.labels[member], 1);
    const double impurity = passed_.value();
    for (const std::uint32_t member : members) passed_.add(examples_.labels[member], -1);
    return impurity;
  }

  DecisionTree::Node leaf_for(const Members& members) const {
    std::vector<std::uint32_t> labels;
    labels.reserve(members.size());
    for (const std::uint32_t member : members) labels.push_back(examples_.labels[member]);
    std::ranges::sort(labels);
    DecisionTree::Node leaf{.examples = members.size()};
    for (auto run = labels.begin(); run != labels.end();) {
      const auto end = std::upper_bound(run, labels.end(), *run);
      const auto size = static_cast<std::size_t>(end - run);
      if (examples_.has_ordered_labels ? *run == labels[labels.size() / 2] : size > leaf.hits) {
        leaf.label = *run;
        leaf.hits = size;
      }
      run = end;
    }
    return leaf;
  }

  // The values of an unordered column in the order in which the best test cuts them, if labels are two.
  std::vector<ir::Value> values_by_label(const Members& members, std::size_t column,
                                         std::uint32_t label) const {
    std::vector<ir::Value> order(examples_.columns[column].domain.size);
    std::vector<double> sums(order.size()), counts(order.size());
    for (const std::uint32_t member : members) {
      const ir::Value value = examples_[member][column];
      if (value == any_value) continue;
      const std::uint32_t own = examples_.labels[member];
      sums[value] += examples_.has_ordered_labels ? own : own == label ? 1 : 0;
      ++counts[value];
    }
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {},
                             [&](ir::Value value) { return sums[value] / (counts[value] + 1e-9); });
    return order;
  }

  void try_column(const Members& members, std::size_t column, std::uint32_t label,
                  std::optional<Split>& best) {
    std::vector<ir::Value> order;
    if (!examples_.columns[column].is_ordered()) order = values_by_label(members, column, label);
    // Each has the place of its value in the high half, and its label in the low one.
    keys_.clear();
    for (const std::uint32_t member : members) {
      std::int64_t place = examples_[member][column];
      if (place != any_value && !order.empty()) place = std::ranges::find(order, place) - order.begin();
      keys_.push_back(place * (std::int64_t{1} << 32U) + examples_.labels[member]);
    }
    std::ranges::sort(keys_);
    const auto place_of = [&](std::size_t i) { return static_cast<ir::Value>(keys_[i] >> 32U); };
    const auto label_of = [&](std::size_t i) { return static_cast<std::uint32_t>(keys_[i]); };

    for (std::size_t i = 0; i < keys_.size(); ++i) failed_.add(label_of(i), 1);
    for (std::size_t i = 0; i < keys_.size(); ++i) {
      passed_.add(label_of(i), 1);
      if (place_of(i) == any_value) continue;
      failed_.add(label_of(i), -1);
      if (i + 1 == keys_.size() || place_of(i + 1) == place_of(i)) continue;
      constexpr double rounding = 1e-7;  // Ties go to the earlier column.
      const double impurity = passed_.value() + failed_.value();
      if (best && impurity >= best->impurity - rounding) continue;
      best = {{column, std::midpoint(place_of(i), place_of(i + 1) - 1)}, impurity};
      for (ir::Value place = 0; !order.empty() && place <= best->test.last; ++place)
        best->test.among |= 1U << order[place];
    }
    for (std::size_t i = 0; i < keys_.size(); ++i) {
      passed_.add(label_of(i), -1);
      if (place_of(i) == any_value) failed_.add(label_of(i), -1);
    }
  }

  void add_node(Members members) {
    DecisionTree::Node& node = tree_.nodes.emplace_back(leaf_for(members));
    std::optional<Split> best;
    for (std::size_t column = 0; node.hits < node.examples && column < examples_.columns.size(); ++column)
      try_column(members, column, node.label, best);
    if (best) {
      node.test = best->test;
      node.gain = impurity_of(members) - best->impurity;
      open_.emplace(node.gain, members_.size());
    }
    members_.push_back(best ? std::move(members) : Members());
  }

  void split(std::size_t node) {
    const DecisionTree::Test test = tree_.nodes[node].test;
    Members passed, failed;
    for (const std::uint32_t member : std::exchange(members_[node], {})) {
      const ir::Value value = examples_[member][test.column];
      if (value == any_value || test.passes(value)) passed.push_back(member);
      if (value == any_value || !test.passes(value)) failed.push_back(member);
    }
    tree_.nodes[node].passed = tree_.nodes.size();
    add_node(std::move(passed));
    add_node(std::move(failed));
  }

  const Examples& examples_;
  std::vector<double> n_log_n_;
  Impurity passed_, failed_;  // Empty between uses.
  std::vector<std::int64_t> keys_;
  DecisionTree tree_;
  std::vector<Members> members_;                              // By node, while it may still be split.
  std::priority_queue<std::pair<double, std::size_t>> open_;  // Those nodes, by their gain.
};

}  // namespace

const DecisionTree::Node& DecisionTree::leaf_of(std::span<const ir::Value> row) const {
  const Node* node = nodes.data();
  while (!node->is_leaf()) node = &nodes[node->passed + (node->test.passes(row[node->test.column]) ? 0 : 1)];
  return *node;
}

bool DecisionTree::is_exact() const {
  return std::ranges::all_of(nodes,
                             [](const Node& node) { return !node.is_leaf() || node.hits == node.examples; });
}

DecisionTree grow_tree(const Examples& examples, const TreeLimits& limits, const ir::Budget& budget) {
  return TreeGrower(examples).grow(limits, budget);
}

}  // namespace fmdp::app
