#include "solver/methods/symbolic/diagram_model.hpp"

#include <cfloat>
#include <cmath>

#include "ir/evaluate.hpp"
#include "ir/step_errors.hpp"
#include "solver/core/objective.hpp"
#include "solver/diagram/sifting.hpp"
#include "solver/methods/symbolic/expression_diagrams.hpp"
#include "solver/tabular/state_graph.hpp"

namespace fmdp::solver {
namespace {

std::vector<std::uint32_t> sizes_of(std::span<const Coordinate> levels) {
  std::vector<std::uint32_t> sizes(levels.size());
  std::ranges::transform(levels, sizes.begin(), &Coordinate::size);
  return sizes;
}

// A value for each level, in a set that is not empty.
std::vector<std::uint32_t> first_point(const dd::Store& store, dd::Node set) {
  std::vector<std::uint32_t> point(store.levels());
  while (!store.is_leaf(set)) {
    std::uint32_t& value = point[store.level(set)];
    while (store.child(set, value) == dd::never) ++value;
    set = store.child(set, value);
  }
  return point;
}

class TransitionCompiler {
 public:
  TransitionCompiler(DiagramModel& model, const StepProgram& program, ExpressionDiagrams& diagrams)
      : model_(model),
        store_(model.store),
        diagrams_(diagrams),
        chances_(model.encoding.model().state_count) {
    for (const StepProgram::Draw& draw : program.draws) {
      std::vector<dd::Node> chances = diagrams.chances(draw);
      if (draw.shared) {
        const dd::Level level = diagrams.level_of(draw.variable);
        shared_.push_back(chain_of(store_, level, chances));
        for (std::uint32_t value = 0; value < chances.size(); ++value)
          chances[value] = dd::mix(store_, dd::has_value(store_, level, value), store_.leaf(1), dd::zero);
      }
      if (draw.state) chances_[*draw.state] = std::move(chances);
    }
  }

  // A group is one-hot by induction if no legal step gives two of its members a chance, as they are drawn
  // independently.
  void finish(dd::Node legal, std::optional<Transition>& transition) && {
    std::vector<Chain> next;
    std::vector<std::pair<ir::Scope, dd::Node>> clashes;
    for (dd::Level level = 0; level < model_.levels.size(); ++level) {
      const Coordinate& own = model_.levels[level];
      if (own.kind != Coordinate::Kind::state) continue;
      std::vector<dd::Node> chances = chances_[ir::index(own.variables[0])];
      if (own.is_group()) clashes.emplace_back(own.variables, join_members(own.variables, legal, chances));
      next.push_back(chain_of(store_, level, chances));
    }
    transition.emplace(store_, std::move(next), std::move(shared_));
    for (const auto& [group, clash] : clashes) {
      if (clash != dd::never && dd::intersect(store_, clash, transition->possible_draws()) != dd::never)
        model_.false_groups.push_back(group);
    }
  }

 private:
  // Sets the chances of the group's values. Returns some of the set in which two members have one, if any.
  dd::Node join_members(const ir::Scope& group, dd::Node legal, std::vector<dd::Node>& chances) {
    chances = {store_.leaf(1)};
    dd::Node some = dd::never, clash = dd::never;
    for (const ir::VarId id : group) {
      const std::vector<dd::Node>& own = chances_[ir::index(id)];
      const dd::Node may_hold =
          dd::intersect(store_, legal, dd::where(store_, own[1], [](double chance) { return chance > 0; }));
      clash = dd::unite(store_, clash, dd::intersect(store_, some, may_hold));
      if (clash != dd::never && shared_.empty()) {
        chances.resize(group.size() + 1, dd::zero);
        break;
      }
      some = dd::unite(store_, some, may_hold);
      chances[0] = dd::mix(store_, may_hold, own[0], chances[0]);
      chances.push_back(own[1]);
    }
    return clash;
  }

  DiagramModel& model_;
  dd::Store& store_;
  ExpressionDiagrams& diagrams_;
  std::vector<std::vector<dd::Node>> chances_;  // By state variable and value.
  std::vector<Chain> shared_;
};

void compile_rewards(DiagramModel& model, ExpressionDiagrams& diagrams) {
  const StepProgram& program = model.encoding.step();
  dd::Store& store = model.store;
  dd::Node faults = dd::where(store, diagrams.number(program.fault_chance),
                              [](double chance) { return !(chance <= ir::impossible_chance); });
  model.action_reward = dd::mix(store, model.legal, dd::zero, dd::minus_infinity);
  for (const ir::ExprId term : program.reward_terms) {
    const dd::Node earned = diagrams.number(term);
    const dd::Node invalid = dd::where(store, earned, [](double x) { return !std::isfinite(x); });
    faults = dd::unite(store, faults, invalid);
    const bool is_of_state = ir::actions_read(model.encoding.model(), program.pool, term).empty();
    dd::Node& sum = is_of_state ? model.state_reward : model.action_reward;
    sum = dd::add(store, sum, dd::mix(store, invalid, dd::zero, earned));
  }
  model.faults = dd::intersect(store, faults, model.legal);
}

std::vector<dd::Node*> places_of(std::vector<dd::Node>& nodes) {
  std::vector<dd::Node*> places(nodes.size());
  std::ranges::transform(nodes, places.begin(), [](dd::Node& node) { return &node; });
  return places;
}

std::vector<dd::Node> reachable_sets(DiagramModel& model, double most_nodes) {
  const ir::Model& source = model.encoding.model();
  dd::Store& store = model.store;
  std::vector<dd::Node> sets{model.start.value().image(dd::always)};
  for (int steps = 1;; ++steps) {
    const dd::Node known = sets.back();
    if (const dd::Node met = dd::intersect(store, known, model.faults); met != dd::never) {
      const std::vector<std::uint32_t> point = first_point(store, met);
      throw ir::step_error(source, ir::assignment(source, state_at(model.encoding, model.levels, point),
                                                  action_at(model.levels, point)));
    }
    if (steps == source.objective.horizon) return sets;
    const dd::Node wider =
        dd::unite(store, known, model.step.value().image(dd::intersect(store, known, model.legal)));
    if (wider == known) return {known};
    if (static_cast<double>(dd::count_nodes(store, wider)) > most_nodes) throw dd::too_large();
    if (!source.objective.horizon) sets.clear();
    sets.push_back(wider);
    store.collect(places_of(sets));
  }
}

// Only they can tell whether a fault matters. Otherwise they are worth little work.
void find_reachable(DiagramModel& model, const ir::Budget& budget) {
  constexpr double share = 0.15, most_seconds = 3, most_nodes = 20'000;
  if (model.faults != dd::never) {
    model.reached = reachable_sets(model, HUGE_VAL);
  } else {
    model.store.watch(budget.share(share).at_most(most_seconds));
    model.reached = within_limits([&] { return reachable_sets(model, most_nodes); }).value_or(model.reached);
    model.store.watch(budget);
  }
  model.store.freeze(places_of(model.reached));
}

}  // namespace

DiagramModel::DiagramModel(const Encoding& source, const StateOrder& order, const ir::Budget& budget)
    : encoding(source),
      levels(source.levels(order)),
      store(sizes_of(levels), exact_limits(budget).bytes, budget) {
  const ir::Model& model = source.model();
  constexpr double fixed_operations = 16, per_link = 4;
  rounding = DBL_EPSILON * (fixed_operations + static_cast<double>(model.rewards.size()));
  for (dd::Level level = 0; level < levels.size(); ++level) {
    const Coordinate& own = levels[level];
    if (own.kind == Coordinate::Kind::action) action_levels.push_back(level);
    if (own.kind != Coordinate::Kind::action) rounding += DBL_EPSILON * per_link * (own.size - 1);
    if (own.kind == Coordinate::Kind::state && model.has_clock && own.variables[0] == model.clock())
      clock = level;
  }
  ExpressionDiagrams of_start(source, source.start(), levels, store);
  if (dd::leaves_of(store, of_start.number(source.start().fault_chance)).back() > ir::impossible_chance)
    throw ir::start_error(model);
  TransitionCompiler(*this, source.start(), of_start).finish(dd::always, start);
  ExpressionDiagrams of_step(source, source.step(), levels, store);
  legal = of_step.set(source.legality());
  TransitionCompiler(*this, source.step(), of_step).finish(legal, step);
  if (!false_groups.empty()) return;
  compile_rewards(*this, of_step);
  std::vector<dd::Node*> roots = step.value().roots();
  std::ranges::copy(start.value().roots(), std::back_inserter(roots));
  roots.insert(roots.end(), {&legal, &faults, &state_reward, &action_reward});
  store.freeze(roots);
}

dd::Node DiagramModel::due(int steps_left) {
  const int steps_done = encoding.model().objective.horizon.value_or(steps_left) - steps_left;
  const dd::Node within = reached[std::min<std::size_t>(steps_done, reached.size() - 1)];
  return clock ? dd::intersect(store, within, dd::has_value(store, *clock, steps_left - 1)) : within;
}

std::optional<double> DiagramModel::mean_over_all_states(dd::Node values) const {
  if (reached != std::vector{dd::always} || encoding.model().has_clock ||
      !encoding.relevance().constant.empty() || std::ranges::any_of(levels, &Coordinate::is_group))
    return std::nullopt;
  const auto mean = dd::fold<double>(values, [&](dd::Node node, const auto& mean_of) {
    if (store.is_leaf(node)) return store.value(node);
    const std::uint32_t size = store.size_of(store.level(node));
    double sum = 0;
    for (std::uint32_t value = 0; value < size; ++value) sum += mean_of(store.child(node, value)) / size;
    return sum;
  });
  return std::isfinite(mean) ? std::optional(mean) : std::nullopt;
}

ir::Error DiagramModel::dead_end_error() {
  const dd::Node stuck =
      dd::mix(store, dd::maximise_over(store, legal, action_levels), dd::never, dd::always);
  const dd::Node met = dd::intersect(store, stuck, reached.back());
  if (met == dd::never) return overflow_error(encoding.model());
  return ir::unavoidable_dead_end_error(encoding.model(),
                                        state_at(encoding, levels, first_point(store, met)));
}

std::unique_ptr<DiagramModel> compile_diagrams(const Encoding& encoding, const ir::Budget& budget) {
  for (std::vector<ir::Scope> groups = encoding.likely_groups();;) {
    auto model = std::make_unique<DiagramModel>(encoding, encoding.first_order(groups), budget);
    for (const ir::Scope& group : model->false_groups) std::erase(groups, group);
    if (!model->false_groups.empty()) continue;
    find_reachable(*model, budget);
    return model;
  }
}

bool improve_order(std::unique_ptr<DiagramModel>& model, dd::Node guide, std::span<dd::Node* const> functions,
                   const ir::Budget& budget) {
  constexpr double most_moved_edges = 2e7, clear_shrinkage = 0.8;  // A fifth of a second.
  const auto work = [&] {
    // The groups stay at the top: V may be smaller otherwise, but Q is not.
    const auto is_free = [](const Coordinate& own) {
      return own.kind == Coordinate::Kind::state && !own.is_group();
    };
    const dd::Level first_free = std::ranges::find_if(model->levels, is_free) - model->levels.begin();
    const dd::SiftedOrder sifted = dd::sift(model->store, guide, first_free, most_moved_edges, budget);
    if (sifted.shrinkage > clear_shrinkage) return false;
    StateOrder order;
    for (const dd::Level level : sifted.levels) {
      if (model->levels[level].kind == Coordinate::Kind::state)
        order.push_back(model->levels[level].variables);
    }
    auto moved = std::make_unique<DiagramModel>(model->encoding, order, budget);
    std::vector<dd::Level> places;
    for (const Coordinate& own : model->levels) {
      const auto is_same = [&](const Coordinate& other) {
        return other.kind == own.kind && other.variables == own.variables;
      };
      places.push_back(std::ranges::find_if(moved->levels, is_same) - moved->levels.begin());
    }
    const auto copy = [&](dd::Node node) { return dd::transfer(model->store, node, places, moved->store); };
    moved->reached.resize(model->reached.size());
    std::ranges::transform(model->reached, moved->reached.begin(), copy);
    moved->store.freeze(places_of(moved->reached));
    std::vector<dd::Node> copies;
    for (const dd::Node* function : functions) copies.push_back(copy(*function));
    for (std::size_t i = 0; i < copies.size(); ++i) *functions[i] = copies[i];
    model = std::move(moved);
    return true;
  };
  return within_limits(work).value_or(false);
}

}  // namespace fmdp::solver
