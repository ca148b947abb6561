#include "app/library/sweep/grid.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "app/library/data/boundary.hpp"
#include "app/library/sweep/values.hpp"

namespace fmdp::app::sweep {

Grid::Grid(const std::vector<Axis>& axes) {
  require_option(!axes.empty(), "a sweep needs a parameter to vary");
  for (const Axis& axis : axes) add_axis(axis);
}

void Grid::add_axis(const Axis& axis) {
  require_option(std::ranges::count(axes_, axis.name, &Axis::name) == 0,
                 fmt::format("'{}' is swept twice; give all its values at once", axis.name));
  require_option(!axis.values.empty(), fmt::format("'{}' has no values to sweep", axis.name));
  std::vector<std::string>& values = axes_.emplace_back(Axis{axis.name}).values;
  auto& known = positions_by_key_.emplace_back();
  for (const std::string& value : axis.values) {
    const std::string key = value_key(value);
    require_option(!key.empty(), fmt::format("one of the values of '{}' is empty", axis.name));
    const auto [entry, is_new] = known.emplace(key, values.size());
    if (is_new) values.push_back(value);
    require_option(values[entry->second] == value,
                   fmt::format("'{}' and '{}' are the same value of '{}'; leave one out",
                               values[entry->second], value, axis.name));
  }
  size_ *= values.size();
  require_option(size_ <= most_settings, "a sweep takes at most a million settings");
}

std::vector<std::size_t> Grid::positions(std::size_t index) const {
  std::vector<std::size_t> result(axes_.size());
  for (std::size_t axis = axes_.size(); axis-- > 0;) {
    result[axis] = index % axes_[axis].values.size();
    index /= axes_[axis].values.size();
  }
  return result;
}

Setting Grid::setting(std::size_t index) const {
  Setting result;
  for (const std::size_t position : positions(index)) result.push_back(axes_[result.size()].values[position]);
  return result;
}

std::string Grid::describe(const Setting& setting) const {
  std::string text;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis)
    text += fmt::format("{}{}={}", axis == 0 ? "" : ", ", axes_[axis].name, setting[axis]);
  return text;
}

std::optional<std::size_t> Grid::position_of(std::size_t axis, const std::string& value) const {
  const auto found = positions_by_key_[axis].find(value_key(value));
  return found != positions_by_key_[axis].end() ? std::optional(found->second) : std::nullopt;
}

std::optional<std::size_t> Grid::index_of(const Setting& setting) const {
  std::size_t index = 0;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    const std::optional<std::size_t> position = position_of(axis, setting[axis]);
    if (!position) return std::nullopt;
    index = index * axes_[axis].values.size() + *position;
  }
  return index;
}

}  // namespace fmdp::app::sweep
