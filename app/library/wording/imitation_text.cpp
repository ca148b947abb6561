#include "app/library/wording/imitation_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/library/wording/numbers.hpp"
#include "app/library/wording/ranges.hpp"
#include "app/library/wording/returns_text.hpp"

namespace fmdp::app {
namespace {

class PartWording {
 public:
  PartWording(const ir::Model& model, const TreePolicy& policy, const TreePolicy::Part& part,
              PolicyText& text)
      : model_(model), policy_(policy), part_(part), text_(text) {
    for (const Column& column : part.columns) ranges_.push_back(ValueRange::whole(column));
  }

  void write() {
    std::size_t depth = 0;
    if (is_gate()) {
      text_.rows.push_back({"whether to act", "", depth++});
    } else if (part_.members.size() > 1 || policy_.parts.size() > 1) {
      text_.rows.push_back({(part_.members.size() > 1 ? "for each " : "for ") + part_.name, "", depth++});
    }
    const DecisionTree::Node& root = part_.tree.nodes[0];
    if (root.is_leaf()) return text_.rows.push_back({"always", outcome(root), depth});
    add_branches(root, depth);
  }

 private:
  bool is_gate() const { return policy_.gate && &part_ == &*policy_.gate; }

  // Tests of one column in a row are one choice among several ranges.
  void add_branches(const DecisionTree::Node& node, std::size_t depth) {
    const std::size_t column = node.test.column;
    const ValueRange before = ranges_[column];
    for (const bool passes : {true, false}) {
      const DecisionTree::Node& child = part_.tree.nodes[node.passed + (passes ? 0 : 1)];
      ranges_[column] = before.narrowed(node.test, passes);
      const bool goes_on = !child.is_leaf() && child.test.column == column;
      if (!goes_on) {
        text_.rows.push_back({range_text(part_.columns[column], ranges_[column]),
                              child.is_leaf() ? outcome(child) : "", depth});
      }
      if (!child.is_leaf()) add_branches(child, goes_on ? depth : depth + 1);
    }
    ranges_[column] = before;
  }

  std::string outcome(const DecisionTree::Node& leaf) const {
    std::string action;
    if (is_gate()) {
      action = leaf.label == 0 ? ir::describe_action(model_, {}) : "act as below";
    } else if (part_.members.empty()) {
      action = ir::describe_action(model_, policy_.actions[leaf.label]);
    } else if (const ir::Domain& domain = model_.domain(part_.members[0].variable);
               domain.kind == ir::Domain::Kind::boolean) {
      action = (leaf.label == 0 ? "not " : "") + part_.name;
    } else {
      action = part_.name + " = " + domain.label(static_cast<ir::Value>(leaf.label));
    }
    return fmt::format("{}  ({})", action, share_text(leaf.share()));
  }

  const ir::Model& model_;
  const TreePolicy& policy_;
  const TreePolicy::Part& part_;
  PolicyText& text_;
  std::vector<ValueRange> ranges_;  // By column, on the way to the node in hand.
};

std::string earnings_text(const ir::Model& model, const Imitation& imitation) {
  if (imitation.episodes == 0) return "What it earns is unknown: it met a dead end, or the time ran out.";
  const ReturnWords words(model);
  const Comparison policy{.mean = imitation.policy_earns.mean,
                          .gain = imitation.gain.mean,
                          .gain_standard_error = imitation.gain.standard_error};
  return fmt::format(
      "Its mean {} in {} is {} ± {:.2g}, against the policy's {} ± {:.2g}.\nThat is {} the policy.",
      words.noun(), counted(imitation.episodes, "episode"), words.amount(imitation.earns.mean),
      imitation.earns.standard_error, figure(words.shown(policy.mean)), imitation.policy_earns.standard_error,
      words.standing(policy));
}

}  // namespace

PolicyText word_imitation(const ir::Model& model, const Imitation& imitation) {
  PolicyText text{.introduction = fmt::format(
                      "A small tree that imitates the policy takes the same action in {} of {}.\n{}",
                      share_text(imitation.agreement), counted(imitation.decisions, "sampled decision"),
                      earnings_text(model, imitation)),
                  .rows_are = PolicyText::Rows::branches,
                  .conclusion = "In brackets: how often the policy does that there."};
  if (imitation.trees.gate) PartWording(model, imitation.trees, *imitation.trees.gate, text).write();
  for (const TreePolicy::Part& part : imitation.trees.parts)
    PartWording(model, imitation.trees, part, text).write();
  for (const TreePolicy::Part& part : imitation.trees.parts) {
    const auto tests_rank = [&](const DecisionTree::Node& node) {
      return !node.is_leaf() && node.test.column + 1 == part.columns.size();
    };
    if (!part.ranking.empty() && std::ranges::any_of(part.tree.nodes, tests_rank))
      text.conclusion +=
          fmt::format("\nThe ranks of {}, from 1: {}.", part.name, fmt::join(part.ranking, ", "));
  }
  if (imitation.trees.parts[0].members.empty() ? !model.constraints.empty() : limits_actions(model))
    text.conclusion +=
        "\nWhere that would be illegal, the tree does what it may of it, the highest share first.";
  return text;
}

bool needs_imitation(const PolicyData& policy, const PolicyText& own) {
  constexpr std::size_t most_readable = 40;
  // The baselines and the modeller's own rules say it all.
  if (solver::traits_of(policy.policy).reads == solver::PolicyTraits::Reads::known_variables) return false;
  if (!own.grid.empty()) return false;
  return policy.ir().hides_state || own.rows_are == PolicyText::Rows::terms || own.is_abridged ||
         own.rows.size() + own.omitted > most_readable;
}

}  // namespace fmdp::app
