#include "solver/presolve/selectors.hpp"

#include <algorithm>
#include <map>

#include "ir/evaluate.hpp"
#include "solver/factor/algebra.hpp"

namespace fmdp::solver {
namespace {

class ChoiceTree {
 public:
  // The leaves from `first` to `middle` lie under `then`, and the rest up to `end` under `else`.
  struct Test {
    ir::ExprId condition;
    std::size_t first, middle, end;
    auto operator<=>(const Test&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
  };

  ChoiceTree(const ir::Model& model, ir::ExprId root) : model_(model) { descend(root, {}); }

  bool needs_selector() const {
    constexpr double widest_path = 1 << 12;
    return nodes.size() <= most_tests && path_entries_ > widest_path;
  }

  std::vector<Test> tests;
  std::vector<ir::ExprId> nodes, leaves;

 private:
  static constexpr std::size_t most_tests = 255;

  void descend(ir::ExprId node, const ir::Scope& above) {
    const ir::ExprPool& pool = model_.pool;
    if (pool.op(node) != ir::Op::choose || nodes.size() > most_tests) return leaves.push_back(node);
    const std::span<const ir::ExprId> parts = pool.operands(node);
    const ir::Scope path = scope_union(above, pool.scope(parts[0]));
    if (!path.empty() && model_.is_drawn(path.back())) return leaves.push_back(node);
    path_entries_ = std::max(path_entries_, ir::table_size(model_, path));
    nodes.push_back(node);
    const std::size_t first = leaves.size();
    descend(parts[1], path);
    const std::size_t middle = leaves.size();
    descend(parts[2], path);
    tests.push_back({parts[0], first, middle, leaves.size()});
  }

  const ir::Model& model_;
  double path_entries_ = 0;
};

ir::ExprId add_selector(ir::Model& model, const ChoiceTree& tree, std::vector<ir::Term>& links) {
  ir::ExprPool& pool = model.pool;
  const ir::Domain domain = ir::Domain::integer(0, std::ssize(tree.leaves) - 1);
  const ir::ExprId leaf = pool.variable(ir::var_id(model.variables.size()), domain);
  model.variables.push_back({"", ir::Role::action, domain});
  const auto is_outside = [&](double first, double end) {
    return pool.make(ir::Op::any, {pool.make(ir::Op::less, {leaf, pool.constant(first)}),
                                   pool.make(ir::Op::less_equal, {pool.constant(end), leaf})});
  };
  for (const auto& [condition, first, middle, end] : tree.tests)
    links.push_back({pool.choose(condition, is_outside(middle, end), is_outside(first, middle))});
  return leaf;
}

}  // namespace

ir::Replacements add_selectors(ir::Model& model, std::vector<ir::Term>& links, const ir::Budget& budget) {
  ir::ExprPool& pool = model.pool;
  const std::vector<ir::ExprId> nodes = pool.reachable(model.cpds_and_rewards());
  std::vector<bool> is_inside(pool.size());
  std::map<std::vector<ChoiceTree::Test>, ir::ExprId> selectors;  // Trees of one shape share theirs.
  ir::Replacements choices;
  for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
    if (pool.op(*node) != ir::Op::choose || is_inside[ir::index(*node)]) continue;
    budget.check("looking for deep trees");
    const ChoiceTree tree(model, *node);
    for (const ir::ExprId inner : tree.nodes) is_inside[ir::index(inner)] = true;
    if (!tree.needs_selector()) continue;
    const auto [entry, is_new] = selectors.try_emplace(tree.tests);
    if (is_new) entry->second = add_selector(model, tree, links);
    ir::ExprId& choice = choices[*node] = tree.leaves.back();
    for (std::size_t leaf = tree.leaves.size() - 1; leaf-- > 0;)
      choice = pool.choose(pool.equal(entry->second, pool.constant(static_cast<double>(leaf))),
                           tree.leaves[leaf], choice);
  }
  return choices;
}

}  // namespace fmdp::solver
