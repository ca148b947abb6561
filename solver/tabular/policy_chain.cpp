#include "solver/tabular/policy_chain.hpp"

#include <algorithm>
#include <cmath>

#include "solver/core/limits.hpp"
#include "solver/numeric/sparse_system.hpp"
#include "solver/numeric/strong_components.hpp"

namespace fmdp::solver {

void PolicyChain::end_row(double reward, bool takes_time) {
  constexpr double bytes_per_arc = 40;  // With its equations.
  if (rows() % rows_per_check == 0) budget_.check("evaluating a policy");
  if (rows() % (cheap_per_check / 16) == 1)
    budget_.require_memory(bytes_per_arc * static_cast<double>(heads_.size()), "evaluating a policy");
  first_.push_back(heads_.size());
  rewards_.push_back(reward);
  takes_time_.push_back(takes_time);
}

// Many states may share a long outcome, which only the first of them lists.
void PolicyChain::add_step(double reward, std::uint32_t outcome, std::span<const std::uint32_t> row_of) {
  constexpr std::size_t longest_repeated = 8;
  if (graph_.outcomes[outcome].count > longest_repeated) {
    const auto [first, is_new] = row_with_.try_emplace(outcome, rows());
    if (!is_new) return add_link(first->second, reward - rewards_[first->second]);
  }
  for (const std::uint32_t next : graph_.successors_of(outcome)) heads_.push_back(row_of[next]);
  std::ranges::copy(graph_.chances_of(outcome), std::back_inserter(chances_));
  end_row(reward, true);
}

void PolicyChain::add_link(std::uint32_t row, double reward) {
  heads_.push_back(row);
  chances_.push_back(1);
  end_row(reward, false);
}

void PolicyChain::add_end(double reward) { end_row(reward, false); }

// A component at a time, from the ends back. The diagonal is the sum of the other chances, as 1 − p would
// lose the digits of a rare move.
bool PolicyChain::solve(const std::vector<double>& rewards, std::vector<double>& values) const {
  const std::vector<std::uint32_t> component = strong_components(
      rows(), [&](std::uint32_t row) { return heads_of(row); }, budget_);
  const Groups members(component, std::ranges::max(component) + 1);
  std::vector<std::uint32_t> position(rows());
  for (std::size_t number = 0; number < members.size(); ++number) {
    const std::span<const std::uint32_t> own = members[number];
    for (std::uint32_t i = 0; i < own.size(); ++i) position[own[i]] = i;
    SparseSystem system;
    std::vector<double> found;
    bool is_left = false;
    for (const std::uint32_t row : own) {
      double right = rewards[row], moving = heads_of(row).empty() ? 1 : 0;
      is_left = is_left || moving > 0;
      for (std::size_t arc = first_[row]; arc < first_[row + 1]; ++arc) {
        const std::uint32_t head = heads_[arc];
        if (head == row) continue;
        moving += chances_[arc];
        is_left = is_left || component[head] != number;
        component[head] == number ? system.add(position[head], -chances_[arc])
                                  : void(right += chances_[arc] * values[head]);
      }
      if (own.size() == 1) {
        values[row] = right / moving;
        break;
      }
      system.add(position[row], moving);
      system.end_row(right);
      found.push_back(values[row]);
    }
    if (!is_left) return false;
    if (own.size() == 1) continue;
    system.solve(found, budget_);
    for (std::size_t i = 0; i < own.size(); ++i) values[own[i]] = found[i];
  }
  return true;
}

// The mean of the next row's value, less the row's own.
double PolicyChain::surplus(std::size_t row, const std::vector<double>& values) const {
  double sum = heads_of(row).empty() ? -values[row] : 0;
  for (std::size_t arc = first_[row]; arc < first_[row + 1]; ++arc)
    sum += chances_[arc] * (values[heads_[arc]] - values[row]);
  return sum;
}

// Each row on the way may lose the largest residual, and `visits` bounds how many there are.
std::vector<double> PolicyChain::least_totals(std::vector<double> values, double rounding) const {
  std::vector<double> visits(rows());
  solve(std::vector<double>(rows(), 1), visits);
  double loss = 0, least_fall = HUGE_VAL, largest = 0;
  for (std::size_t row = 0; row < rows(); ++row) {
    loss = std::max(loss, -rewards_[row] - surplus(row, values));
    least_fall = std::min(least_fall, std::isfinite(visits[row]) ? -surplus(row, visits) : 0);
    largest = std::max(largest, std::abs(values[row]) + std::abs(rewards_[row]));
  }
  least_fall -= rounding * std::ranges::max(visits);
  for (std::size_t row = 0; row < rows(); ++row)
    values[row] =
        least_fall > 0 ? values[row] - (loss + rounding * largest) * visits[row] / least_fall : -HUGE_VAL;
  return values;
}

void PolicyChain::relative_values(double leak, std::vector<double>& values) const {
  SparseSystem system;
  for (std::uint32_t row = 0; row < rows(); ++row) {
    const double lost = takes_time_[row] ? leak : 0;
    double moving = lost;
    for (std::size_t arc = first_[row]; arc < first_[row + 1]; ++arc) {
      if (heads_[arc] == row) continue;
      moving += (1 - lost) * chances_[arc];
      system.add(heads_[arc], (lost - 1) * chances_[arc]);
    }
    system.add(row, moving);
    if (takes_time_[row]) system.add(0, 1);
    system.end_row(rewards_[row]);
  }
  system.solve(values, budget_);
}

}  // namespace fmdp::solver
