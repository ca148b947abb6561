#include "solver/regions/region_graph.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "solver/regions/separators.hpp"

namespace fmdp::solver {
namespace {

constexpr std::uint32_t unpriced = UINT32_MAX;

// Calls `visit(choice, key, step)` with the first step in which each choice can be met.
template <class Visit>
void each_assignment(const Region& region, const ir::Scope& scope, Visit visit) {
  const std::size_t settings = region.chosen.empty() ? 1 : region.settings.size() / region.chosen.size();
  const auto of_state = keys_within(scope, region.plan.state, region.states, region.state_count());
  const auto of_setting = keys_within(scope, region.chosen, region.settings, settings);
  for (std::size_t state = 0, step = 0; state < region.state_count(); ++state) {
    if (state == region.layers[step].states) ++step;
    const std::uint32_t end = region.first_choice[region.first_edge[state + 1]];
    for (std::uint32_t choice = region.first_choice[region.first_edge[state]]; choice < end; ++choice) {
      const std::uint32_t setting = region.choices[choice].setting;
      if (setting != Region::stops) visit(choice, of_state[state] + of_setting[setting], step);
    }
  }
}

}  // namespace

RegionGraph::RegionGraph(const LocalModel& local, const Regions& blocks, const Schedule& steps,
                         const ir::Budget& budget)
    : regions(blocks), block_count(blocks.size()), schedule(steps) {
  link(local, nullptr, budget);
}

RegionGraph::RegionGraph(const LocalModel& local, const RegionGraph& before, const Regions& unions,
                         const ir::Budget& budget)
    : block_count(before.block_count), schedule(before.schedule) {
  for (const auto& region : before.regions) {
    const auto replaces = [&](const auto& larger) { return holds(*larger, *region); };
    if (regions.size() < block_count || std::ranges::none_of(unions, replaces)) regions.push_back(region);
  }
  regions.insert(regions.end(), unions.begin(), unions.end());
  link(local, &before, budget);
}

void RegionGraph::link(const LocalModel& local, const RegionGraph* before, const ir::Budget& budget) {
  separators = find_separators(local.model, regions, block_count, before, budget);
  for (const LinearLimit& limit : local.limits) slacks.push_back(limit.most_slack);
  std::vector<Charges> charges(regions.size());
  for (Separator& separator : separators) add_rows(separator, charges, budget);
  for (std::size_t i = 0; i < regions.size(); ++i) add_bill(i, std::move(charges[i]));
  constexpr int most_rounds = 8;  // Nearly all is found in the first two.
  for (int round = 0; round < most_rounds && spread_bans(); ++round) budget.check("linking the regions");
}

// A region cannot meet an assignment before it can pay all the rows of some choice that has it.
bool RegionGraph::spread_bans() {
  const auto never = static_cast<std::uint32_t>(schedule.stages());
  std::vector<std::uint32_t> payable(row_count()), met(row_count(), never);
  payable[banned_row()] = never;
  for (const Separator& separator : separators) {
    for (std::size_t link = 0; link < separator.links.size(); ++link)
      std::ranges::copy(separator.first_stages, payable.data() + separator.row(link, 0));
  }
  for (std::size_t i = 0; i < regions.size(); ++i) {
    each_assignment(*regions[i], {}, [&](std::uint32_t choice, std::uint64_t, std::size_t step) {
      auto first = static_cast<std::uint32_t>(schedule.stage_at(step));
      for (const std::uint32_t row : bills[i].rows_of(choice)) first = std::max(first, payable[row]);
      for (const std::uint32_t row : bills[i].rows_of(choice)) met[row] = std::min(met[row], first);
    });
  }
  bool has_changed = false;
  for (Separator& separator : separators) {
    for (std::size_t row = 0; row < separator.links.size() * separator.entries(); ++row) {
      std::uint32_t& first = separator.first_stages[row % separator.entries()];
      has_changed = has_changed || met[separator.first_row + row] > first;
      first = std::max(first, met[separator.first_row + row]);
    }
  }
  return has_changed;
}

void RegionGraph::add_rows(Separator& separator, std::vector<Charges>& charges, const ir::Budget& budget) {
  struct Entry {
    std::size_t links = 0;  // That can meet it, as long as all so far can.
    std::size_t first_step = 0;
    std::uint32_t number = unpriced;
  };
  KeyTable keys(1, budget);
  std::vector<Entry> entries;
  std::vector<std::size_t> starts;
  for (const std::size_t region : separator.links) {
    budget.check("linking the regions");
    starts.push_back(charges[region].size());
    each_assignment(*regions[region], separator.scope,
                    [&](std::uint32_t choice, std::uint64_t key, std::size_t step) {
                      if (key == 0 && separator.omits_zeros) return;
                      const auto [id, is_new] = keys.insert(&key);
                      if (is_new) entries.emplace_back();
                      if (entries[id].links + 1 == starts.size())
                        entries[id] = {starts.size(), std::max(entries[id].first_step, step)};
                      charges[region].emplace_back(choice, id);
                    });
  }
  for (std::size_t id = 0; id < entries.size(); ++id) {
    if (entries[id].links < separator.links.size()) continue;
    entries[id].number = separator.entries();
    separator.keys.push_back(keys.key(id)[0]);
    separator.first_stages.push_back(schedule.stage_at(entries[id].first_step));
  }
  separator.first_row =
      std::exchange(separator_rows_, separator_rows_ + separator.links.size() * separator.entries());
  for (std::size_t link = 0; link < separator.links.size(); ++link) {
    const std::size_t region = separator.links[link];
    for (auto& [choice, row] : std::span(charges[region]).subspan(starts[link]))
      row = entries[row].number == unpriced ? unpriced : separator.row(link, entries[row].number);
  }
}

void RegionGraph::add_bill(std::size_t region, Charges charges) {
  const Region& own = *regions[region];
  for (std::size_t k = 0; k < own.plan.usages.size(); ++k) {
    std::map<double, std::uint32_t> rows;
    for (std::uint32_t choice = 0; choice < own.choices.size(); ++choice) {
      const double amount = own.usages[choice * own.plan.usages.size() + k];
      if (amount == 0) continue;
      const auto [row, is_new] = rows.emplace(amount, row_count());
      if (is_new) usages.push_back({own.plan.usages[k].first, amount});
      charges.emplace_back(choice, row->second);
    }
  }
  Bill& bill = bills.emplace_back();
  bill.first_row.resize(own.choices.size() + 1);
  for (const auto& [choice, row] : charges) ++bill.first_row[choice + 1];
  std::partial_sum(bill.first_row.begin(), bill.first_row.end(), bill.first_row.begin());
  bill.rows.resize(charges.size());
  std::vector<std::uint32_t> ends = bill.first_row;
  for (const auto& [choice, row] : charges) bill.rows[ends[choice]++] = row == unpriced ? banned_row() : row;
}

std::vector<double> RegionGraph::prices(const Point& point, std::size_t stage, double banned) const {
  std::vector<double> table(row_count(), banned);
  for (const Separator& separator : separators) {
    const std::size_t links = separator.links.size();
    for (std::size_t entry = 0; entry < separator.entries(); ++entry) {
      if (stage < separator.first_stages[entry]) continue;
      double sum = 0;
      for (std::size_t link = 0; link < links; ++link)
        sum += number(point, separator.row(link, entry), stage);
      for (std::size_t link = 0; link < links; ++link) {
        const std::size_t row = separator.row(link, entry);
        table[row] = number(point, row, stage) - sum / static_cast<double>(links);
      }
    }
  }
  for (std::size_t i = 0; i < usages.size(); ++i)
    table[banned_row() + 1 + i] = -usages[i].amount * number(point, banned_row() + usages[i].limit, stage);
  return table;
}

double RegionGraph::price_of(std::size_t region, std::size_t choice,
                             const std::vector<double>& prices) const {
  double sum = regions[region]->choices[choice].reward;
  for (const std::uint32_t row : bills[region].rows_of(choice)) sum += prices[row];
  return sum;
}

double evaluation_work(const Region& region, const Schedule& schedule) {
  constexpr double per_choice = 20, per_edge = 3.5, per_arc = 2, per_state = 10;
  double work = per_choice * static_cast<double>(region.choices.size() * schedule.stages()) / Schedule::lanes;
  for (std::size_t step = 0; step < schedule.steps(); ++step) {
    const auto [states, nodes] = region.within(step);
    work +=
        per_state * states + per_edge * region.first_edge[states] + per_arc * region.chance.first_arc[nodes];
  }
  return work;
}

double RegionGraph::evaluation_work() const {
  constexpr double per_number = 3;
  double work = per_number * static_cast<double>(parameters() * schedule.stages());
  for (const auto& region : regions) work += solver::evaluation_work(*region, schedule);
  return work;
}

}  // namespace fmdp::solver
