#include "solver/methods/symbolic/quotient.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <map>
#include <unordered_set>

#include "ir/state_packer.hpp"
#include "solver/methods/symbolic/policy_archive.hpp"
#include "solver/tabular/graph_values.hpp"

namespace fmdp::solver {
namespace {

// Numbers pairs of leaves from 0.
class LeafPairs {
 public:
  explicit LeafPairs(const ir::Budget& budget) : numbers_(2, budget) {}

  double operator()(double a, double b) {
    const std::uint64_t key[] = {std::bit_cast<std::uint64_t>(a), std::bit_cast<std::uint64_t>(b)};
    return numbers_.insert(key).first;
  }
  std::pair<double, double> parts(double number) const {
    const std::span<const std::uint64_t> key = numbers_.key(static_cast<std::size_t>(number));
    return {std::bit_cast<double>(key[0]), std::bit_cast<double>(key[1])};
  }

 private:
  KeyTable numbers_;
};

// Numbers the distributions over blocks. Those that are sure of one block have its number.
class Spreads {
 public:
  using Spread = std::vector<std::pair<std::uint32_t, double>>;  // Its blocks ascend.

  Spreads(std::size_t blocks, const ir::Budget& budget)
      : budget_(budget), room_(exact_limits(budget).bytes / 2) {
    for (std::uint32_t block = 0; block < blocks; ++block) number_of({{block, 1}});
  }

  const Spread& operator[](double number) const { return *spreads_[static_cast<std::size_t>(number)]; }

  double blend(double chance_a, double a, double chance_b, double b) {
    Spread sum;
    for (const auto& [block, chance] : (*this)[a]) sum.emplace_back(block, chance_a * chance);
    const auto middle = std::ssize(sum);
    for (const auto& [block, chance] : (*this)[b]) sum.emplace_back(block, chance_b * chance);
    std::inplace_merge(sum.begin(), sum.begin() + middle, sum.end());
    Spread merged;
    for (const auto& [block, chance] : sum) {
      if (merged.empty() || merged.back().first != block) merged.emplace_back(block, 0);
      merged.back().second += chance;
    }
    return number_of(std::move(merged));
  }

 private:
  double number_of(Spread spread) {
    constexpr double bytes_per_spread = 200;  // With its entry here and its leaf.
    if (spreads_.size() % rows_per_check == 0) budget_.check("merging states that behave alike");
    const auto [entry, is_new] = numbers_.try_emplace(std::move(spread), spreads_.size());
    if (!is_new) return entry->second;
    spreads_.push_back(&entry->first);
    if ((room_ -= bytes_per_spread + static_cast<double>(bytes_of(entry->first))) < 0) throw dd::too_large();
    return entry->second;
  }

  const ir::Budget& budget_;
  double room_;
  std::map<Spread, double> numbers_;
  std::vector<const Spread*> spreads_;
};

class Quotient {
 public:
  Quotient(DiagramModel& model, const ir::Budget& budget)
      : model_(model),
        source_(model.encoding.model()),
        store_(model.store),
        budget_(budget),
        due_(model.reached.back()),
        graph_{KeyTable(ir::StatePacker(source_).words(), budget)} {}

  Solution run() && {
    for (std::size_t before = 0; std::exchange(before, count_) != count_;) refine();
    list_blocks();
    const GraphValues values = graph_values(source_, graph_, true, exact_limits(budget_), budget_);
    store_.watch({});  // What is left takes less than one round did.
    PolicyArchive archive(source_, budget_);
    const GraphValues::Stage& stage = values.stages.back();
    const dd::Node choices = dd::map(store_, blocks_, [&](double number) {
      const auto block = static_cast<std::size_t>(number);
      if (stage.values[block] == -HUGE_VAL) return -HUGE_VAL;
      return archive.leaf_for(graph_.actions[graph_.choices_of(block)[stage.best[block]].action]);
    });
    const dd::Node numbers =
        dd::map(store_, blocks_, [&](double block) { return stage.values[static_cast<std::size_t>(block)]; });
    archive.add_stage(model_, choices, numbers, due_, true);
    return {.policy = archive.policy(),
            .stop = values.stop,
            .iterations = values.sweeps,
            .initial_value = values.initial,
            .mean_value = source_.objective.is_average ? std::nullopt : model_.mean_over_all_states(numbers),
            .certificate = values.certificate(),
            .notes = {fmt::format("States that behave alike were merged, which left {}.",
                                  fmt::group_digits(count_))}};
  }

 private:
  // If it splits no block, it keeps their numbers, and `effects_` describes them.
  void refine() {
    store_.collect(std::array{&blocks_});
    spreads_.emplace(count_, budget_);
    LeafPairs& pairs = effect_pairs_.emplace(budget_);
    const dd::Node reward = dd::add(store_, model_.action_reward, model_.state_reward);
    effects_ = dd::combine(
        store_, reward, spread_after(model_.step.value()),
        [&](double earned, double spread) { return earned == -HUGE_VAL ? earned : pairs(earned, spread); });
    LeafPairs tuples(budget_);
    dd::Node signature = effects_;
    for (const dd::Level level : model_.action_levels) {
      dd::Node all = dd::minus_infinity;
      for (std::uint32_t value = 0; value < store_.size_of(level); ++value)
        all = dd::combine(store_, all, dd::cofactor(store_, signature, level, value), std::ref(tuples));
      signature = all;
    }
    const dd::Node finer =
        dd::restrict_to(store_, dd::combine(store_, blocks_, signature, std::ref(tuples)), due_);
    const std::vector<double> kinds = dd::leaves_of(store_, finer);
    if (std::exchange(count_, kinds.size()) == count_) return;
    blocks_ = dd::map(store_, finer, [&](double kind) {
      return static_cast<double>(std::ranges::lower_bound(kinds, kind) - kinds.begin());
    });
  }

  dd::Node spread_after(Transition& transition) {
    return transition.expect(blocks_, std::bind_front(&Spreads::blend, &spreads_.value()));
  }

  std::uint32_t outcome_of(double spread) {
    const auto [entry, is_new] = outcomes_.try_emplace(spread, graph_.outcomes.size());
    if (!is_new) return entry->second;
    const auto first = static_cast<std::uint32_t>(graph_.successors.size());
    for (const auto& [block, chance] : spreads_.value()[spread]) {
      graph_.successors.push_back(block);
      graph_.chances.push_back(chance);
    }
    graph_.outcomes.push_back({first, first, static_cast<std::uint32_t>(graph_.chances.size() - first)});
    return entry->second;
  }

  // The first action with each effect in the state at `point`.
  void list_choices(dd::Node node, std::vector<std::uint32_t>& point, std::unordered_set<dd::Node>& seen) {
    if (node == dd::minus_infinity || !seen.insert(node).second) return;
    if (store_.is_leaf(node)) {
      const auto [reward, spread] = effect_pairs_.value().parts(store_.value(node));
      const auto [entry, is_new] = actions_.try_emplace(action_at(model_.levels, point), actions_.size());
      if (is_new) graph_.actions.push_back(entry->first);
      graph_.choices.push_back({reward, outcome_of(spread), entry->second});
      return;
    }
    const dd::Level level = store_.level(node);
    if (model_.levels[level].kind == Coordinate::Kind::state)
      return list_choices(store_.child(node, point[level]), point, seen);
    for (; point[level] < store_.size_of(level); ++point[level])
      list_choices(store_.child(node, point[level]), point, seen);
    point[level] = 0;
  }

  void list_blocks() {
    // The start is outcome 0, and no choice may share it.
    outcome_of(store_.value(spread_after(model_.start.value())));
    outcomes_.clear();
    budget_.require_memory(sizeof(std::uint32_t) * 2.0 * count_ * store_.levels(), "the merged states");
    std::vector<std::vector<std::uint32_t>> points(count_);
    dd::visit_leaves(store_, dd::mix(store_, due_, blocks_, dd::minus_infinity),
                     [&](dd::Node leaf, std::span<const std::uint32_t> point) {
                       if (leaf != dd::minus_infinity)
                         points[static_cast<std::size_t>(store_.value(leaf))].assign(point.begin(),
                                                                                     point.end());
                     });
    const ir::StatePacker packer(source_);
    std::vector<std::uint64_t> key(packer.words());
    for (std::vector<std::uint32_t>& point : points) {
      budget_.check("listing the merged states");
      packer.pack(state_at(model_.encoding, model_.levels, point), key.data());
      graph_.states.insert(key.data());
      std::unordered_set<dd::Node> seen;
      list_choices(effects_, point, seen);
      graph_.first_choice.push_back(graph_.choices.size());
    }
  }

  DiagramModel& model_;
  const ir::Model& source_;
  dd::Store& store_;
  const ir::Budget& budget_;
  dd::Node due_;
  dd::Node blocks_ = dd::zero;  // The number of each state's block.
  std::size_t count_ = 1;
  dd::Node effects_ = dd::zero;  // Of each state and action: a reward and a spread, or minus infinity.
  std::optional<Spreads> spreads_;
  std::optional<LeafPairs> effect_pairs_;
  StateGraph graph_;
  std::map<double, std::uint32_t> outcomes_;
  std::map<ir::Action, std::uint32_t> actions_;
};

}  // namespace

Solution solve_quotient(DiagramModel& model, const ir::Budget& budget) {
  return Quotient(model, budget).run();
}

}  // namespace fmdp::solver
