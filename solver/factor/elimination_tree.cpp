#include "solver/factor/elimination_tree.hpp"

#include <algorithm>
#include <numeric>

namespace fmdp::solver {

class EliminationTree::Builder {
 public:
  Builder(EliminationTree& tree, const Sizes& sizes, std::size_t turns, double limit)
      : tree_(tree), sizes_(sizes), limit_(limit), waiting_(turns) {}

  void build(std::span<const ir::Scope> scopes, const Ordering& ordering) {
    for (const ir::Scope& scope : scopes) send({scope, no_node});
    for (std::size_t turn = 0; turn < waiting_.size(); ++turn) {
      const ir::VarId variable = ordering.variables[turn];
      std::vector<Bucket> buckets = partition(std::move(waiting_[turn]));
      for (std::size_t i = 1; i < buckets.size(); ++i) link(buckets, i, variable);
      for (Bucket& bucket : buckets) {
        tree_.buckets_[ir::index(variable)].push_back(drafts_.size());
        add_node(std::move(bucket), variable);
      }
    }
    drafts_.emplace_back();
    finish_component();
    compact();
  }

 private:
  struct Input {
    ir::Scope scope;
    std::size_t sender = no_node;  // None for a factor.
  };
  struct Bucket {
    ir::Scope scope;
    std::vector<std::size_t> senders;
  };
  struct Draft {
    Node node;
    std::size_t merged_into = no_node;
  };

  std::size_t rank(ir::VarId variable) const { return tree_.ranks_[ir::index(variable)]; }

  void send(Input input) {
    std::size_t turn = waiting_.size();
    for (const ir::VarId variable : input.scope) turn = std::min(turn, rank(variable));
    if (turn < waiting_.size()) waiting_[turn].push_back(std::move(input));
  }

  // Large inputs first, each into the bucket that it enlarges least.
  std::vector<Bucket> partition(std::vector<Input> inputs) const {
    std::stable_sort(inputs.begin(), inputs.end(),
                     [](const Input& a, const Input& b) { return a.scope.size() > b.scope.size(); });
    std::vector<Bucket> buckets;
    for (const Input& input : inputs) {
      std::size_t best = buckets.size();
      double least_growth = ir::Budget::unlimited;
      for (std::size_t i = 0; i < buckets.size(); ++i) {
        const double before = count_entries(buckets[i].scope, sizes_);
        const double after = count_entries(scope_union(buckets[i].scope, input.scope), sizes_);
        if (after > std::max(limit_, before) || after / before >= least_growth) continue;
        best = i;
        least_growth = after / before;
      }
      if (best == buckets.size()) buckets.emplace_back();
      buckets[best].scope = scope_union(buckets[best].scope, input.scope);
      if (input.sender != no_node) buckets[best].senders.push_back(input.sender);
    }
    return buckets;
  }

  // Ties a bucket to the earlier one with which it shares most.
  void link(const std::vector<Bucket>& buckets, std::size_t later, ir::VarId variable) {
    constexpr double largest_agreement = 4;  // Each entry costs a multiplier.
    Split best;
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      ir::Scope shared{variable};
      for (const ir::VarId other : buckets[later].scope) {
        if (!scope_contains(buckets[earlier].scope, {other})) continue;
        ir::Scope grown = scope_union(shared, {other});
        if (count_entries(grown, sizes_) <= largest_agreement) shared = std::move(grown);
      }
      if (shared.size() > best.scope.size())
        best = {drafts_.size() + earlier, drafts_.size() + later, shared};
    }
    tree_.splits_.push_back(std::move(best));
  }

  void add_node(Bucket bucket, ir::VarId variable) {
    Node node;
    node.variables = bucket.scope;
    std::sort(node.variables.begin(), node.variables.end(),
              [&](ir::VarId a, ir::VarId b) { return rank(a) > rank(b); });
    node.separator = bucket.scope.size() - 1;
    node.children = std::move(bucket.senders);
    absorb_spanning_child(node);
    drafts_.push_back({std::move(node)});
    std::erase(bucket.scope, variable);
    if (bucket.scope.empty()) finish_component();
    send({std::move(bucket.scope), drafts_.size() - 1});
  }

  // A child whose message spans the whole node can eliminate this variable too, which saves a table.
  void absorb_spanning_child(Node& node) {
    const auto spanning = std::find_if(node.children.begin(), node.children.end(), [&](std::size_t child) {
      return drafts_[child].node.separator == node.variables.size();
    });
    if (spanning == node.children.end()) return;
    Draft& child = drafts_[*spanning];
    child.merged_into = drafts_.size();
    node.children.erase(spanning);
    node.children.insert(node.children.end(), child.node.children.begin(), child.node.children.end());
    node.variables = std::move(child.node.variables);
  }

  // Independent components are chained, each passing a number to the next.
  void finish_component() {
    if (last_component_ != no_node) drafts_.back().node.children.push_back(last_component_);
    last_component_ = drafts_.size() - 1;
  }

  void compact() {
    std::vector<std::size_t> renumbered(drafts_.size());
    for (std::size_t i = 0; i < drafts_.size(); ++i) {
      if (drafts_[i].merged_into != no_node) continue;
      renumbered[i] = tree_.nodes_.size();
      for (std::size_t& child : drafts_[i].node.children) child = renumbered[child];
      lay_out(std::move(drafts_[i].node));
    }
    for (std::size_t i = drafts_.size(); i-- > 0;) {
      if (drafts_[i].merged_into != no_node) renumbered[i] = renumbered[drafts_[i].merged_into];
    }
    for (auto& bucket : tree_.buckets_) {
      for (std::size_t& node : bucket) node = renumbered[node];
    }
    for (Split& split : tree_.splits_) {
      split.first = renumbered[split.first];
      split.second = renumbered[split.second];
    }
  }

  void lay_out(Node node) {
    std::vector<Node>& nodes = tree_.nodes_;
    const auto separator_of = [](const Node& of) { return std::span(of.variables).first(of.separator); };
    for (const ir::VarId variable : node.variables) node.sizes.push_back(sizes_[ir::index(variable)]);
    node.entries = static_cast<std::size_t>(count_entries(node.variables, sizes_));
    node.message_entries = static_cast<std::size_t>(count_entries(separator_of(node), sizes_));
    node.to_message = IndexMap(node.variables, node.sizes, separator_of(node));
    if (!nodes.empty()) {
      node.offset = nodes.back().offset + nodes.back().entries;
      node.message_offset = nodes.back().message_offset + nodes.back().message_entries;
    }
    for (const std::size_t child : node.children) {
      nodes[child].parent = nodes.size();
      nodes[child].from_parent = IndexMap(node.variables, node.sizes, separator_of(nodes[child]));
    }
    nodes.push_back(std::move(node));
  }

  EliminationTree& tree_;
  const Sizes& sizes_;
  double limit_;
  std::vector<std::vector<Input>> waiting_;  // By turn.
  std::vector<Draft> drafts_;
  std::size_t last_component_ = no_node;
};

EliminationTree::EliminationTree(std::span<const ir::Scope> scopes, const Sizes& sizes,
                                 const Ordering& ordering, double bucket_limit)
    : ranks_(sizes.size()), buckets_(sizes.size()) {
  const std::size_t turns = ordering.variables.size();
  std::iota(ranks_.begin(), ranks_.end(), turns);
  for (std::size_t turn = 0; turn < turns; ++turn) ranks_[ir::index(ordering.variables[turn])] = turn;
  Builder(*this, sizes, turns, bucket_limit).build(scopes, ordering);
}

std::size_t EliminationTree::home_of(const ir::Scope& scope) const {
  if (scope.empty()) return nodes_.size() - 1;
  const ir::VarId first = *std::min_element(scope.begin(), scope.end(), [&](ir::VarId a, ir::VarId b) {
    return ranks_[ir::index(a)] < ranks_[ir::index(b)];
  });
  for (const std::size_t node : buckets_[ir::index(first)]) {
    const auto& held = nodes_[node].variables;
    const auto is_held = [&](ir::VarId id) { return std::find(held.begin(), held.end(), id) != held.end(); };
    if (std::all_of(scope.begin(), scope.end(), is_held)) return node;
  }
  throw ir::Error(ir::Fault::internal, "unplanned-scope", "a factor has no place in its elimination tree");
}

EliminationTree::Placement EliminationTree::place_at(std::size_t node, const ir::Scope& scope) const {
  const Node& home = nodes_[node];
  IndexMap index_map(home.variables, home.sizes, scope);
  const std::size_t entries = index_map(home.entries - 1) + 1;
  return {node, entries, std::move(index_map)};
}

}  // namespace fmdp::solver
