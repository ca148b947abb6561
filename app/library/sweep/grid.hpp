// The settings of a sweep: every combination of some parameters' values.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace fmdp::app::sweep {

constexpr std::size_t most_settings = 1'000'000;

struct Axis {
  std::string name;
  std::vector<std::string> values;
};

using Setting = std::vector<std::string>;  // A value for each axis.

class Grid {
 public:
  // A value that is repeated counts once. Throws Fault::usage.
  explicit Grid(const std::vector<Axis>& axes);

  const std::vector<Axis>& axes() const { return axes_; }
  std::size_t size() const { return size_; }

  // The last axis varies fastest.
  std::vector<std::size_t> positions(std::size_t index) const;
  Setting setting(std::size_t index) const;
  std::string describe(const Setting& setting) const;  // "p=4, L=2"

  // Both take any spelling of a value.
  std::optional<std::size_t> position_of(std::size_t axis, const std::string& value) const;
  std::optional<std::size_t> index_of(const Setting& setting) const;

 private:
  void add_axis(const Axis& axis);

  std::vector<Axis> axes_;
  std::vector<std::map<std::string, std::size_t>> positions_by_key_;
  std::size_t size_ = 1;
};

}  // namespace fmdp::app::sweep
