#include "frontend/rddl/projection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "ir/from_chars.hpp"

namespace fmdp::frontend::rddl {
namespace {

constexpr double rounding_share = 1e-13;

// The number of ten digits or fewer that it misses only by rounding, if there is one.
double without_rounding(double number, double before) {
  if (std::abs(number) <= rounding_share * std::abs(before)) return 0;
  const std::string text = fmt::format("{:.10g}", number);
  double shorter = number;
  ir::from_chars(text.data(), text.data() + text.size(), shorter);
  return std::abs(shorter - number) <= rounding_share * std::max(std::abs(number), std::abs(before)) ? shorter
                                                                                                     : number;
}

// The preconditions and invariants that read any of these, and few others.
std::vector<ir::ExprId> conditions_on(const ir::Model& draft, const Survey& survey,
                                      const ir::Scope& variables) {
  constexpr std::size_t widest = 16;
  std::vector<ir::ExprId> stated = survey.preconditions, found;
  for (const ir::Term& invariant : survey.invariants) stated.push_back(invariant.expr);
  for (const ir::ExprId condition : stated) {
    for (const ir::ExprId part : ir::conjuncts(draft.pool, condition)) {
      const ir::Scope scope = draft.pool.scope(part);
      const auto is_drawn = [&](ir::VarId id) { return draft.variable(id).role >= ir::Role::next; };
      if (scope.size() <= widest && std::ranges::find_first_of(scope, variables) != scope.end() &&
          std::ranges::none_of(scope, is_drawn))
        found.push_back(part);
    }
  }
  return found;
}

// Adds the ways, up to two, in which the root reads each variable.
void count_reads(const ir::ExprPool& pool, ir::ExprId root, std::map<ir::VarId, int>& reads) {
  const std::vector<ir::ExprId> nodes = pool.reachable({&root, 1});
  std::vector<int> ways(nodes.size());
  ways.back() = 1;
  for (std::size_t i = nodes.size(); i-- > 0;) {
    ways[i] = std::min(ways[i], 2);
    if (pool.op(nodes[i]) == ir::Op::variable) reads[pool.variable_of(nodes[i])] += ways[i];
    for (const ir::ExprId part : pool.operands(nodes[i])) ways[ir::position_in(nodes, part)] += ways[i];
  }
}

}  // namespace

double Levels::add(double number, double before) {
  const double reach = rounding_share * std::max(std::abs(number), std::abs(before));
  const auto near = levels_.lower_bound(number - reach);
  if (near != levels_.end() && *near <= number + reach) return *near;
  return *levels_.insert(without_rounding(number, before)).first;
}

Projection::Projection(const ir::ModelBuilder& builder, const Survey& survey, ir::Scope tracked)
    : builder_(builder), survey_(survey), tracked_(std::move(tracked)) {
  const ir::Model& draft = builder.draft();
  const auto is_tracked = [&](ir::VarId id) { return std::ranges::binary_search(tracked_, id); };
  std::map<ir::VarId, int> reads;
  std::vector<Stage> draws;
  // Depth first, so that parents come first. A cycle is cut short here, and reported by the builder.
  std::set<ir::VarId> opened, closed;
  std::vector<ir::VarId> open;
  for (const ir::VarId id : tracked_) open.push_back(builder.next(id));
  while (!open.empty()) {
    const ir::VarId id = open.back();
    const bool is_free = draft.variable(id).role == ir::Role::next ? !is_tracked(builder.current(id))
                                                                   : survey.counts.contains(id);
    if (opened.insert(id).second && !is_free) {
      count_reads(draft.pool, builder.definition(id), reads);
      for (const ir::VarId parent : draft.pool.scope(builder.definition(id))) {
        if (draft.variable(parent).role >= ir::Role::next && !opened.contains(parent)) open.push_back(parent);
      }
      continue;
    }
    open.pop_back();
    if (!closed.insert(id).second) continue;
    Stage& stage = draws.emplace_back(Stage{id});
    if (!is_free) stage.definition.emplace(draft.pool, builder.definition(id));
    if (is_free && !survey.counts.contains(id)) reads.try_emplace(stage.like.emplace(builder.current(id)));
  }

  ir::Scope constrained = tracked_;
  for (const auto& [id, ways] : reads) {
    if (draft.variable(id).role == ir::Role::action) constrained.push_back(id);
  }
  for (const ir::ExprId condition : conditions_on(draft, survey, constrained)) {
    conditions_.emplace_back(draft.pool, condition);
    count_reads(draft.pool, condition, reads);
  }
  for (const auto& [id, ways] : reads) {
    if (draft.variable(id).role >= ir::Role::next || is_tracked(id)) continue;
    inputs_.push_back(id);
    stages_.push_back({id});
  }
  std::ranges::move(draws, std::back_inserter(stages_));
  for (Stage& stage : stages_) stage.is_shared = reads[stage.variable] > 1;
}

// Breadth first, so that a state is met in the earliest step that can reach it.
class Projection::Search {
 public:
  Search(Projection& projection, ir::VarId target, Levels& levels, std::vector<ValueSet>& sets,
         const Limits& limits)
      : projection_(projection),
        tracked_(projection.tracked_),
        target_(target),
        levels_(levels),
        sets_(sets),
        limits_(limits) {
    for (const ir::VarId id : projection.inputs_) given_[id] = sets[ir::index(id)];
    for (const ir::VarId id : tracked_) given_[id] = sets[ir::index(id)];
  }

  Outcome run() && {
    for (const ir::VarId id : tracked_)
      next_.push_back(
          level_of(id, projection_.builder_.draft().pool.value(projection_.builder_.definition(id)), 0));
    keep_next();
    for (int step = 0; !frontier_.empty() && outcome_.is_complete; ++step) {
      outcome_.was_cut_off = step == limits_.steps;
      if (outcome_.was_cut_off) break;
      for (const std::vector<double>* state : std::exchange(frontier_, {})) {
        state_ = state;
        for (std::size_t i = 0; i < tracked_.size(); ++i)
          sets_[ir::index(tracked_[i])] = std::vector{(*state)[i]};
        try_stages(0, 1);
      }
    }
    for (auto& [id, values] : given_) sets_[ir::index(id)] = std::move(values);
    return outcome_;
  }

 private:
  double level_of(ir::VarId id, double number, double before) {
    return (id == target_ ? levels_ : other_levels_[id]).add(number, before);
  }

  void keep_next() {
    constexpr std::size_t most_states = 200'000;
    outcome_.work += static_cast<double>(next_.size());
    if (const auto [state, is_new] = seen_.insert(next_); is_new) frontier_.push_back(&*state);
    if (seen_.size() > most_states || levels_.size() > limits_.levels) outcome_.is_complete = false;
  }

  bool may_be_legal() {
    return std::ranges::all_of(projection_.conditions_, [&](SetEvaluator& condition) {
      return condition.evaluate(sets_, outcome_.work) != std::vector{0.0};
    });
  }

  ValueSet values_of(Stage& stage) {
    if (stage.definition) return stage.definition->evaluate(sets_, outcome_.work);
    const ir::VarId id = stage.like.value_or(stage.variable);
    if (const auto given = given_.find(id); given != given_.end()) return given->second;
    return whole_numbers({0, projection_.survey_.counts.at(id)});
  }

  // `cases` is how many ways the earlier stages have been split.
  void try_stages(std::size_t first, std::size_t cases) {
    constexpr std::size_t most_cases = 512;
    std::vector<Stage>& stages = projection_.stages_;
    for (std::size_t i = first; i < stages.size(); ++i) {
      outcome_.is_complete = outcome_.is_complete && ++outcome_.work < limits_.work;
      if (!outcome_.is_complete || (i == projection_.inputs_.size() && !may_be_legal())) return;
      const ir::VarId id = stages[i].variable;
      ValueSet values = values_of(stages[i]);
      const bool is_tracked =
          stages[i].definition && projection_.builder_.draft().variable(id).role == ir::Role::next;
      const std::size_t place = is_tracked ? place_of(projection_.builder_.current(id)) : 0;
      if (is_tracked && !values) outcome_.is_complete = false;
      if (!values || (!is_tracked &&
                      (!stages[i].is_shared || values->size() < 2 || cases * values->size() > most_cases))) {
        sets_[ir::index(id)] = std::move(values);
        continue;
      }
      for (double number : *values) {
        if (is_tracked) number = next_[place] = level_of(tracked_[place], number, (*state_)[place]);
        sets_[ir::index(id)] = std::vector{number};
        try_stages(i + 1, is_tracked ? cases : cases * values->size());
      }
      return;
    }
    keep_next();
  }

  std::size_t place_of(ir::VarId id) const {
    return std::ranges::lower_bound(tracked_, id) - tracked_.begin();
  }

  Projection& projection_;
  const ir::Scope& tracked_;
  ir::VarId target_;
  Levels& levels_;
  std::vector<ValueSet>& sets_;
  const Limits& limits_;
  std::map<ir::VarId, ValueSet> given_;
  std::map<ir::VarId, Levels> other_levels_;
  std::set<std::vector<double>> seen_;
  std::vector<const std::vector<double>*> frontier_;
  const std::vector<double>* state_ = nullptr;
  std::vector<double> next_;
  Outcome outcome_{.is_complete = true};
};

Projection::Outcome Projection::explore(ir::VarId target, Levels& levels, std::vector<ValueSet>& sets,
                                        const Limits& limits) {
  return Search(*this, target, levels, sets, limits).run();
}

}  // namespace fmdp::frontend::rddl
