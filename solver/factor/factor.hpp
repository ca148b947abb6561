// A restricted-scope function (section 6 of the paper), as a table.
#pragma once

#include <span>
#include <vector>

#include "ir/variable.hpp"

namespace fmdp::solver {

struct Factor {
  ir::Scope scope;
  std::vector<ir::Value> sizes;  // Of each variable's domain.
  std::vector<double> table;     // The first variable varies fastest.

  // `values` is indexed by variable, as a State is.
  double at(std::span<const ir::Value> values) const {
    std::size_t position = 0;
    for (std::size_t i = scope.size(); i-- > 0;) position = position * sizes[i] + values[ir::index(scope[i])];
    return table[position];
  }
};

// A factored value function: the sum of its terms, each over state variables.
using FactoredValue = std::vector<Factor>;

inline double value_at(const FactoredValue& value, const ir::State& state) {
  double sum = 0;
  for (const Factor& term : value) sum += term.at(state);
  return sum;
}

}  // namespace fmdp::solver
