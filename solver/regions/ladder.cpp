#include "solver/regions/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/presolve/reward_range.hpp"
#include "solver/regions/carry_over.hpp"

namespace fmdp::solver {
namespace {

constexpr double work_per_try = 2500;
constexpr double first_choices = 5000, first_work_per_choice = 2.5;  // A guess at a union, in each step.
constexpr double most_descent_steps = 600, fewest_descent_steps = 25;
// Smoothing adds to the bound about the last rate, in each step and region. These are its share of the
// reward. Unions have too few steps to cool as far as blocks.
constexpr double last_block_rate = 0.001, last_union_rate = 0.004;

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

Ladder::Ladder(const ir::Model& model, std::size_t most_stages, const SolveOptions& options)
    : budget_(options.budget),
      local_(model, options.presolve, budget_),
      blocks_(cut_into_blocks(local_, budget_)),
      rewards_(tight_reward_range(model)),
      widest_reward_(widest_reward(blocks_.regions)),
      span_(widest_reward_ * static_cast<double>(1 + blocks_.regions.size()) *
            model.objective.discounted_steps()),
      graph_(std::make_unique<RegionGraph>(local_, blocks_.regions, Schedule(model.objective, most_stages),
                                           budget_)),
      point_(graph_->zero_point()),
      ties_(blocks_.regions.size()),
      sample_{first_choices * first_work_per_choice * static_cast<double>(graph_->schedule.steps()),
              first_choices * work_per_try},
      sample_choices_(first_choices) {}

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
  descend(soft, warm * widest_reward_, last_block_rate * reward_per_region(), (1 - first_share) * work,
          budget);
  ties_ = find_ties(blocks_, *graph_, soft);
  seeds_ = tied_pairs(ties_);
  constexpr double least_price = 0.01;  // Of a reward.
  typical_price_ = std::max(typical_price(*graph_, soft, local_.model.objective.discounted_steps()),
                            least_price * widest_reward_);
}

bool Ladder::reprice(double boldness, double work, const ir::Budget& budget) {
  // What a bold start upsets is slow to settle again.
  constexpr double most_rewards = 4, retreat = 0.3;
  const double rate = caution_ * boldness * std::min(typical_price_, most_rewards * reward_per_region());
  SoftGraph soft(*graph_, span_);
  const bool has_gained = descend(soft, rate, last_union_rate * reward_per_region(), work, budget);
  if (!has_gained) caution_ *= retreat;
  return has_gained;
}

void Ladder::add(const Regions& unions, const RegionGraph::Point& point) {
  auto graph = std::make_unique<RegionGraph>(local_, *graph_, unions, budget_);
  RegionGraph::Point carried = carry_over(*graph_, point, *graph, budget_);
  bound_ = prove_regions(*graph, carried, rewards_.high, 0, budget_).bound;
  graph_ = std::move(graph);
  point_ = std::move(carried);
}

RegionAllowance Ladder::allowance_for(const Effort& effort) const {
  constexpr double work_per_arc = 2;
  return {effort.building / work_per_try,
          effort.sweep / (work_per_arc * static_cast<double>(graph_->schedule.steps()))};
}

// Work grows faster than the estimate does, as outcomes multiply.
double Ladder::most_choices(const Effort& effort) const {
  constexpr double power = 0.8;
  const double room = std::min(effort.sweep / sample_.sweep, effort.building / sample_.building);
  return sample_choices_ * (room > 1 ? std::pow(room, power) : room);
}

bool Ladder::unite_all(const Effort& effort, const ir::Budget& budget) {
  Members all(blocks_.regions.size());
  std::iota(all.begin(), all.end(), 0);
  RegionPlan plan = plan_of(blocks_, all);
  if (!(blocks_.count(plan.scope) <= most_choices(effort))) return false;
  const auto whole = try_region(local_, std::move(plan), allowance_for(effort), budget);
  if (whole) add({whole}, graph_->zero_point());
  return whole != nullptr;
}

bool Ladder::grow(std::size_t most_blocks, double count, const Effort& effort, const ir::Budget& budget) {
  constexpr double full = 0.8, overshoot = 3, retreat = 4;
  const Effort each{effort.sweep / count, effort.building / count};
  const RegionAllowance allowance =
      allowance_for({overshoot * each.sweep, std::min(overshoot, count) * each.building});
  double cap = most_choices(each);
  RegionGrowth growth(blocks_, ties_, seeds_, most_blocks);
  Regions unions;
  std::vector<Members> grown;
  Effort spent, built;
  double choices = 0;
  while (spent.sweep < full * effort.sweep && spent.building < effort.building && !budget.expired()) {
    std::optional<Members> members = growth.propose(cap);
    if (!members) break;
    const RegionPlan plan = plan_of(blocks_, *members);
    const auto is_same = [&](const auto& region) {
      return region->plan.scope == plan.scope && region->plan.state == plan.state;
    };
    const auto old = std::ranges::find_if(graph_->regions, is_same);
    if (old == graph_->regions.end() && std::ranges::none_of(unions, is_same)) {
      const auto region = try_region(local_, plan, allowance, budget);
      if (!region) {
        spent.building += each.building / 2;
        cap = blocks_.count(plan.scope) / retreat;
        continue;
      }
      unions.push_back(region);
      for (Effort* sum : {&spent, &built}) {
        sum->sweep += evaluation_work(*region, graph_->schedule);
        sum->building += work_per_try * region->tries;
      }
      choices += blocks_.count(plan.scope);
    }
    growth.accept(*members);
    grown.push_back(std::move(*members));
  }
  if (unions.empty()) return false;
  if (most_blocks > 2) {
    const auto size = static_cast<double>(unions.size());
    seeds_ = std::move(grown);
    sample_ = {built.sweep / size, built.building / size};
    sample_choices_ = choices / size;
  }
  add(unions, point_);
  return true;
}

}  // namespace fmdp::solver
