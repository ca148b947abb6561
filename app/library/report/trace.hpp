// Episodes as CSV, a row for each step.
#pragma once

#include <ostream>
#include <vector>

#include "solver/simulation/simulate.hpp"

namespace fmdp::app {

class TraceWriter {
 public:
  // Writes the header.
  TraceWriter(const ir::Model& model, std::ostream& out);

  void add(std::size_t episode, const std::vector<solver::TracedStep>& steps);

 private:
  const ir::Model& model_;
  std::ostream& out_;
  ir::Scope draws_;
};

}  // namespace fmdp::app
