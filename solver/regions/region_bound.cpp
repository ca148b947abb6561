#include "solver/regions/region_bound.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ratio>

#include "solver/core/objective.hpp"
#include "solver/regions/blame.hpp"
#include "solver/regions/expansion.hpp"

namespace fmdp::solver {
namespace {

struct RegionRung {
  std::size_t most_blocks;
  double regions;  // About how many share the work.
  double share;    // Of the time, to price them; building them may take as long again.
  double sweeps;   // In that time.
  double boldness;
};
constexpr std::size_t any_blocks = SIZE_MAX;
// Pairs differ much in size, so one may take a third of their work. The last has only the prices it inherits.
constexpr std::array<RegionRung, 4> region_rungs{{{2, 3, 0.08, 300, 0.3},
                                                  {any_blocks, 16, 0.1, 150, 0.1},
                                                  {any_blocks, 5, 0.15, 80, 0.03},
                                                  {any_blocks, 1, 0.25, 18, 0}}};
constexpr double blocks_share = 0.2, expansion_share = 0.7;  // Or what is left.
constexpr double least_gain_share = 0.005;  // Of the bound. Work that gains less is not carried further.

constexpr std::size_t ladder_stages = 16;  // More cost in proportion, and gain little.

ir::Budget budget_for_regions(double seconds, const ir::Budget& whole) {
  constexpr double untimed_overrun = 5;  // Only a huge model is that far from the count.
  return whole.at_most(std::isfinite(whole.seconds_left()) ? seconds : untimed_overrun * seconds);
}

class RegionSearch {
 public:
  // With `is_average`, the model's discount only serves to tune the prices.
  RegionSearch(Ladder& ladder, bool is_average, double seconds, double known, const SolveOptions& options,
               const ir::Budget& budget, Bound& result)
      : options_(options),
        is_average_(is_average),
        seconds_(seconds),
        known_(known),
        result_(result),
        is_timed_(std::isfinite(options.budget.seconds_left())),
        budget_(budget),
        ladder_(ladder) {}

  void run() {
    if (climb_rungs()) return;
    result_.blame = find_blame(ladder_);
    if (!is_average_) expand(expansion_share);
  }

  // True if one region holds the whole model.
  bool climb_rungs() {
    if (unite_all(region_rungs[0])) return true;
    ladder_.price_blocks(work(blocks_share), slice(blocks_share));
    offer(ladder_.bound());
    std::vector<double> bounds{ladder_.bound()};
    for (const RegionRung& rung : region_rungs) {
      if (&rung == &region_rungs.back() && !is_average_ && expansion_pays()) break;
      if (unite_all(rung)) return true;
      const std::optional<bool> has_grown = within_limits([&] { return climb(rung); });
      if (!has_grown) break;
      if (!*has_grown) continue;
      bounds.push_back(ladder_.bound());
      // Large regions often gain where pairs do not, so two rungs are judged together.
      constexpr double hope = 2;  // What the later rungs may gain, in terms of these.
      const double gain = bounds.size() > 2 ? bounds[bounds.size() - 3] - bounds.back() : HUGE_VAL;
      if (gain < least_gain() || (!is_average_ && bounds.back() - hope * gain > known_)) break;
    }
    return false;
  }

 private:
  double work(double share) const { return std::nano::den * share * seconds_; }
  ir::Budget slice(double share) const { return is_timed_ ? budget_.at_most(share * seconds_) : budget_; }
  Ladder::Effort effort(const RegionRung& rung, double times) const {
    return {times * work(rung.share) / rung.sweeps, times * work(rung.share)};
  }
  double least_gain() const { return least_gain_share * std::abs(ladder_.bound()); }

  void offer(double bound) {
    if (std::exchange(offered_, bound) == bound) return;
    if (is_average_) bound = ladder_.gain();
    if (!std::isfinite(bound) || bound >= result_.value) return;
    result_.value = bound;
    if (bound < known_) options_.report(fmt::format("upper bound {:.6g}", bound));
  }

  bool unite_all(const RegionRung& rung) {
    // It needs no pricing, and nothing after it.
    constexpr double for_the_rest = 2;
    if (!ladder_.unite_all(effort(rung, for_the_rest), slice(for_the_rest * rung.share))) return false;
    offer(ladder_.bound());
    return true;
  }

  bool climb(const RegionRung& rung) {
    const bool has_grown = ladder_.grow(rung.most_blocks, rung.regions, effort(rung, 1), slice(rung.share));
    offer(ladder_.bound());
    // Blocks that are too large to unite are also those that the first descent left short of their best.
    const bool has_only_blocks = ladder_.graph().regions.size() == ladder_.blocks().regions.size();
    const auto reprice = [&] {
      return ladder_.reprice(has_grown ? rung.boldness : region_rungs[0].boldness, work(rung.share),
                             slice(rung.share));
    };
    // The first rung finds out how bold the others may be.
    if (rung.boldness > 0 && (has_grown || has_only_blocks) && !reprice() && &rung == region_rungs.data())
      reprice();
    offer(ladder_.bound());
    return has_grown;
  }

  // Where a step has few outcomes, it gains more than the largest regions do.
  bool expansion_pays() {
    constexpr double trial_share = 0.025, clear_gain = 4;
    return ladder_.bound() - expand(trial_share) > clear_gain * least_gain();
  }

  double expand(double share) {
    constexpr double work_per_node = 700, bytes_per_node = 400;
    constexpr std::size_t deepest = 64;  // Each step keeps a value for every state of every region.
    const double nodes = std::min(work(share) / work_per_node, budget_.bytes_left() / bytes_per_node);
    const double least = std::max(least_gain() / 2, (ladder_.bound() - known_) / 2);
    const double bound = expand_from_start(ladder_.local(), ladder_.graph(), ladder_.values(deepest),
                                           static_cast<std::size_t>(nodes), least, slice(share));
    offer(bound);
    return bound;
  }

  const SolveOptions& options_;
  bool is_average_;
  double offered_ = HUGE_VAL;
  double seconds_, known_;
  Bound& result_;
  bool is_timed_;
  ir::Budget budget_;
  Ladder& ladder_;
};

}  // namespace

Bound bound_by_regions(const ir::Model& model, double seconds, double known, const SolveOptions& options) {
  Bound result{HUGE_VAL, 1, Bound::Origin::regions};
  if (model.objective.is_total() || options.budget.expired()) return result;
  within_limits([&] {
    std::optional<ir::Model> discounted;
    if (model.objective.is_average) discounted.emplace(model).objective = planning_objective(model, {});
    const ir::Budget budget = budget_for_regions(seconds, options.budget);
    Ladder ladder(discounted ? *discounted : model, ladder_stages, options.within(budget));
    RegionSearch(ladder, discounted.has_value(), seconds, known, options, budget, result).run();
    return true;
  });
  return result;
}

std::unique_ptr<Ladder> climbed_ladder(const ir::Model& model, double seconds, const SolveOptions& options) {
  auto ladder = std::make_unique<Ladder>(model, ladder_stages, options);
  Bound unused{HUGE_VAL};
  SolveOptions quiet = options;
  quiet.progress = nullptr;
  RegionSearch search(*ladder, false, seconds, HUGE_VAL, quiet, budget_for_regions(seconds, options.budget),
                      unused);
  within_limits([&] { return search.climb_rungs(); });
  return ladder;
}

}  // namespace fmdp::solver
