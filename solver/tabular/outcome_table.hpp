// Turns the distribution over next states into an outcome of a StateGraph, and finds the new states.
#pragma once

#include <functional>
#include <vector>

#include "ir/state_packer.hpp"
#include "solver/dynamics/dynamics.hpp"
#include "solver/presolve/state_merger.hpp"
#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {

class OutcomeTable {
 public:
  // `reserve(n)` is called before n successors are listed, and throws where they are too many.
  OutcomeTable(const ir::Model& model, StateGraph& graph, const ir::Budget& budget,
               std::function<void(double)> reserve, std::span<const Context> contexts = {});

  // The outcome of the action that `dynamics` applied last. What `from` ignores is not drawn.
  std::uint32_t add(Dynamics& dynamics, const StateMerger* from = nullptr);
  std::size_t bytes() const;

 private:
  // Independent draws: the certain ones packed into `fixed_`, and the others listed here.
  struct Open {
    std::uint32_t state;
    ir::Value value;
    double chance;
  };

  void check_budget(std::size_t successor) const;
  void read_independent(const Dynamics& dynamics);
  double count_combinations() const;
  void expand(double chance);
  std::uint32_t add_independent();
  std::uint32_t add_coupled(Dynamics& dynamics, const std::vector<const Dynamics::Draw*>& shared);
  std::uint32_t append_successors();
  std::uint32_t append_chances();

  StateGraph& graph_;
  const ir::Budget& budget_;
  std::function<void(double)> reserve_;
  ir::StatePacker packer_;
  StateMerger merger_;  // Of the successors.
  const StateMerger* from_ = nullptr;
  // A sequence is numbered link by link: the number of the sequence before, and the next item.
  KeyTable supports_;
  KeyTable spreads_;
  KeyTable lists_;     // The fixed values and a support.
  KeyTable outcomes_;  // A list and a spread.
  std::vector<std::uint32_t> successors_of_list_;
  std::vector<std::uint32_t> chances_of_spread_;
  std::vector<std::uint32_t> numbers_of_outcomes_;

  std::vector<std::uint64_t> fixed_;  // With room for a support.
  std::vector<Open> open_;
  std::vector<std::uint64_t> listed_states_;
  std::vector<double> listed_chances_;
};

}  // namespace fmdp::solver
