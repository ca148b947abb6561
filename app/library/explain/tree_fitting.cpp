#include <algorithm>
#include <tuple>

#include "app/library/explain/family_layout.hpp"

namespace fmdp::app {
namespace {

constexpr std::size_t most_leaves = 12;  // Of all trees together, unless there are many.
constexpr double least_gain = 0.005;

// Removes the tests that change no action. `keeps` says which labels are still worth telling apart.
template <class Keeps>
void prune(DecisionTree& tree, Keeps keeps) {
  for (std::size_t i = tree.nodes.size(); i-- > 0;) {
    DecisionTree::Node& node = tree.nodes[i];
    if (node.is_leaf()) continue;
    const DecisionTree::Node &passed = tree.nodes[node.passed], &failed = tree.nodes[node.passed + 1];
    if (passed.is_leaf() && failed.is_leaf() && passed.label == failed.label && !keeps(passed.label))
      node = {passed.label, node.examples, passed.hits + failed.hits};
  }
}

TreePolicy whole_action_tree(const Decisions& decisions, const ir::Budget& budget) {
  DecisionTree tree = grow_tree(decisions.examples, {most_leaves, least_gain}, budget);
  prune(tree, [](std::uint32_t) { return false; });
  return {{{"", decisions.examples.columns, std::move(tree)}}, decisions.actions};
}

// How often the policy sets each variable.
std::vector<std::size_t> count_uses(const ir::Model& model, const Decisions& decisions) {
  std::vector<std::size_t> uses(model.variables.size());
  for (const std::uint32_t label : decisions.examples.labels) {
    for (const ir::Setting& setting : decisions.actions[label]) ++uses[ir::index(setting.variable)];
  }
  return uses;
}

// Those that the policy ever sets, in declared order.
std::vector<Family> used_families(const ir::Model& model, std::span<const std::size_t> uses) {
  const auto kind = [&](ir::VarId id) {
    const ir::Variable& variable = model.variable(id);
    const GroundName name = GroundName::of(variable.name);
    return std::tuple(name.head, name.arguments.size(), variable.domain.kind, variable.domain.size,
                      variable.domain.lowest, variable.default_value);
  };
  std::vector<Family> families;
  for (std::size_t i = 0; i < model.action_count; ++i) {
    const ir::VarId id = model.action_variable(i);
    if (families.empty() || kind(id) != kind(families.back().back())) families.emplace_back();
    families.back().push_back(id);
  }
  std::erase_if(families, [&](const Family& family) {
    return std::ranges::none_of(family, [&](ir::VarId id) { return uses[ir::index(id)] > 0; });
  });
  return families;
}

// One for each member and decision, or for as many decisions as fit.
Examples family_examples(const ir::Model& model, const TreePolicy::Part& part, const Decisions& decisions,
                         std::size_t most_values) {
  const ir::Variable& first = model.variable(part.members[0].variable);
  Examples examples{part.columns, {}, {}, first.domain.kind == ir::Domain::Kind::integer};
  const std::size_t taken =
      std::min(decisions.examples.size(), most_values / (part.members.size() * part.columns.size() + 1) + 1);
  std::vector<ir::Value> row;
  for (std::size_t decision = 0; decision < taken; ++decision) {
    const ir::Action& action = decisions.actions[decisions.examples.labels[decision]];
    for (std::size_t member = 0; member < part.members.size(); ++member) {
      const auto set = std::ranges::find(action, part.members[member].variable, &ir::Setting::variable);
      member_row(part, member, decisions.examples[decision], row);
      examples.add(row, set == action.end() ? first.default_value : set->value);
    }
  }
  return examples;
}

// Under a limit, a flag that is often wanted may seldom get its turn. So a leaf sets it from this share on.
TreePolicy with_threshold(const ir::Model& model, TreePolicy policy, double threshold) {
  for (TreePolicy::Part& part : policy.parts) {
    const ir::Variable& variable = model.variable(part.members[0].variable);
    const auto idle = static_cast<std::uint32_t>(variable.default_value);
    const bool is_flag = variable.domain.kind == ir::Domain::Kind::boolean;
    for (DecisionTree::Node& node : part.tree.nodes) {
      if (!is_flag || node.label != idle || 1 - node.share() <= threshold) continue;
      node.label = 1 - idle;
      node.hits = node.examples - node.hits;
    }
    const bool ranks = is_flag && limits_actions(model) && model.action_count > 1;
    prune(part.tree, [&](std::uint32_t label) { return ranks && label != idle; });
  }
  return policy;
}

// A test picks a range of many members, which may say more if the most used come first. A reader then needs
// that order, so it must not be too long.
bool can_be_ranked(const Family& family) {
  constexpr std::size_t most = 100;
  return family.size() > Column::most_unordered && family.size() <= most;
}

// The members are ranked by their `uses`, unless that is empty.
TreePolicy family_trees(const ir::Model& model, const Decisions& decisions, std::vector<Family> families,
                        std::span<const std::size_t> uses, const ir::Budget& budget) {
  constexpr std::size_t fewest_leaves = 4, most_values = 1'000'000;
  const Inputs inputs(model);
  const TreeLimits limits{std::max(fewest_leaves, most_leaves / families.size()), least_gain};
  TreePolicy policy;
  for (Family& family : families) {
    const bool is_ranked = !uses.empty() && can_be_ranked(family);
    if (is_ranked)
      std::ranges::stable_sort(family, std::greater(), [&](ir::VarId id) { return uses[ir::index(id)]; });
    TreePolicy::Part part = lay_out_family(model, inputs, family);
    if (is_ranked) {
      Column& member = part.columns.back();
      part.ranking = *member.domain.labels;
      member = {"rank of " + member.name, ir::Domain::integer(1, std::ssize(family))};
    }
    part.tree =
        grow_tree(family_examples(model, part, decisions, most_values / families.size()), limits, budget);
    policy.parts.push_back(std::move(part));
  }
  return policy;
}

// Nothing unless the policy both idles and makes several settings at once.
std::optional<TreePolicy> gated_trees(const ir::Model& model, const Decisions& decisions,
                                      const std::vector<Family>& families, const ir::Budget& budget) {
  constexpr std::size_t gate_leaves = 8;
  Examples acts{decisions.examples.columns};
  Decisions busy{{acts.columns}, decisions.actions};
  std::size_t settings = 0;
  for (std::size_t i = 0; i < decisions.examples.size(); ++i) {
    const std::uint32_t label = decisions.examples.labels[i];
    const std::size_t size = decisions.actions[label].size();
    acts.add(decisions.examples[i], size > 0 ? 1 : 0);
    if (size > 0) busy.examples.add(decisions.examples[i], label);
    settings += size;
  }
  if (busy.examples.size() == acts.size() || settings == busy.examples.size()) return {};
  DecisionTree gate = grow_tree(acts, {gate_leaves, least_gain}, budget);
  prune(gate, [](std::uint32_t) { return false; });
  if (gate.nodes[0].is_leaf()) return {};
  TreePolicy policy = family_trees(model, busy, families, {}, budget);
  policy.gate = {"", acts.columns, std::move(gate)};
  return policy;
}

}  // namespace

std::vector<TreePolicy> fit_trees(const ir::Model& model, const Decisions& decisions,
                                  const ir::Budget& budget) {
  constexpr std::size_t most_families = 12;
  std::vector<TreePolicy> fits{whole_action_tree(decisions, budget)};
  const std::vector<std::size_t> uses = count_uses(model, decisions);
  const std::vector<Family> families = used_families(model, uses);
  if (families.empty() || families.size() > most_families) return fits;
  const bool has_flags = std::ranges::any_of(families, [&](const Family& family) {
    return model.domain(family[0]).kind == ir::Domain::Kind::boolean;
  });
  const auto add = [&](const TreePolicy& trees) {
    for (const double threshold : has_flags ? std::vector{0.5, 0.3, 0.1, 0.02} : std::vector{0.5})
      fits.push_back(with_threshold(model, trees, threshold));
  };
  add(family_trees(model, decisions, families, {}, budget));
  if (std::ranges::any_of(families, can_be_ranked))
    add(family_trees(model, decisions, families, uses, budget));
  if (const std::optional<TreePolicy> gated = gated_trees(model, decisions, families, budget)) add(*gated);
  return fits;
}

}  // namespace fmdp::app
