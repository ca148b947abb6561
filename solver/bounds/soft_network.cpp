#include "solver/bounds/soft_network.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <utility>

#include "ir/vectorise.hpp"

namespace fmdp::solver {
namespace {

using SoftLanes = SoftNetwork::Lanes;
constexpr std::size_t soft_lanes = SoftNetwork::lanes;

// The maths library's exp and log do not vectorise. These err by 1e-11, and no bound rests on them.
[[gnu::always_inline]] inline double exp_of_negative(double x) {
  constexpr double rounder = 0x1.8p52;
  x = x < -50 ? -50 : x;
  const double shifted = x * std::numbers::log2e + rounder;
  const double r = x - (shifted - rounder) * std::numbers::ln2;
  const double r2 = r * r;
  const double high = (1 / 720.0 + r * (1 / 5040.0)) + r2 * (1 / 40320.0 + r * (1 / 362880.0));
  const double sum = (1 + r) + r2 * ((0.5 + r * (1 / 6.0)) + r2 * ((1 / 24.0 + r * (1 / 120.0)) + r2 * high));
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(sum) +
                               (std::bit_cast<std::uint64_t>(shifted) << 52U));
}

[[gnu::always_inline]] inline double log_of_sum(double x) {
  const auto bits = std::bit_cast<std::uint64_t>(x);
  const std::uint64_t exponent = (bits - std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2)) >> 52U;
  const auto mantissa = std::bit_cast<double>(bits - (exponent << 52U));
  const double z = (mantissa - 1) / (mantissa + 1);
  const double s = z * z;
  const double series = 1 + s * (1 / 3.0 + s * (0.2 + s * (1 / 7.0 + s * (1 / 9.0 + s * (1 / 11.0)))));
  const double whole = std::bit_cast<double>(exponent | std::bit_cast<std::uint64_t>(0x1p52)) - 0x1p52;
  return whole * std::numbers::ln2 + 2 * z * series;
}

// Calls `operation` for each lane, as one vector instruction.
template <class Operation>
[[gnu::always_inline]] inline void each_lane(Operation operation) {
#pragma GCC unroll 1
  for (std::size_t l = 0; l < soft_lanes; ++l) operation(l);
}

FMDP_VECTORISED void weigh_group(const GapNetwork::Group& group, const SoftLanes* __restrict parameters,
                                 double coldness, SoftLanes* __restrict values) {
  constexpr double ruled_out = -1e100;  // Finite, so that differences are defined.
  for (std::size_t entry = 0; entry < group.fixed.size(); ++entry) {
    const double fixed = std::max(group.fixed[entry] * coldness, ruled_out);
    SoftLanes sum;
    each_lane([&](std::size_t l) { sum.lane[l] = fixed; });
    for (const GapNetwork::Coefficient term : group.at(entry)) {
      each_lane([&](std::size_t l) { sum.lane[l] += term.value * parameters[term.parameter].lane[l]; });
    }
    values[entry] = sum;
  }
}

FMDP_VECTORISED void gather_inputs(const std::vector<SoftNetwork::Input>& inputs,
                                   const SoftLanes* __restrict values, std::size_t entries,
                                   SoftLanes* __restrict table) {
  for (std::size_t entry = 0; entry < entries; ++entry) {
    SoftLanes sum{};
    for (const SoftNetwork::Input& input : inputs) {
      const SoftLanes& value = values[input.offset + input.positions[entry]];
      each_lane([&](std::size_t l) { sum.lane[l] += value.lane[l]; });
    }
    table[entry] = sum;
  }
}

FMDP_VECTORISED void soften(double* __restrict table, std::size_t length, double* __restrict message,
                            double* __restrict sums, std::size_t width) {
  std::copy_n(table, width, message);
  for (std::size_t row = width; row < length; row += width) {
    for (std::size_t i = 0; i < width; ++i)
      message[i] = table[row + i] > message[i] ? table[row + i] : message[i];
  }
  std::fill_n(sums, width, 0);
  for (std::size_t row = 0; row < length; row += width) {
    for (std::size_t i = 0; i < width; ++i)
      sums[i] += table[row + i] = exp_of_negative(table[row + i] - message[i]);
  }
  for (std::size_t i = 0; i < width; ++i) message[i] += log_of_sum(sums[i]);
  for (std::size_t i = 0; i < width; ++i) sums[i] = 1 / sums[i];
  for (std::size_t row = 0; row < length; row += width) {
    for (std::size_t i = 0; i < width; ++i) table[row + i] *= sums[i];
  }
}

FMDP_VECTORISED void scatter_masses(const EliminationTree::Node& node,
                                    const std::vector<SoftNetwork::Input>& inputs,
                                    const SoftLanes* __restrict table, SoftLanes* __restrict masses) {
  constexpr double least_mass = 1e-100;  // Keeps products clear of the slow subnormal numbers.
  for (std::size_t row = 0; row < node.entries; row += node.message_entries) {
    for (std::size_t i = 0; i < node.message_entries; ++i) {
      SoftLanes mass = masses[node.message_offset + i];
      each_lane([&](std::size_t l) { mass.lane[l] = mass.lane[l] * table[row + i].lane[l] + least_mass; });
      for (const SoftNetwork::Input& input : inputs) {
        SoftLanes& sum = masses[input.offset + input.positions[row + i]];
        each_lane([&](std::size_t l) { sum.lane[l] += mass.lane[l]; });
      }
    }
  }
}

FMDP_VECTORISED void add_moments(const GapNetwork::Group& group, const SoftLanes* __restrict masses,
                                 SoftNetwork::Moments* __restrict moments) {
  for (std::size_t entry = 0; entry < group.fixed.size(); ++entry) {
    for (const GapNetwork::Coefficient term : group.at(entry)) {
      SoftNetwork::Moments& sums = moments[term.parameter];
      each_lane([&](std::size_t l) {
        const double share = term.value * masses[entry].lane[l];
        sums.mean.lane[l] += share;
        sums.square.lane[l] += term.value * share;
      });
    }
  }
}

double* as_numbers(SoftLanes* first) { return reinterpret_cast<double*>(first); }

}  // namespace

SoftNetwork::SoftNetwork(const GapNetwork& network, const ir::Budget& budget)
    : network_(network), inputs_(network.tree().nodes().size()) {
  const EliminationTree& tree = network.tree();
  std::size_t offset = tree.message_entries();
  double positions = 0;
  for (const GapNetwork::Group& group : network.groups()) {
    group_offsets_.push_back(std::exchange(offset, offset + group.fixed.size()));
    positions += static_cast<double>(tree.nodes()[group.placement.node].entries);
  }
  budget.require_memory(static_cast<double>((2 * offset + tree.entries()) * sizeof(Lanes)) + 8 * positions,
                        "a cost network");
  for (std::size_t i = 0; i < group_offsets_.size(); ++i) {
    const EliminationTree::Placement& placement = network.groups()[i].placement;
    inputs_[placement.node].push_back({group_offsets_[i], placement.projection.positions()});
  }
  for (const EliminationTree::Node& node : tree.nodes()) {
    if (node.parent == EliminationTree::no_node) continue;
    inputs_[node.parent].push_back({node.message_offset, node.from_parent.positions()});
  }
  values_.resize(offset);
  masses_.resize(offset);
  tables_.resize(tree.entries());
}

SoftNetwork::Lanes SoftNetwork::evaluate(std::vector<Lanes> parameters, double temperature,
                                         std::vector<Moments>& moments) {
  const std::vector<EliminationTree::Node>& nodes = network_.tree().nodes();
  const std::vector<GapNetwork::Group>& groups = network_.groups();
  for (Lanes& parameter : parameters) {
    for (double& value : parameter.lane) value *= 1 / temperature;
  }
  for (std::size_t i = 0; i < groups.size(); ++i) {
    weigh_group(groups[i], parameters.data(), 1 / temperature, &values_[group_offsets_[i]]);
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const EliminationTree::Node& node = nodes[i];
    gather_inputs(inputs_[i], values_.data(), node.entries, &tables_[node.offset]);
    soften(as_numbers(&tables_[node.offset]), node.entries * lanes, as_numbers(&values_[node.message_offset]),
           as_numbers(masses_.data()), node.message_entries * lanes);
  }
  std::fill_n(as_numbers(masses_.data()), masses_.size() * lanes, 0);
  std::ranges::fill(masses_[nodes.back().message_offset].lane, 1);
  for (std::size_t i = nodes.size(); i-- > 0;) {
    scatter_masses(nodes[i], inputs_[i], &tables_[nodes[i].offset], masses_.data());
  }
  moments.assign(parameters.size(), {});
  for (std::size_t i = 0; i < groups.size(); ++i)
    add_moments(groups[i], &masses_[group_offsets_[i]], moments.data());
  Lanes total = values_[nodes.back().message_offset];
  for (double& value : total.lane) value *= temperature;
  return total;
}

}  // namespace fmdp::solver
