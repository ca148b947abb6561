// The Markov chain of one policy on a StateGraph, and its linear equations.
#pragma once

#include <unordered_map>
#include <vector>

#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {

class PolicyChain {
 public:
  PolicyChain(const StateGraph& graph, const ir::Budget& budget) : graph_(graph), budget_(budget) {}

  // Each adds the next row. `row_of` maps the graph's states to rows.
  void add_step(double reward, std::uint32_t outcome, std::span<const std::uint32_t> row_of);
  void add_link(std::uint32_t row, double reward = 0);  // It takes no time.
  void add_end(double reward);

  // The total reward until an end, from the guess in `values`. False if some rows never come to one.
  bool total(std::vector<double>& values) const { return solve(rewards_, values); }
  // For each row, a number that its true total is not below, where `values` are near them.
  std::vector<double> least_totals(std::vector<double> values, double rounding) const;

  // Where no row is an end: the values under a discount of 1 − `leak`, less a constant that makes the first
  // about the reward per step. So they stay small, however small the leak.
  void relative_values(double leak, std::vector<double>& values) const;

 private:
  std::size_t rows() const { return rewards_.size(); }
  std::span<const std::uint32_t> heads_of(std::size_t row) const {
    return {heads_.data() + first_[row], heads_.data() + first_[row + 1]};
  }
  void end_row(double reward, bool takes_time);
  bool solve(const std::vector<double>& rewards, std::vector<double>& values) const;
  double surplus(std::size_t row, const std::vector<double>& values) const;

  const StateGraph& graph_;
  const ir::Budget& budget_;
  std::vector<std::size_t> first_{0};
  std::vector<std::uint32_t> heads_;
  std::vector<double> chances_, rewards_;
  std::vector<bool> takes_time_;
  std::unordered_map<std::uint32_t, std::uint32_t> row_with_;  // By outcome.
};

}  // namespace fmdp::solver
