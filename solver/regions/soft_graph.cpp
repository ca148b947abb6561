#include "solver/regions/soft_graph.hpp"

#include <algorithm>
#include <cmath>

#include "ir/vectorise.hpp"
#include "solver/numeric/adam.hpp"

namespace fmdp::solver {
namespace {

// Sets each row to its excess over the mean of its entry's links, times `scale`; or to `instead`, in the
// stages before the entry can happen.
FMDP_VECTORISED void centre_rows(const RegionGraph& graph, std::size_t batch, const FloatLanes* rows,
                                 float scale, float instead, FloatLanes* centred) {
  const FloatLanes::Integers stages =
      FloatLanes::Integers{0, 1, 2, 3, 4, 5, 6, 7} + static_cast<std::int32_t>(batch * FloatLanes::size);
  for (const RegionGraph::Separator& separator : graph.separators) {
    const std::size_t links = separator.links.size(), entries = separator.entries();
    const float share = 1 / static_cast<float>(links);
    for (std::size_t entry = 0, first = separator.first_row; entry < entries; ++entry, ++first) {
      FloatLanes mean;
      for (std::size_t link = 0; link < links; ++link) mean.lane += rows[first + link * entries].lane;
      const FloatLanes::Integers can_happen =
          stages >= static_cast<std::int32_t>(separator.first_stages[entry]);
      for (std::size_t link = 0; link < links; ++link) {
        const FloatLanes::Floats excess = (rows[first + link * entries].lane - share * mean.lane) * scale;
        centred[first + link * entries].lane = can_happen ? excess : FloatLanes::Floats{} + instead;
      }
    }
  }
}

}  // namespace

void SoftGraph::descend(RegionGraph::Point& point, const Descent& descent, const ir::Budget& budget) {
  const double seconds = budget.seconds_left();
  RegionGraph::Point gradient(point.size());
  Adam adam(point.size());
  for (int step = 0; step < descent.steps && !budget.expired(); ++step) {
    constexpr double grace = 0.9;  // The clock counts only once it is well ahead, so that results repeat.
    const double late = std::isinf(seconds) ? 0 : 1 - budget.seconds_left() / (grace * seconds);
    const double progress = std::max(late, static_cast<double>(step) / descent.steps);
    const double rate = descent.first_rate * std::pow(descent.last_rate / descent.first_rate, progress);
    constexpr double heat = 1.5;  // A move of much more than the temperature overshoots.
    differentiate(point, heat * rate, gradient);
    adam.descend(point, gradient, rate);
  }
}

void SoftGraph::differentiate(RegionGraph::Point& point, double temperature, RegionGraph::Point& gradient) {
  const std::size_t batches = graph_.schedule.stages() / Schedule::lanes, rows = graph_.row_count();
  const auto coldness = static_cast<float>(1 / temperature),
             banned = static_cast<float>(-span_ / temperature);
  temperature_ = temperature;
  prices_.resize(batches * rows);
  for (std::size_t batch = 0; batch < batches; ++batch) {
    const FloatLanes* numbers = point.data() + batch * graph_.parameters();
    FloatLanes* prices = &prices_[batch * rows];
    centre_rows(graph_, batch, numbers, coldness, banned, prices);
    prices[graph_.banned_row()].lane = FloatLanes::Floats{} + banned;
    for (std::size_t i = 0; i < graph_.usages.size(); ++i) {
      const auto [limit, amount] = graph_.usages[i];
      prices[graph_.banned_row() + 1 + i].lane =
          static_cast<float>(-amount * coldness) * numbers[graph_.banned_row() + limit].lane;
    }
  }
  masses_.assign(prices_.size(), {});
  for (std::size_t i = 0; i < graph_.regions.size(); ++i)
    soft_.add_masses(graph_, i, coldness, prices_.data(), masses_.data());
  for (std::size_t batch = 0; batch < batches; ++batch)
    centre_rows(graph_, batch, &masses_[batch * rows], 1, 0, gradient.data() + batch * graph_.parameters());
  differentiate_limits(point, gradient);
}

// The slack is worth max(0, −price × its most), which is smoothed too.
void SoftGraph::differentiate_limits(const RegionGraph::Point& point, RegionGraph::Point& gradient) const {
  std::vector<double> slopes(graph_.slacks.size());
  for (std::size_t stage = 0; stage < graph_.schedule.stages(); ++stage) {
    for (std::size_t limit = 0; limit < slopes.size(); ++limit) {
      const double slack = graph_.slacks[limit];
      const double price = graph_.number(point, graph_.banned_row() + limit, stage);
      slopes[limit] = -graph_.schedule.weights[stage] * slack / (1 + std::exp(price * slack / temperature_));
    }
    for (std::size_t i = 0; i < graph_.usages.size(); ++i) {
      const auto [limit, amount] = graph_.usages[i];
      slopes[limit] -= amount * lane_at(masses_, graph_.row_count(), graph_.banned_row() + 1 + i, stage);
    }
    for (std::size_t limit = 0; limit < slopes.size(); ++limit)
      graph_.number(gradient, graph_.banned_row() + limit, stage) = static_cast<float>(slopes[limit]);
  }
}

std::vector<double> SoftGraph::stakes(const RegionGraph::Separator& separator) const {
  std::vector<double> stakes(separator.links.size());
  for (std::size_t link = 0; link < stakes.size() && !masses_.empty(); ++link) {
    for (std::size_t stage = 0; stage < graph_.schedule.stages(); ++stage) {
      const auto each_entry = [&](const auto& visit) {
        for (std::size_t entry = 0; entry < separator.entries(); ++entry) {
          if (stage < separator.first_stages[entry]) continue;
          const std::size_t row = separator.row(link, entry);
          visit(lane_at(masses_, graph_.row_count(), row, stage),
                temperature_ * lane_at(prices_, graph_.row_count(), row, stage));
        }
      };
      double total = 0, paid = 0;
      each_entry([&](double mass, double price) {
        std::tie(total, paid) = std::pair(total + mass, paid + mass * price);
      });
      const double free = separator.omits_zeros ? std::max(0.0, graph_.schedule.weights[stage] - total) : 0;
      const double mean = total + free > 0 ? paid / (total + free) : 0;
      stakes[link] += free * std::abs(mean);
      each_entry([&](double mass, double price) { stakes[link] += mass * std::abs(price - mean); });
    }
  }
  return stakes;
}

}  // namespace fmdp::solver
