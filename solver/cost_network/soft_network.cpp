#include "solver/cost_network/soft_network.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <utility>

#include "ir/vectorise.hpp"

namespace fmdp::solver {
namespace {

using SoftLanes = SoftNetwork::Lanes;

// Plain loops, since GCC passes a vector type through memory where it is wider than the registers.
[[gnu::always_inline]] inline void add_lanes(SoftLanes& sum, SoftLanes part, double scale = 1) {
  for (std::size_t l = 0; l < SoftNetwork::lanes; ++l) sum.lane[l] += scale * part.lane[l];
}

// The maths library's exp and log do not vectorise. These err by 1e-11, and no bound rests on them.
[[gnu::always_inline]] inline double exp_of_negative(double x) {
  constexpr double rounder = 0x1.8p52;
  constexpr double negligible = -50;  // Its exponential is lost in any sum with 1.
  x = x < negligible ? negligible : x;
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

FMDP_VECTORISED void weigh_group(const BellmanNetwork::Group& group, const SoftLanes* __restrict parameters,
                                 double coldness, SoftLanes* __restrict values) {
  constexpr double ruled_out = -1e100;  // Finite, so that differences are defined.
  for (std::size_t entry = 0; entry < group.fixed.size(); ++entry) {
    SoftLanes sum;
    sum.lane.fill(std::max(group.fixed[entry] * coldness, ruled_out));
    for (const BellmanNetwork::Coefficient& term : group.at(entry))
      add_lanes(sum, parameters[term.parameter], term.value);
    values[entry].lane = sum.lane;
  }
}

// Sets the table to the sum of its inputs, or adds them to it.
FMDP_VECTORISED void gather_inputs(const std::vector<SoftNetwork::Input>& inputs, const SoftLanes* values,
                                   std::size_t entries, SoftLanes* table, bool adds) {
  for (std::size_t entry = 0; entry < entries; ++entry) {
    SoftLanes& sum = table[entry];
    if (!adds) sum = {};
    for (const SoftNetwork::Input& input : inputs)
      add_lanes(sum, values[input.offset + input.positions[entry]]);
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
      SoftLanes mass;
      for (std::size_t l = 0; l < SoftNetwork::lanes; ++l)
        mass.lane[l] = masses[node.message_offset + i].lane[l] * table[row + i].lane[l] + least_mass;
      for (const SoftNetwork::Input& input : inputs)
        add_lanes(masses[input.offset + input.positions[row + i]], mass);
    }
  }
}

FMDP_VECTORISED void pass_masses(const SoftNetwork::Subclique& subclique, SoftLanes* masses) {
  for (std::size_t entry = 0; entry < subclique.entries; ++entry) {
    const SoftLanes mass = masses[subclique.offset + entry];
    for (const SoftNetwork::Input& input : subclique.inputs)
      add_lanes(masses[input.offset + input.positions[entry]], mass);
  }
}

FMDP_VECTORISED void add_moments(const BellmanNetwork::Group& group, const SoftLanes* __restrict masses,
                                 SoftNetwork::Moments* __restrict moments) {
  for (std::size_t entry = 0; entry < group.fixed.size(); ++entry) {
    for (const BellmanNetwork::Coefficient term : group.at(entry)) {
      SoftNetwork::Moments& sums = moments[term.parameter];
      for (std::size_t l = 0; l < SoftNetwork::lanes; ++l) {
        const double share = term.value * masses[entry].lane[l];
        sums.mean.lane[l] += share;
        sums.square.lane[l] += term.value * share;
      }
    }
  }
}

double* as_numbers(SoftLanes* first) { return reinterpret_cast<double*>(first); }

}  // namespace

SoftNetwork::SoftNetwork(const BellmanNetwork& network, const ir::Budget& budget)
    : network_(network), inputs_(network.tree().nodes().size()), subcliques_(inputs_.size()) {
  const EliminationTree& tree = network.tree();
  std::vector<std::vector<Source>> sources(inputs_.size());
  std::size_t offset = tree.message_entries();
  for (const BellmanNetwork::Group& group : network.groups()) {
    sources[group.placement.node].push_back({offset, group.fixed.size(), group.scope});
    group_offsets_.push_back(std::exchange(offset, offset + group.fixed.size()));
  }
  for (const EliminationTree::Node& node : tree.nodes()) {
    if (node.parent == EliminationTree::no_node) continue;
    sources[node.parent].push_back({node.message_offset,
                                    node.message_entries,
                                    {node.variables.begin(), node.variables.begin() + node.separator}});
  }
  budget.require_memory(static_cast<double>(2 * (offset + tree.entries()) * sizeof(Lanes)), "a cost network");
  for (std::size_t node = 0; node < sources.size(); ++node) {
    budget.check("building a cost network");
    connect(node, std::move(sources[node]));
  }
  values_.resize(offset);
  masses_.resize(offset);
  tables_.resize(tree.entries());
}

void SoftNetwork::connect(std::size_t node, std::vector<Source> sources) {
  const EliminationTree::Node& whole = network_.tree().nodes()[node];
  std::ranges::stable_sort(sources, {}, &Source::entries);
  sources.push_back({0, whole.entries, whole.variables});
  std::vector<std::vector<Input>> members(sources.size());
  for (auto source = sources.begin(); source + 1 != sources.end(); ++source) {
    const auto subclique = std::find_if(source + 1, sources.end(), [&](const Source& other) {
      return std::ranges::all_of(source->variables,
                                 [&](ir::VarId id) { return std::ranges::count(other.variables, id) > 0; });
    });
    std::vector<ir::Value> sizes;
    for (const ir::VarId id : subclique->variables)
      sizes.push_back(whole.sizes[std::ranges::find(whole.variables, id) - whole.variables.begin()]);
    members[subclique - sources.begin()].push_back(
        {source->offset, IndexMap(subclique->variables, sizes, source->variables).positions()});
    std::vector<Input>& own = members[source - sources.begin()];
    if (!own.empty()) subcliques_[node].push_back({source->offset, source->entries, std::move(own)});
  }
  inputs_[node] = std::move(members.back());
}

std::array<double, SoftNetwork::lanes> SoftNetwork::evaluate(std::vector<Lanes> parameters,
                                                             double temperature,
                                                             std::vector<Moments>& moments) {
  const std::vector<EliminationTree::Node>& nodes = network_.tree().nodes();
  const std::vector<BellmanNetwork::Group>& groups = network_.groups();
  for (Lanes& parameter : parameters) {
    for (double& number : parameter.lane) number *= 1 / temperature;
  }
  for (std::size_t i = 0; i < groups.size(); ++i) {
    weigh_group(groups[i], parameters.data(), 1 / temperature, &values_[group_offsets_[i]]);
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const EliminationTree::Node& node = nodes[i];
    for (const Subclique& subclique : subcliques_[i])
      gather_inputs(subclique.inputs, values_.data(), subclique.entries, &values_[subclique.offset], true);
    gather_inputs(inputs_[i], values_.data(), node.entries, &tables_[node.offset], false);
    soften(as_numbers(&tables_[node.offset]), node.entries * lanes, as_numbers(&values_[node.message_offset]),
           as_numbers(masses_.data()), node.message_entries * lanes);
  }
  std::fill_n(as_numbers(masses_.data()), masses_.size() * lanes, 0);
  masses_[nodes.back().message_offset].lane.fill(1);
  for (std::size_t i = nodes.size(); i-- > 0;) {
    scatter_masses(nodes[i], inputs_[i], &tables_[nodes[i].offset], masses_.data());
    for (auto subclique = subcliques_[i].rbegin(); subclique != subcliques_[i].rend(); ++subclique)
      pass_masses(*subclique, masses_.data());
  }
  moments.clear();
  moments.resize(parameters.size());
  for (std::size_t i = 0; i < groups.size(); ++i)
    add_moments(groups[i], &masses_[group_offsets_[i]], moments.data());
  std::array<double, lanes> total{};
  for (std::size_t l = 0; l < lanes; ++l)
    total[l] = temperature * values_[nodes.back().message_offset].lane[l];
  return total;
}

}  // namespace fmdp::solver
