// What the regions prove about one state of the whole model.
#pragma once

#include "solver/regions/region_values.hpp"

namespace fmdp::solver {

class LeafBound {
 public:
  LeafBound(const LocalModel& local, const RegionGraph& graph, const RegionValues& values,
            const ir::Budget& budget);

  std::size_t steps() const { return values_.values.front().size(); }  // Those that it knows.
  bool is_absorbing(const ir::State& state);
  // On the return from then on, for a state that can be reached in that step and is not absorbing.
  double operator()(const ir::State& state, std::size_t step);

 private:
  const ir::Model& model_;
  const RegionValues& values_;
  ir::Scope tested_;
  ir::IncrementalEvaluator<double> absorbing_;
  std::vector<std::vector<std::uint32_t>> holders_;  // By state variable.
  std::vector<KeyTable> states_;                     // By region.
  std::vector<std::uint64_t> keys_;
};

}  // namespace fmdp::solver
