// The graph of a heuristic search from the start. Each node holds an upper bound on a state's return, which
// expanding it and backing up can only lower.
#pragma once

#include "solver/tabular/outcome_table.hpp"

namespace fmdp::solver {

class SearchGraph {
 public:
  virtual ~SearchGraph() = default;

  std::size_t size() const { return nodes_.size(); }
  double bound() const { return expectation(branches_[0]); }

 protected:
  struct Node {
    double upper;
    std::uint32_t state, step;
    std::uint32_t first_branch = 0, branch_count = 0, visits = 0;
    bool is_solved = false;  // Nothing below it can lower it.
  };
  struct Branch {
    double reward;
    double upper;  // As it was last computed.
    std::uint32_t outcome, first_child, action;
  };

  // Throws Fault::limit for a model with too many actions, and later for a step with too many outcomes.
  SearchGraph(const ir::Model& model, const StepProgram& step, const ir::Scope& idle_actions,
              const ir::Budget& budget);
  // Comes first.
  void add_start(const StepProgram& start);

  // The node for a state of `graph_` after so many steps. It adds one to `nodes_` if there is none yet.
  virtual std::uint32_t node_of(std::uint32_t state, std::uint32_t step) = 0;

  const ir::State& unpacked(std::uint32_t state);
  // Adds a branch for each legal action that `is_wanted` and no other dominates.
  void expand(std::uint32_t node, const std::function<bool(const ir::Action&)>& is_wanted = nullptr);
  // Returns the best branch. Only one that looks best is brought up to date.
  const Branch& back_up(std::uint32_t node);
  std::span<const std::uint32_t> children_of(const Branch& branch) const {
    return std::span(children_).subspan(branch.first_child, graph_.outcomes[branch.outcome].count);
  }
  std::size_t bytes() const;

  const ir::Model& model_;
  const ir::Budget& budget_;
  ir::StatePacker packer_;
  StateGraph graph_;
  std::vector<Node> nodes_;
  std::vector<Branch> branches_;  // The first leads to the start.

 private:
  void add_branch(double reward, std::uint32_t outcome, std::uint32_t action, std::uint32_t step);
  double expectation(const Branch& branch) const;

  OutcomeTable outcomes_;
  Dynamics dynamics_;
  std::vector<std::uint32_t> children_;
  ir::State state_;
};

}  // namespace fmdp::solver
