// How many steps it takes to raise or lower each expression of the model, if chance always obliged and
// nothing achieved were ever lost: the additive heuristic of Bonet and Geffner (2001).
#pragma once

#include <array>

#include "ir/incremental_evaluator.hpp"
#include "solver/methods/sampled/workbench.hpp"

namespace fmdp::solver {

// Each copy serves one thread.
class RelaxedCosts {
 public:
  // Twice a node to raise it above its value under the default action, and one more to lower it.
  using Aim = std::uint32_t;
  // A function of one state variable with its expectation in the next state, or an action with its
  // precondition. An aim for the first kind is a fact.
  struct Link {
    std::uint32_t node, cause;
    ir::VarId variable;
    std::optional<ir::Value> value;      // That the function tests for, unless it is the variable itself.
    std::array<bool, 2> is_fleeting{};   // Whether chance alone can undo raising it, and lowering it.
    std::vector<std::uint32_t> parents;  // The other boolean state variables that its cause reads.
  };
  struct Goal {
    std::uint32_t node;  // Of a reward term.
    bool lasts;          // It pays in every step, since it reads no action.
  };
  static constexpr double fleeting_cost = 20;     // A plan that counts on such a fact may mend it for ever.
  static constexpr double least_progress = 0.01;  // With less, a fact would outweigh all else.

  RelaxedCosts(const Workbench& bench, const ir::Budget& budget);

  void set_state(const ir::State& state);
  const std::vector<Goal>& goals() const { return graph_->goals; }
  double value(std::uint32_t node) const { return values_.at_node(node); }
  double highest(std::uint32_t node) const { return values_.tape().ranges[node].high; }
  double cost(Aim aim) const { return costs_[aim]; }
  const Link* fact(Aim aim) const;  // Null if it is none.
  // The aims for links that the cheapest way to an aim rests on, without going through any.
  std::vector<Aim> supporters(Aim root);
  // How far a fact moves in one try, in expectation, once these hold. For a boolean, that is a chance.
  double progress(Aim fact, const std::vector<Aim>& given);

 private:
  struct Graph {
    std::vector<Link> links;
    std::vector<std::uint32_t> link_of;             // By node.
    std::vector<std::vector<std::uint32_t>> users;  // By node, through links too.
    std::vector<Goal> goals;
  };

  template <class Offer>
  void each_way(Aim aim, Offer offer);
  void propagate();

  const ir::Model* model_;
  ir::IncrementalEvaluator<double> values_;
  std::shared_ptr<const Graph> graph_;
  std::vector<double> costs_;  // By aim.
  std::vector<char> stale_;    // By node.
  std::vector<Aim> needs_;
};

}  // namespace fmdp::solver
