#include "app/library/explain/map_plan.hpp"

#include <algorithm>
#include <numeric>

namespace fmdp::app {
namespace {

using Dimension = PolicyMap::Dimension;
using Grid = PolicyMap::Grid;

// At most `count` whole numbers, evenly from `low` to `high`.
std::vector<std::size_t> spread(std::size_t low, std::size_t high, std::size_t count) {
  count = std::min(count, high - low + 1);
  std::vector<std::size_t> points(count, low);
  for (std::size_t i = 1; i < count; ++i) points[i] += (i * (high - low) + (count - 1) / 2) / (count - 1);
  return points;
}

template <class Number>
std::size_t nearest(const std::vector<Number>& points, double target) {
  return std::ranges::min_element(points, {}, [&](Number point) { return std::abs(point - target); }) -
         points.begin();
}

std::vector<ir::Value> column_values(const Examples& examples, std::size_t column) {
  std::vector<ir::Value> values(examples.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = examples[i][column];
  std::ranges::sort(values);
  return values;
}

Dimension make_dimension(const Examples& examples, std::size_t input, std::size_t most_values) {
  Dimension dimension{input, examples.columns[input]};
  for (const std::size_t value : spread(0, dimension.column.domain.size - 1, most_values))
    dimension.values.push_back(static_cast<ir::Value>(value));
  return dimension;
}

// Each pair of dimensions, those of the first dimensions first. A lone dimension pairs with itself.
std::vector<Grid> grids_of_pairs(const std::vector<Dimension>& dimensions) {
  std::vector<Grid> grids;
  for (std::size_t second = dimensions.size() > 1 ? 1 : 0; second < dimensions.size(); ++second) {
    for (std::size_t first = 0; first < std::max<std::size_t>(second, 1); ++first) {
      Grid& grid = grids.emplace_back(Grid{{first, second}});
      grid.stops.resize(dimensions.size());
      for (const std::size_t axis : grid.axes)
        grid.stops[axis] = spread(0, dimensions[axis].values.size() - 1, SIZE_MAX);
    }
  }
  return grids;
}

class MapPlanner {
 public:
  MapPlanner(const Examples& examples, std::span<const ir::Value> typical, PolicyMap& map)
      : examples_(examples), typical_(typical), map_(map) {}

  void plan(std::span<const std::size_t> inputs, double cells) {
    constexpr std::size_t finest = 101, coarser = 41, most_dimensions = 64;
    double whole = 1;
    for (const std::size_t input : inputs)
      whole *= std::min<double>(examples_.columns[input].domain.size, finest);
    if (whole <= cells) {
      Grid& grid = map_.grids.emplace_back();
      for (const std::size_t input : inputs) grid.stops.push_back(spread(0, add(input, finest) - 1, finest));
      return;
    }
    // Some of the cells are kept for the controls.
    constexpr double share_of_planes = 0.2;
    double sides = 0, planes = 0;
    for (const std::size_t input : inputs.first(std::min(inputs.size(), most_dimensions))) {
      const double side = std::min<double>(examples_.columns[input].domain.size, coarser);
      if (map_.dimensions.size() >= 2 && planes + side * sides > share_of_planes * cells) break;
      planes += side * sides;
      sides += static_cast<double>(add(input, coarser));
    }
    map_.left_out = inputs.size() - map_.dimensions.size();
    map_.grids = grids_of_pairs(map_.dimensions);
    // The first is the one that everyone sees.
    constexpr double share_of_first = 0.3;
    for (Grid& grid : map_.grids) {
      const double extra = &grid == map_.grids.data() ? share_of_first * cells : 0;
      add_controls(grid, extra + (1 - share_of_first) * cells * grid.cell_count() / std::max(planes, 1.0));
    }
  }

 private:
  std::size_t add(std::size_t input, std::size_t most_values) {
    Dimension& dimension = map_.dimensions.emplace_back(make_dimension(examples_, input, most_values));
    dimension.typical = nearest(dimension.values, typical_[input]);
    dimension.values[dimension.typical] = typical_[input];
    const std::vector<ir::Value> met = column_values(examples_, input);
    const bool varies = met.front() < met.back() && dimension.column.is_ordered();
    ranges_.emplace_back(varies ? nearest(dimension.values, met.front()) : 0,
                         varies ? nearest(dimension.values, met.back()) : dimension.values.size() - 1);
    return dimension.values.size();
  }

  // In turns, each other dimension gets one more stop, within the range that episodes meet.
  void add_controls(Grid& grid, double cells) const {
    for (bool grows = true; grows;) {
      grows = false;
      for (std::size_t i = 0; i < grid.stops.size(); ++i) {
        if (std::ranges::count(grid.axes, i) > 0) continue;
        const std::size_t had = grid.stops[i].size();
        if (had > 0 && grid.cell_count() / had * (had + 1) > cells) continue;
        grid.stops[i] = spread(ranges_[i].first, ranges_[i].second, had + 1);
        grid.stops[i][nearest(grid.stops[i], map_.dimensions[i].typical)] = map_.dimensions[i].typical;
        grows = grows || grid.stops[i].size() > had;
      }
    }
  }

  const Examples& examples_;
  std::span<const ir::Value> typical_;
  PolicyMap& map_;
  std::vector<std::pair<std::size_t, std::size_t>> ranges_;  // By dimension.
};

}  // namespace

std::span<const ir::Value> typical_row(const Examples& examples) {
  std::vector<double> distances(examples.size());
  for (std::size_t column = 0; column < examples.columns.size(); ++column) {
    const ir::Value median = column_values(examples, column)[examples.size() / 2];
    for (std::size_t i = 0; i < examples.size(); ++i)
      distances[i] += std::abs(examples[i][column] - median) / (examples.columns[column].domain.size + 0.0);
  }
  return examples[nearest(distances, 0)];
}

std::vector<std::size_t> by_importance(const Examples& examples, std::size_t columns,
                                       const ir::Budget& budget) {
  constexpr std::size_t leaves = 48, most_examples = 4000;
  Examples few{{examples.columns.begin(), examples.columns.begin() + static_cast<std::ptrdiff_t>(columns)}};
  for (std::size_t i = 0; i < std::min(examples.size(), most_examples); ++i)
    few.add(examples[i].first(columns), examples.labels[i]);
  std::vector<double> gains(columns);
  for (const DecisionTree::Node& node : grow_tree(few, {leaves}, budget).nodes) {
    if (!node.is_leaf()) gains[node.test.column] += node.gain;
  }
  std::vector<std::size_t> order(columns);
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t column) { return examples.columns[column].domain.size < 2; });
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t column) { return gains[column]; });
  return order;
}

std::size_t PolicyMap::Dimension::position_of(ir::Value value) const { return nearest(values, value); }

double PolicyMap::Grid::cell_count() const {
  double count = 1;
  for (const std::vector<std::size_t>& each : stops) count *= std::max<std::size_t>(each.size(), 1);
  return count;
}

PolicyMap plan_grids(const Examples& examples, std::span<const ir::Value> typical,
                     std::span<const std::size_t> inputs, double cells) {
  PolicyMap map;
  MapPlanner(examples, typical, map).plan(inputs, cells);
  return map;
}

PolicyMap plan_planes(const Examples& examples, std::span<const std::size_t> inputs) {
  constexpr std::size_t most_dimensions = 12, most_values = 21;
  PolicyMap map;
  for (const std::size_t input : inputs.first(std::min(inputs.size(), most_dimensions)))
    map.dimensions.push_back(make_dimension(examples, input, most_values));
  map.left_out = inputs.size() - map.dimensions.size();
  map.grids = grids_of_pairs(map.dimensions);
  return map;
}

}  // namespace fmdp::app
