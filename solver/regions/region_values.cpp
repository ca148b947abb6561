#include "solver/regions/region_values.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace fmdp::solver {
namespace {

double largest_finite(std::span<const double> numbers) {
  double largest = 0;
  for (const double number : numbers)
    largest = std::isfinite(number) ? std::max(largest, std::abs(number)) : largest;
  return largest;
}

// One region's values, a step at a time from the last.
class Sweep {
 public:
  Sweep(const RegionGraph& graph, std::size_t index)
      : graph_(graph),
        index_(index),
        region_(*graph.regions[index]),
        values_(1 + region_.state_count() + region_.chance.size()),
        earnings_(region_.edge_count()) {}

  void set_prices(const std::vector<double>& prices) {
    const RegionGraph::Bill& bill = graph_.bills[index_];
    for (std::size_t edge = 0; edge < earnings_.size(); ++edge) {
      earnings_[edge] = -HUGE_VAL;
      for (std::size_t choice = region_.first_choice[edge]; choice < region_.first_choice[edge + 1];
           ++choice) {
        const double earning = graph_.price_of(index_, choice, prices);
        earnings_[edge] = std::max(earnings_[edge], earning);
        if (!std::isfinite(earning)) continue;
        double size = std::abs(region_.choices[choice].reward);
        for (const std::uint32_t row : bill.rows_of(choice)) size += std::abs(prices[row]);
        magnitude_ = std::max(magnitude_, size);
      }
    }
  }

  std::span<const double> back_up(std::size_t step) {
    find_best(step, graph_.schedule.discount);
    std::ranges::copy(best_, values_.begin() + 1);
    return best_;
  }

  // A damped step without a discount. Returns the range of T V − V before it, whose top bounds the gain.
  ir::Range relax() {
    constexpr double damping = 0.8;
    find_best(SIZE_MAX, 1);
    ir::Range rise{HUGE_VAL, -HUGE_VAL, false};
    for (std::size_t state = 0; state < best_.size(); ++state) {
      double& value = values_[1 + state];
      if (std::isfinite(best_[state]))
        rise = {std::min(rise.low, best_[state] - value), std::max(rise.high, best_[state] - value), false};
      value = std::isfinite(best_[state]) ? value + damping * (best_[state] - value) : -HUGE_VAL;
    }
    return rise;
  }

  void find_best(std::size_t step, double discount) {
    const auto [states, nodes] = region_.within(step);
    average_nodes(region_, nodes, values_.data());
    best_.assign(states, -HUGE_VAL);
    for (std::size_t state = 0; state < states; ++state) {
      for (std::size_t edge = region_.first_edge[state]; edge < region_.first_edge[state + 1]; ++edge) {
        const double later = discount > 0 ? values_[region_.targets[edge]] : 0;
        best_[state] = std::max(best_[state], earnings_[edge] + discount * later);
      }
    }
    magnitude_ = std::max(magnitude_, largest_finite(best_));
  }

  double at_start() {
    average_nodes(region_, region_.within(0).nodes, values_.data());
    return values_[region_.start];
  }
  double magnitude() const { return magnitude_; }  // Of any sum so far.

 private:
  const RegionGraph& graph_;
  std::size_t index_;
  const Region& region_;
  std::vector<double> values_, earnings_, best_;
  double magnitude_ = 0;
};

// More than any sum in a step has: over regions, rows, arcs or the nodes of an expression.
double most_additions(const RegionGraph& graph) {
  constexpr double for_expressions = 1e4;
  std::size_t arcs = 0;
  for (const auto& region : graph.regions) arcs = std::max(arcs, region->chance.heads.size());
  return for_expressions + static_cast<double>(arcs + graph.separators.size() + graph.regions.size());
}

// Nothing where one is not finite.
std::optional<double> largest_number_in(const RegionGraph::Point& point) {
  double largest = 0;
  for (const float number : std::span(as_floats(point.data()), point.size() * FloatLanes::size)) {
    if (!std::isfinite(number)) return std::nullopt;
    largest = std::max<double>(largest, std::abs(number));
  }
  return largest;
}

// What a step of the stage may earn beside the regions. The prices of a separator add up to 0 but for
// rounding.
double slack_in(const RegionGraph& graph, const RegionGraph::Point& point, std::size_t stage,
                double price_rounding) {
  double slack = price_rounding * static_cast<double>(graph.separators.size());
  for (std::size_t limit = 0; limit < graph.slacks.size(); ++limit)
    slack += graph.slacks[limit] * std::max(0.F, -graph.number(point, graph.banned_row() + limit, stage));
  return slack;
}

double region_gain(const RegionGraph& graph, std::size_t index, const std::vector<double>& prices,
                   double rounding, const ir::Budget& budget) {
  constexpr int most_sweeps = 500;
  constexpr double tolerance = 1e-6;
  Sweep sweep(graph, index);
  sweep.set_prices(prices);
  ir::Range rise = sweep.relax();
  for (int i = 0; i < most_sweeps && rise.high - rise.low > tolerance * std::abs(rise.high); ++i) {
    budget.check("proving an upper bound");
    rise = sweep.relax();
  }
  return rise.high + 2 * rounding * sweep.magnitude();
}

}  // namespace

// A stage will do once it bans only what can never happen. The last ones are tuned to an end, and so less
// apt.
double prove_gain(const RegionGraph& graph, const RegionGraph::Point& point, bool may_stop,
                  const ir::Budget& budget) {
  const std::optional<double> largest_number = largest_number_in(point);
  if (!largest_number) return HUGE_VAL;
  std::size_t stage = graph.schedule.stage_at(graph.schedule.steps() / 4);
  for (const RegionGraph::Separator& separator : graph.separators) {
    for (const std::uint32_t first : separator.first_stages)
      stage = first < graph.schedule.stages() ? std::max<std::size_t>(stage, first) : stage;
  }
  const double rounding = DBL_EPSILON * most_additions(graph);
  const std::vector<double> prices = graph.prices(point, stage, -HUGE_VAL);
  double gain = slack_in(graph, point, stage, rounding * *largest_number);
  for (std::size_t i = 0; i < graph.regions.size(); ++i)
    gain += std::max(region_gain(graph, i, prices, rounding, budget), may_stop ? 0 : -HUGE_VAL);
  return std::isfinite(gain) ? gain : HUGE_VAL;
}

void average_nodes(const Region& region, std::size_t nodes, double* values) {
  const std::uint32_t* first = region.chance.first_arc.data();
  const Slot* heads = region.chance.heads.data();
  const double* chances = region.chance.chances.data();
  double* means = values + 1 + region.state_count();
  for (std::size_t node = 0; node < nodes; ++node) {
    double mean = 0;
    for (std::uint32_t arc = first[node]; arc < first[node + 1]; ++arc)
      mean += chances[arc] * values[heads[arc]];
    means[node] = mean;
  }
}

RegionValues prove_regions(const RegionGraph& graph, const RegionGraph::Point& point, double most_reward,
                           std::size_t kept_steps, const ir::Budget& budget) {
  const Schedule& schedule = graph.schedule;
  const std::optional<double> largest_number = largest_number_in(point);
  if (!largest_number) return {};
  kept_steps = std::min(kept_steps, schedule.proved_steps);
  double states = 0;
  for (const auto& region : graph.regions) states += static_cast<double>(region->state_count());
  if (kept_steps > 0)
    budget.require_memory(sizeof(double) * states * static_cast<double>(kept_steps), "the regions' values");
  RegionValues proved{.values{graph.regions.size(), std::vector<std::vector<double>>(kept_steps)},
                      .rest = std::vector<double>(schedule.proved_steps + 1)};
  std::vector<Sweep> sweeps;
  for (std::size_t i = 0; i < graph.regions.size(); ++i) sweeps.emplace_back(graph, i);
  if (schedule.steps_beyond > 0) {
    proved.rest.back() = std::max(most_reward, 0.0) * schedule.steps_beyond /
                         std::pow(schedule.discount, static_cast<double>(schedule.proved_steps));
  }
  const double rounding = DBL_EPSILON * most_additions(graph);
  double slack = 0;
  for (std::size_t step = schedule.proved_steps; step-- > 0;) {
    budget.check("proving an upper bound");
    const std::size_t stage = schedule.stage_at(step);
    if (step + 1 == schedule.proved_steps || stage != schedule.stage_at(step + 1)) {
      const std::vector<double> prices = graph.prices(point, stage, -HUGE_VAL);
      for (Sweep& sweep : sweeps) sweep.set_prices(prices);
      slack = slack_in(graph, point, stage, rounding * *largest_number);
    }
    double magnitude = slack + std::abs(proved.rest[step + 1]);
    for (std::size_t i = 0; i < sweeps.size(); ++i) {
      const std::span<const double> values = sweeps[i].back_up(step);
      if (step < kept_steps) proved.values[i][step].assign(values.begin(), values.end());
      magnitude += sweeps[i].magnitude();
    }
    proved.rest[step] = slack + 2 * rounding * magnitude + schedule.discount * proved.rest[step + 1];
  }
  proved.bound = proved.rest[0];
  for (Sweep& sweep : sweeps) proved.bound += sweep.at_start();
  if (!std::isfinite(proved.bound)) return {};
  return proved;
}

}  // namespace fmdp::solver
