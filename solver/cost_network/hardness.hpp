// The paper's measures of how hard a model is under its basis (section 7), for `fmdp check`.
#pragma once

#include <cstddef>
#include <optional>

#include "ir/model.hpp"
#include "solver/core/options.hpp"

namespace fmdp::solver {

// A measure is absent or infinite where the model is too wide to count it.
struct Structure {
  std::size_t basis_size = 0;
  std::optional<double> conditionals;
  std::optional<double> structural_cost;
  std::optional<int> induced_width;
};

Structure measure_structure(const ir::Model& model, BasisChoice basis, const ir::Budget& budget);

}  // namespace fmdp::solver
