// A graph of regions with its best prices so far, which can be given larger regions.
#pragma once

#include "solver/core/options.hpp"
#include "solver/regions/growth.hpp"
#include "solver/regions/region_values.hpp"

namespace fmdp::solver {

class Ladder {
 public:
  // All work is in rough nanoseconds.
  struct Effort {
    double sweep = 0;  // That new regions add to each.
    double building = 0;
  };

  // Throws Fault::limit where the model cannot be cut into blocks.
  Ladder(const ir::Model& model, std::size_t most_stages, const SolveOptions& options);

  double bound() const { return bound_; }
  const LocalModel& local() const { return local_; }
  const Blocks& blocks() const { return blocks_; }
  const RegionGraph& graph() const { return *graph_; }
  const Ties& ties() const { return ties_; }
  RegionValues values(std::size_t steps) const;
  double gain() const { return prove_gain(*graph_, point_, local_.absorbing != ir::ExprPool::zero, budget_); }

  // This comes first, and finds the ties.
  void price_blocks(double work, const ir::Budget& budget);
  // Adds about `count` unions, each of at most `most_blocks`. False if it found none.
  bool grow(std::size_t most_blocks, double count, const Effort& effort, const ir::Budget& budget);
  // One region for the whole model, which needs no prices. False if that is too large.
  bool unite_all(const Effort& effort, const ir::Budget& budget);
  // `boldness` is the share of a typical price by which it moves them at first. False if that gained nothing,
  // and it is then more careful.
  bool reprice(double boldness, double work, const ir::Budget& budget);

 private:
  void add(const Regions& unions, const RegionGraph::Point& point);
  // False if the bound is no better for it, in which case it is undone.
  bool descend(SoftGraph& soft, double first_rate, double last_rate, double work, const ir::Budget& budget);
  double reward_per_region() const;
  RegionAllowance allowance_for(const Effort& effort) const;
  double most_choices(const Effort& effort) const;  // Of one region, by estimate.

  ir::Budget budget_;
  LocalModel local_;
  Blocks blocks_;
  ir::Range rewards_;
  double widest_reward_;  // Of a block.
  double span_;           // Of a return.
  std::unique_ptr<RegionGraph> graph_;
  RegionGraph::Point point_;
  double bound_ = HUGE_VAL;
  Ties ties_;
  std::vector<Members> seeds_;
  double typical_price_ = 0;
  double caution_ = 1;
  // The mean of the last unions.
  Effort sample_;
  double sample_choices_;
};

}  // namespace fmdp::solver
