// Regions, and the prices that make them agree (dual decomposition). Where several regions share some
// variables, a separator, each is paid a price for each assignment of them, and those prices add up to 0. A
// limit has one price, which each region pays for its share. So at any prices
//
//   the optimal return ≤ Σ over the regions of their own optimal returns + the worth of the limits' slack.
#pragma once

#include "solver/numeric/float_lanes.hpp"
#include "solver/regions/blocks.hpp"
#include "solver/regions/schedule.hpp"

namespace fmdp::solver {

// Of one smoothed sweep, in rough nanoseconds.
double evaluation_work(const Region& region, const Schedule& schedule);

class RegionGraph {
 public:
  // A point has a number for each parameter and stage: the rows of the separators, and then the limits.
  using Point = std::vector<FloatLanes>;

  // Its rows of prices are numbered by link, and within that by entry.
  struct Separator {
    ir::Scope scope;
    std::vector<std::size_t> links;  // The regions.
    std::size_t first_row = 0;
    // The assignments that all the regions can meet, and for each the first stage in which they can.
    std::vector<std::uint64_t> keys;
    std::vector<std::uint32_t> first_stages;
    bool omits_zeros = false;  // The assignment of all zeros is free, as wide regions would pay for many.

    std::size_t entries() const { return first_stages.size(); }
    std::size_t row(std::size_t link, std::size_t entry) const {
      return first_row + link * entries() + entry;
    }
  };
  struct Usage {
    std::size_t limit;
    double amount;
  };
  // The rows that each choice of a region is paid.
  struct Bill {
    std::vector<std::uint32_t> first_row;
    std::vector<std::uint32_t> rows;

    std::span<const std::uint32_t> rows_of(std::size_t choice) const {
      return {rows.data() + first_row[choice], rows.data() + first_row[choice + 1]};
    }
  };

  RegionGraph(const LocalModel& local, const Regions& blocks, const Schedule& steps,
              const ir::Budget& budget);
  // With more unions of the blocks. Each replaces the unions that it holds.
  RegionGraph(const LocalModel& local, const RegionGraph& before, const Regions& unions,
              const ir::Budget& budget);

  // After the separators' rows comes one for what cannot happen, and then one for each usage.
  std::size_t banned_row() const { return separator_rows_; }
  std::size_t row_count() const { return banned_row() + 1 + usages.size(); }
  std::size_t parameters() const { return banned_row() + slacks.size(); }
  Point zero_point() const { return Point(parameters() * schedule.stages() / Schedule::lanes); }
  template <class AnyPoint>
  auto& number(AnyPoint& point, std::size_t parameter, std::size_t stage) const {
    return lane_at(point, parameters(), parameter, stage);
  }

  // By row. What cannot happen in the stage costs `banned`.
  std::vector<double> prices(const Point& point, std::size_t stage, double banned) const;
  double price_of(std::size_t region, std::size_t choice, const std::vector<double>& prices) const;

  double evaluation_work() const;

  Regions regions;  // The blocks, and then the unions.
  std::size_t block_count;
  Schedule schedule;
  std::vector<Separator> separators;
  std::vector<Usage> usages;
  std::vector<double> slacks;  // The most that each limit can have.
  std::vector<Bill> bills;     // By region.

 private:
  using Charges = std::vector<std::pair<std::uint32_t, std::uint32_t>>;  // A choice and a row.

  void link(const LocalModel& local, const RegionGraph* before, const ir::Budget& budget);
  void add_rows(Separator& separator, std::vector<Charges>& charges, const ir::Budget& budget);
  bool spread_bans();
  void add_bill(std::size_t region, Charges charges);

  std::size_t separator_rows_ = 0;
};

}  // namespace fmdp::solver
