// What the arcs of a StateGraph decide, whatever their chances and rewards: where a policy can stay for ever,
// and what it can be sure to reach. Choices go by their positions in the graph.
#pragma once

#include <vector>

#include "solver/numeric/strong_components.hpp"
#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {

using ChoiceSet = std::vector<bool>;
using StateSet = std::vector<bool>;
using Decisions = std::vector<std::uint32_t>;  // A choice for each state.
constexpr std::uint32_t no_choice = UINT32_MAX;

// The largest sets of states within which some choices can stay for ever, and go from any to any other.
struct EndComponents {
  std::vector<std::uint32_t> of_state;  // A number from `members.size()` on where it is in none.
  Groups members;
  ChoiceSet inner;  // Those that stay.
};

class GraphStructure {
 public:
  GraphStructure(const StateGraph& graph, const ir::Budget& budget);

  const StateGraph& graph() const { return graph_; }
  std::size_t states() const { return graph_.states.size(); }
  std::uint32_t owner(std::uint32_t choice) const { return owners_[choice]; }
  ChoiceSet all_choices() const { return ChoiceSet(owners_.size(), true); }
  bool has_choice(std::uint32_t state, const ChoiceSet& allowed) const;

  EndComponents end_components(ChoiceSet allowed) const;
  // For the other states, a choice that may bring them nearer to the targets, and the likelier the better.
  Decisions towards(const StateSet& targets, const ChoiceSet& allowed) const;
  // Drops the choices that risk a state without one.
  void avoid_dead_ends(ChoiceSet& allowed) const { drop_risks(allowed, false); }
  // Drops those after which no policy is sure to reach the targets, which have choices that stay among them.
  void keep_sure(const StateSet& targets, ChoiceSet& allowed) const;
  StateSet reachable(const ChoiceSet& allowed) const;

 private:
  struct Arrival {
    std::uint32_t outcome;
    float chance;
  };

  std::span<const Arrival> arrivals_at(std::uint32_t state) const {
    return {arrivals_.data() + first_arrival_[state], arrivals_.data() + first_arrival_[state + 1]};
  }
  bool is_self_loop(std::uint32_t choice) const;
  void drop_risks(ChoiceSet& allowed, bool but_self_loops) const;
  std::vector<std::uint32_t> components_under(const ChoiceSet& allowed) const;

  const StateGraph& graph_;
  ir::Budget budget_;
  std::vector<std::uint32_t> owners_;  // By choice.
  Groups users_;                       // The choices of each outcome.
  std::vector<std::size_t> first_arrival_;
  std::vector<Arrival> arrivals_;
};

}  // namespace fmdp::solver
