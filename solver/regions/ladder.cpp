#include "solver/regions/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/presolve/reward_range.hpp"
#include "solver/regions/carry_over.hpp"

namespace fmdp::solver {
namespace {

constexpr double first_work_per_choice = 2.5;  // In each step.
constexpr double most_descent_steps = 600, fewest_descent_steps = 25;
// Smoothing adds to the bound about the last rate, in each step and region. This is its share of the reward.
constexpr double last_rate_share = 0.0015;

double widest_reward(const Regions& blocks) {
  double widest = 0;
  for (const auto& block : blocks) {
    const auto [low, high] = std::ranges::minmax(block->choices, {}, &Region::Choice::reward);
    widest = std::max(widest, high.reward - low.reward);
  }
  return widest > 0 ? widest : 1;
}

// The mean of the stakes per step, each weighed by itself.
double typical_price(const RegionGraph& graph, const SoftGraph& soft, double steps) {
  double sum = 0, squares = 0;
  for (const RegionGraph::Separator& separator : graph.separators) {
    for (const double stake : soft.stakes(separator)) {
      sum += stake;
      squares += stake * stake;
    }
  }
  return sum > 0 ? squares / sum / steps : 0;
}

}  // namespace

Ladder::Ladder(const ir::Model& model, std::size_t most_stages, const ir::Budget& budget)
    : budget_(budget),
      local_(model, budget),
      blocks_(cut_into_blocks(local_, budget)),
      rewards_(tight_reward_range(model)),
      widest_reward_(widest_reward(blocks_.regions)),
      span_(widest_reward_ * static_cast<double>(1 + blocks_.regions.size()) *
            model.objective.discounted_steps()),
      graph_(std::make_unique<RegionGraph>(local_, blocks_.regions, Schedule(model.objective, most_stages),
                                           budget)),
      point_(graph_->zero_point()),
      ties_(blocks_.regions.size()),
      work_per_choice_(first_work_per_choice * static_cast<double>(graph_->schedule.steps())) {}

RegionValues Ladder::values(std::size_t steps) const {
  return prove_regions(*graph_, point_, rewards_.high, steps, budget_);
}

double Ladder::reward_per_region() const {
  constexpr double least_share = 0.1;  // Of a reward, for a bound that is near 0.
  return std::max(std::abs(bound_), least_share * widest_reward_) /
         local_.model.objective.discounted_steps() / static_cast<double>(graph_->regions.size());
}

bool Ladder::descend(SoftGraph& soft, double first_rate, double last_rate, double work,
                     const ir::Budget& budget) {
  const double steps = std::min(most_descent_steps, work / graph_->evaluation_work());
  if (steps < fewest_descent_steps) return true;
  constexpr double bytes_per_work = 4;  // A sweep touches all that it stores.
  budget.require_memory(bytes_per_work * graph_->evaluation_work(), "pricing the regions");
  RegionGraph::Point moved = point_;
  constexpr double least_cooling = 3;
  soft.descend(moved, {first_rate, std::min(last_rate, first_rate / least_cooling), static_cast<int>(steps)},
               budget);
  const double bound = prove_regions(*graph_, moved, rewards_.high, 0, budget_).bound;
  if (!(bound < bound_)) return false;
  std::tie(point_, bound_) = std::pair(std::move(moved), bound);
  return true;
}

// The first descent shows how large the bound is, and so how far the second must cool.
void Ladder::price_blocks(double work, const ir::Budget& budget) {
  constexpr double hot = 0.1, warm = 3e-3, first_share = 0.6;
  SoftGraph soft(*graph_, span_);
  descend(soft, hot * widest_reward_, warm * widest_reward_, first_share * work, budget.share(first_share));
  if (std::isinf(bound_)) bound_ = values(0).bound;
  descend(soft, warm * widest_reward_, last_rate_share * reward_per_region(), (1 - first_share) * work,
          budget);
  ties_ = find_ties(blocks_, *graph_, soft);
  seeds_ = tied_pairs(ties_);
  constexpr double least_price = 0.01;  // Of a reward.
  typical_price_ = std::max(typical_price(*graph_, soft, local_.model.objective.discounted_steps()),
                            least_price * widest_reward_);
}

void Ladder::reprice(double boldness, double work, const ir::Budget& budget) {
  // What a bold start upsets is slow to settle again.
  constexpr double most_rewards = 6, retreat = 0.3;
  const double rate = caution_ * boldness * std::min(typical_price_, most_rewards * reward_per_region());
  SoftGraph soft(*graph_, span_);
  if (!descend(soft, rate, last_rate_share * reward_per_region(), work, budget)) caution_ *= retreat;
}

void Ladder::add(const Regions& unions, const RegionGraph::Point& point) {
  auto graph = std::make_unique<RegionGraph>(local_, *graph_, unions, budget_);
  RegionGraph::Point carried = carry_over(*graph_, point, *graph, budget_);
  bound_ = prove_regions(*graph, carried, rewards_.high, 0, budget_).bound;
  graph_ = std::move(graph);
  point_ = std::move(carried);
}

// For a region whose sweep may take this work.
RegionAllowance Ladder::allowance_for(double work) const {
  constexpr double least_work_per_try = 100, work_per_arc = 2;
  return {work / least_work_per_try, work / (work_per_arc * static_cast<double>(graph_->schedule.steps()))};
}

bool Ladder::unite_all(double work, const ir::Budget& budget) {
  Members all(blocks_.regions.size());
  std::iota(all.begin(), all.end(), 0);
  RegionPlan plan = plan_of(blocks_, all);
  if (!(blocks_.count(plan.scope) <= work / work_per_choice_)) return false;
  const auto whole = try_region(local_, std::move(plan), allowance_for(work), budget);
  if (whole) add({whole}, graph_->zero_point());
  return whole != nullptr;
}

bool Ladder::grow(std::size_t most_blocks, double count, double work, const ir::Budget& budget) {
  constexpr double full = 0.8, least_work_per_choice = 3;  // The second keeps a region's exploring short.
  const double overshoot = count > 1 ? 4 : 1.5;
  const double most_choices = work / count / work_per_choice_;
  RegionGrowth growth(blocks_, ties_, seeds_, most_blocks, most_choices);
  Regions unions;
  std::vector<Members> grown;
  double added = 0, failed = 0, choices = 0;
  for (std::optional<Members> members;
       added + failed < full * work && !budget.expired() && (members = growth.next());) {
    const RegionPlan plan = plan_of(blocks_, *members);
    const auto is_known = [&](const auto& region) {
      return region->plan.scope == plan.scope && region->plan.state == plan.state;
    };
    if (std::ranges::any_of(graph_->regions, is_known) || std::ranges::any_of(unions, is_known)) continue;
    const auto region = try_region(local_, plan, allowance_for(overshoot * work / count), budget);
    if (!region) {
      failed += work / std::max(count, 2.0);
      continue;
    }
    unions.push_back(region);
    grown.push_back(std::move(*members));
    added += evaluation_work(*region, graph_->schedule);
    choices += blocks_.count(plan.scope);
  }
  if (unions.empty()) return false;
  if (most_blocks > 2) {
    seeds_ = std::move(grown);
    work_per_choice_ = std::max(added / choices, least_work_per_choice);
  }
  add(unions, point_);
  return true;
}

}  // namespace fmdp::solver
