// Any value functions V_0, V_1, ..., with V_H = 0, bound the return of every policy, since the sum
// telescopes:
//
//   return ≤ E V_0(start) + Σ_t γ^t max over states and actions of (R + γ P V_{t+1} − V_t).
//
// The right side is convex in their weights. With one V for all steps, its minimum is the approximate LP's.
// Per step and in the long run, only the maximum of R + P V − V is left.
#pragma once

#include <optional>

#include "solver/cost_network/soft_network.hpp"
#include "solver/numeric/lbfgs.hpp"

namespace fmdp::solver {

// One step, or a run of steps that share a value function.
struct Stage {
  double steps = 0;                 // Discounted: Σ γ^t over them.
  std::size_t current = 0;          // The position of its value function.
  std::optional<std::size_t> next;  // None in the last step of a horizon.
};

// The first and the last steps get a stage each, and those between share one. A horizon takes at least two.
std::vector<Stage> plan_stages(const ir::Objective& objective, std::size_t most_stages);

class StagedBound {
 public:
  // The weights of each value function, and then the multipliers of each stage, in the network's units.
  using Point = std::vector<double>;

  // How hot to start from a point of zeros, and from one that was good for a cheaper network: the share of
  // the rewards' spread that smoothing may add.
  static constexpr double hot = 0.4;
  static constexpr double warm = 0.16;

  // `start_means` holds the mean of each basis column at the start.
  StagedBound(const BellmanNetwork& network, const ir::Objective& objective, std::size_t most_stages,
              const Coefficients& start_means);

  std::size_t value_functions() const { return stages_.back().current + 1; }
  std::size_t dimension() const { return multipliers_start_ + stages_.size() * network_.multipliers(); }
  double evaluation_work() const;  // Of the smoothed bound, in vector operations.

  // The network's parameters in a stage.
  std::vector<double> parameters(const Point& point, std::size_t stage) const;
  // In the model's units, with an allowance for rounding.
  double prove(const Point& point, const ir::Budget& budget) const;

  // Descends the smoothed bound while it cools from `heat`. Returns the best bound that was proved, and
  // leaves its point.
  std::optional<double> tighten(Point& point, double heat, int most_evaluations,
                                const ir::Budget& budget) const;

 private:
  // A parameter is `factor` times one coordinate of the point, less another where there is one.
  struct Link {
    std::size_t parameter = 0;
    std::size_t position = 0;
    double factor = 1;
    std::optional<std::size_t> less;

    double value(const Point& point) const { return factor * point[position] - (less ? point[*less] : 0); }
    void add_to(Derivatives& derivatives, double gradient, double curvature) const;
  };

  template <class Visit>
  void each_link(std::size_t stage, Visit visit) const;

  void smooth(SoftNetwork& soft, const Point& point, double temperature, Derivatives& derivatives) const;

  const BellmanNetwork& network_;
  std::vector<Stage> stages_;
  double discount_;
  std::vector<double> start_means_;  // By function.
  std::size_t multipliers_start_;
  double total_steps_ = 0;
};

}  // namespace fmdp::solver
