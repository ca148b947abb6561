// Small trees that imitate a policy, and how they are played.
#pragma once

#include "app/library/explain/decisions.hpp"
#include "solver/belief/action_menu.hpp"

namespace fmdp::app {

// Either one tree whose leaves are whole actions, or a tree for each family of action variables. That of
// `fill(i)` is asked once for each i, and may test `stock(i)` and i itself.
struct TreePolicy {
  struct Member {
    ir::VarId variable{};
    std::vector<std::size_t>
        inputs;  // By column. In a family of several, a last column is the member itself.
  };
  struct Part {
    std::string name;  // Of a family, as in "fill(i)".
    std::vector<Column> columns;
    DecisionTree tree;  // A label is a value of the member, or without members a position in `actions`.
    std::vector<Member> members;
    std::vector<std::string> ranking;  // Their arguments, where the last column is their place in this order.
  };
  std::vector<Part> parts;
  std::vector<ir::Action> actions;
  // Where it is set and its leaf is 0, nothing is done. So actions that share a cost can come together.
  std::optional<Part> gate;
};

// A few ways to imitate the decisions, the simplest first.
std::vector<TreePolicy> fit_trees(const ir::Model& model, const Decisions& decisions,
                                  const ir::Budget& budget);

// Whether some joint action is illegal in some state, as far as a glance tells.
bool limits_actions(const ir::Model& model);

class TreeChooser {
 public:
  TreeChooser(const ir::Model& model, const TreePolicy& policy, const ir::Budget& budget)
      : model_(model), policy_(policy), menu_(model, 0, budget) {}

  // Where the leaves' settings are illegal together, it takes them one at a time, the surest first. An
  // integer that would be illegal moves towards its default, and any other setting is left out. If that fails
  // too, it does as DefaultPolicy does. Of `state`, only the known variables matter.
  ir::Action choose(std::span<const ir::Value> inputs, const ir::State& state);

 private:
  const ir::Model& model_;
  const TreePolicy& policy_;
  solver::ActionMenu menu_;
  std::vector<ir::Value> row_;
};

// Sets what `simulate` needs to play the trees. Both must outlive the options' use.
void play_trees(const ir::Model& model, const TreePolicy& policy, solver::SimulationOptions& options);

// What the tree for that member reads.
void member_row(const TreePolicy::Part& part, std::size_t member, std::span<const ir::Value> inputs,
                std::vector<ir::Value>& row);

}  // namespace fmdp::app
