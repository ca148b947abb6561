#include "solver/regions/soft_region.hpp"

#include <algorithm>
#include <cmath>

#include "ir/vectorise.hpp"
#include "solver/regions/region_values.hpp"

namespace fmdp::solver {
namespace {

static_assert(Schedule::lanes == FloatLanes::size);

std::size_t batches_of(std::size_t count) { return (count + FloatLanes::size - 1) / FloatLanes::size; }

template <class Item>
void make_room(std::vector<Item>& items, std::size_t size) {
  if (items.size() < size) items.resize(size);
}

FMDP_VECTORISED void price_edges(const Region& region, const RegionGraph::Bill& bill, float coldness,
                                 const FloatLanes* __restrict prices, FloatLanes* __restrict shares,
                                 float* __restrict earnings) {
  const std::size_t edges = region.edge_count();
  const std::uint32_t *first_row = bill.first_row.data(), *rows = bill.rows.data();
  for (std::size_t edge = 0; edge < edges; ++edge) {
    const std::uint32_t first = region.first_choice[edge], end = region.first_choice[edge + 1];
    FloatLanes best;
    best.lane -= HUGE_VALF;
    for (std::uint32_t choice = first; choice < end; ++choice) {
      FloatLanes sum;
      sum.lane += static_cast<float>(region.choices[choice].reward * coldness);
      for (std::uint32_t i = first_row[choice]; i < first_row[choice + 1]; ++i)
        sum.lane += prices[rows[i]].lane;
      shares[choice].lane = sum.lane;
      best.raise_to(sum);
    }
    if (end - first == 1) {
      shares[first].lane = FloatLanes::Floats{} + 1;
    } else {
      FloatLanes total;
      for (std::uint32_t choice = first; choice < end; ++choice) {
        shares[choice].lane -= best.lane;
        shares[choice].exponentiate();
        total.lane += shares[choice].lane;
      }
      const FloatLanes::Floats inverse = 1 / total.lane;
      for (std::uint32_t choice = first; choice < end; ++choice) shares[choice].lane *= inverse;
      total.take_logarithm();
      best.lane += total.lane;
    }
    for (std::size_t l = 0; l < FloatLanes::size; ++l) earnings[l * edges + edge] = best.lane[l];
  }
}

FMDP_VECTORISED void charge_rows(const Region& region, const RegionGraph::Bill& bill,
                                 const FloatLanes* __restrict shares, const float* __restrict flows,
                                 FloatLanes* __restrict masses) {
  const std::size_t edges = region.edge_count();
  const std::uint32_t *first_row = bill.first_row.data(), *rows = bill.rows.data();
  for (std::size_t edge = 0; edge < edges; ++edge) {
    FloatLanes flow;
    for (std::size_t l = 0; l < FloatLanes::size; ++l) flow.lane[l] = flows[l * edges + edge];
    constexpr float least_flow = 1e-20F;  // Keeps products clear of the slow subnormal numbers.
    flow.lane += least_flow;
    for (std::uint32_t choice = region.first_choice[edge]; choice < region.first_choice[edge + 1]; ++choice) {
      const FloatLanes::Floats mass = flow.lane * shares[choice].lane;
      for (std::uint32_t i = first_row[choice]; i < first_row[choice + 1]; ++i) masses[rows[i]].lane += mass;
    }
  }
}

FMDP_VECTORISED void back_up_softly(const Region& region, std::size_t states, double discount,
                                    const float* __restrict earnings, double* __restrict values,
                                    double* __restrict best, FloatLanes* policy, FloatLanes* totals) {
  const std::uint32_t* first = region.first_edge.data();
  const Slot* targets = region.targets.data();
  float *odds = as_floats(policy), *sums = as_floats(totals);
  for (std::size_t state = 0; state < states; ++state) {
    double most = -HUGE_VAL;
    for (std::uint32_t edge = first[state]; edge < first[state + 1]; ++edge) {
      const double value = earnings[edge] + discount * values[targets[edge]];
      most = value > most ? value : most;
    }
    for (std::uint32_t edge = first[state]; edge < first[state + 1]; ++edge)
      odds[edge] = static_cast<float>(earnings[edge] + discount * values[targets[edge]] - most);
    best[state] = most;
  }
  for (std::size_t i = 0; i < batches_of(first[states]); ++i) policy[i].exponentiate();
  for (std::size_t state = 0; state < states; ++state) {
    float sum = 0;
    for (std::uint32_t edge = first[state]; edge < first[state + 1]; ++edge) sum += odds[edge];
    sums[state] = sum;
  }
  for (std::size_t state = 0; state < states; state += FloatLanes::size) {
    FloatLanes logarithm = totals[state / FloatLanes::size];
    logarithm.take_logarithm();
    for (std::size_t l = 0; l < std::min(FloatLanes::size, states - state); ++l)
      values[1 + state + l] = best[state + l] + logarithm.lane[l];
  }
}

constexpr double least_mass = 1e-12;

// Moves the mass of the first chance nodes on to the states.
void spread_mass(const Region& region, std::size_t nodes, double* masses) {
  const ChanceGraph& graph = region.chance;
  for (std::size_t node = nodes; node-- > 0;) {
    const double mass = std::exchange(masses[1 + region.state_count() + node], 0);
    if (mass < least_mass) continue;
    for (std::uint32_t arc = graph.first_arc[node]; arc < graph.first_arc[node + 1]; ++arc)
      masses[graph.heads[arc]] += mass * graph.chances[arc];
  }
}

}  // namespace

void SoftRegion::add_masses(const RegionGraph& graph, std::size_t region, float coldness,
                            const FloatLanes* prices, FloatLanes* masses) {
  const Region& own = *graph.regions[region];
  const Schedule& schedule = graph.schedule;
  const std::size_t batches = batches_of(schedule.stages()), width = Schedule::lanes * own.edge_count();
  make_room(shares_, batches * own.choices.size());
  make_room(earnings_, batches * width);
  make_room(policy_, schedule.steps() * batches_of(own.edge_count()));
  make_room(totals_, schedule.steps() * batches_of(own.state_count()));
  make_room(best_, own.state_count());
  flows_.assign(batches * width, 0);
  for (std::size_t i = 0; i < batches; ++i) {
    price_edges(own, graph.bills[region], coldness, prices + i * graph.row_count(),
                &shares_[i * own.choices.size()], &earnings_[i * width]);
  }
  go_backward(own, schedule);
  go_forward(own, schedule);
  for (std::size_t i = 0; i < batches; ++i) {
    charge_rows(own, graph.bills[region], &shares_[i * own.choices.size()], &flows_[i * width],
                masses + i * graph.row_count());
  }
}

void SoftRegion::go_backward(const Region& region, const Schedule& schedule) {
  values_.assign(1 + region.state_count() + region.chance.size(), 0);
  for (std::size_t step = schedule.steps(); step-- > 0;) {
    const auto [states, nodes] = region.within(step);
    average_nodes(region, nodes, values_.data());
    back_up_softly(region, states, schedule.discount,
                   &earnings_[schedule.stage_at(step) * region.edge_count()], values_.data(), best_.data(),
                   &policy_[step * batches_of(region.edge_count())],
                   &totals_[step * batches_of(region.state_count())]);
  }
}

void SoftRegion::go_forward(const Region& region, const Schedule& schedule) {
  std::vector<double>&masses = values_, &here = best_;
  std::ranges::fill(masses, 0);
  masses[region.start] = 1;
  spread_mass(region, region.within(0).nodes, masses.data());
  for (std::size_t step = 0; step < schedule.steps(); ++step) {
    const auto [states, nodes] = region.within(step);
    const float* odds = as_floats(&policy_[step * batches_of(region.edge_count())]);
    const float* totals = as_floats(&totals_[step * batches_of(region.state_count())]);
    float* flows = &flows_[schedule.stage_at(step) * region.edge_count()];
    for (std::size_t state = 0; state < states; ++state) here[state] = std::exchange(masses[1 + state], 0);
    for (std::size_t state = 0; state < states; ++state) {
      if (here[state] < least_mass) continue;
      const double unit = here[state] / totals[state];
      for (std::uint32_t edge = region.first_edge[state]; edge < region.first_edge[state + 1]; ++edge) {
        const double flow = unit * odds[edge];
        flows[edge] += static_cast<float>(flow);
        masses[region.targets[edge]] += schedule.discount * flow;
      }
    }
    spread_mass(region, nodes, masses.data());
  }
}

}  // namespace fmdp::solver
