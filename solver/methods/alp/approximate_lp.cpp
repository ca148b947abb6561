#include "solver/methods/alp/approximate_lp.hpp"

#include <algorithm>
#include <cmath>

#include "solver/cost_network/staged_bound.hpp"
#include "solver/numeric/cutting_planes.hpp"
#include "solver/numeric/tree_program.hpp"

namespace fmdp::solver {
namespace {

// Its columns are the weights and then the multipliers.
class ApproximateLp {
 public:
  ApproximateLp(const BellmanNetwork& network, const Coefficients& means, const ir::Objective& objective,
                const ir::Budget& budget)
      : network_(network),
        discount_(objective.discount),
        budget_(budget),
        bound_(network, objective, 1, means),
        costs_(bound_.dimension()) {
    for (std::size_t i = 0; i < network.functions(); ++i)
      costs_[i] = (1 - discount_) * means[first_function + i];
  }

  Minimum solve(LpAlgorithm algorithm) const {
    if (algorithm == LpAlgorithm::cutting_planes) return by_cuts(zero());
    if (algorithm == LpAlgorithm::smoothing) return by_smoothing();
    // Multiplications per interior step: about ten milliseconds, a second, and minutes.
    constexpr double most_cut_columns = 200, work_beside_cuts = 3e7, work_alone = 2e9, work_if_asked = 1e12;
    // Cuts are dense, so they suit few columns; the interior-point method suits small separators.
    const bool few_columns = costs_.size() <= most_cut_columns;
    const double most_work = algorithm == LpAlgorithm::interior_point ? work_if_asked
                             : few_columns                            ? work_beside_cuts
                                                                      : work_alone;
    const std::optional<Minimum> found = from_interior(most_work);
    if (found && (found->status != Minimum::Status::stalled || !few_columns)) return *found;
    return few_columns ? by_cuts(found ? found->point : zero()) : by_smoothing();
  }

  Coefficients weights_at(const std::vector<double>& point) const {
    const double violation = network_.at(bound_.parameters(point, 0)).total();
    Coefficients weights{1, (network_.scale() * violation + network_.offset()) / (1 - discount_)};
    for (std::size_t i = 0; i < network_.functions(); ++i) weights.push_back(network_.scale() * point[i]);
    return weights;
  }

 private:
  std::vector<double> zero() const { return std::vector<double>(costs_.size()); }

  // Where every state has a legal action, V is at least the return of the least reward.
  double floor() const { return -2 * network_.spread() - 1; }

  // Calls `add(column, coefficient)` for the group's entry, and returns its reward.
  template <class Add>
  double read(const BellmanNetwork::Group& group, std::size_t entry, Add add) const {
    const std::size_t functions = network_.functions();
    for (const auto& [parameter, value] : group.at(entry)) {
      if (parameter < functions) {
        add(parameter, discount_ * value);
      } else {
        add(parameter - functions, parameter < 2 * functions ? (discount_ - 1) * value : value);
      }
    }
    return group.fixed[entry];
  }

  Minimum by_cuts(std::vector<double> start) const {
    const CutOracle oracle = [&](const std::vector<double>& point, double /*level*/) {
      const std::vector<std::size_t> entries = network_.at(bound_.parameters(point, 0)).best_entries();
      Cut cut{costs_};
      for (const BellmanNetwork::Group& group : network_.groups()) {
        cut.constant += read(group, group.placement.index_map(entries[group.placement.node]),
                             [&](std::size_t column, double value) { cut.slope[column] += value; });
      }
      return std::vector<Cut>{std::move(cut)};
    };
    return minimise_by_cuts(oracle, std::move(start), floor(), budget_);
  }

  Minimum by_smoothing() const {
    Minimum minimum{Minimum::Status::stalled, zero()};
    // Some seconds, and enough evaluations to settle.
    constexpr double work = 2e9, fewest = 200, most = 5000;
    const double evaluations = std::clamp(work / bound_.evaluation_work(), fewest, most);
    const std::optional<double> mean =
        bound_.tighten(minimum.point, StagedBound::hot, static_cast<int>(evaluations), budget_);
    if (!mean || budget_.expired()) minimum.status = Minimum::Status::out_of_time;
    if (mean && ((1 - discount_) * *mean - network_.offset()) / network_.scale() < floor()) {
      minimum.status = Minimum::Status::below_floor;
    }
    return minimum;
  }

  // Nothing where a step would take more than `most_work` multiplications.
  std::optional<Minimum> from_interior(double most_work) const {
    const EliminationTree& tree = network_.tree();
    double least_work = 0;
    for (const EliminationTree::Node& node : tree.nodes())
      least_work += std::pow(node.message_entries, 3) / 6;
    constexpr double bytes_per_item = 400;  // For the rows, and the vectors of the method.
    if (least_work + network_.size() > most_work || bytes_per_item * network_.size() > budget_.bytes_left())
      return {};
    const TreeProgram program = factored_program();
    if (budget_.expired()) return Minimum{Minimum::Status::out_of_time, zero()};
    TreeCholesky cholesky(program);
    if (cholesky.work() > most_work || cholesky.bytes() > budget_.bytes_left() / 2) return {};
    // No reward is positive, so it is enough that each message exceeds the sum of its children's.
    std::vector<double> start(program.objective.size());
    double* messages = &start[costs_.size()];
    for (const EliminationTree::Node& node : tree.nodes()) {
      constexpr double slack = 3;  // A start well inside, in units of the widest reward.
      double level = slack;
      for (const std::size_t child : node.children) level += messages[tree.nodes()[child].message_offset];
      std::fill_n(messages + node.message_offset, node.message_entries, level);
    }
    Minimum minimum = minimise_from_interior(program, cholesky, std::move(start), floor(), budget_);
    minimum.point.resize(costs_.size());
    return minimum;
  }

  // Each entry of a node's message is at least each entry of its table that lies over it. Entries that no
  // legal action passes through get no row.
  TreeProgram factored_program() const {
    const EliminationTree& tree = network_.tree();
    Elimination legal = network_.at(std::vector<double>(network_.parameters()));
    legal.calibrate();
    std::vector<std::vector<const BellmanNetwork::Group*>> groups(tree.nodes().size());
    for (const BellmanNetwork::Group& group : network_.groups())
      groups[group.placement.node].push_back(&group);
    TreeProgram program{costs_};
    program.objective.resize(costs_.size() + tree.message_entries());
    program.objective.back() = 1;
    std::vector<std::size_t> ends(program.objective.size());  // One past each column's latest coefficient.
    const auto subtract = [&](std::size_t column, double value) {
      if (ends[column] <= program.starts.back()) {
        program.columns.push_back(static_cast<std::uint32_t>(column));
        program.values.push_back(0);
        ends[column] = program.values.size();
      }
      program.values[ends[column] - 1] -= value;
    };
    for (std::size_t i = 0; i < groups.size() && !budget_.expired(); ++i) {
      const EliminationTree::Node& node = tree.nodes()[i];
      const std::size_t first_row = program.lows.size();
      for (std::size_t entry = 0; entry < node.entries; ++entry) {
        if (legal.belief(i)[entry] == impossible) continue;
        subtract(costs_.size() + node.message_offset + entry % node.message_entries, -1);
        for (const std::size_t below : node.children) {
          const EliminationTree::Node& child = tree.nodes()[below];
          subtract(costs_.size() + child.message_offset + child.from_parent(entry), 1);
        }
        double& low = program.lows.emplace_back();
        for (const BellmanNetwork::Group* group : groups[i])
          low += read(*group, group->placement.index_map(entry), subtract);
        program.starts.push_back(program.values.size());
      }
      program.blocks.push_back({first_row, program.lows.size(), node.children});
    }
    return program;
  }

  const BellmanNetwork& network_;
  double discount_;
  const ir::Budget& budget_;
  StagedBound bound_;
  std::vector<double> costs_;
};

}  // namespace

LpSolution solve_approximate_lp(const BellmanNetwork& network, const Coefficients& means,
                                const ir::Objective& objective, LpAlgorithm algorithm,
                                const ir::Budget& budget) {
  const ApproximateLp program(network, means, objective, budget);
  const Minimum minimum = program.solve(algorithm);
  return {program.weights_at(minimum.point), minimum.status};
}

}  // namespace fmdp::solver
