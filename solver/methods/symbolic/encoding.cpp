#include "solver/methods/symbolic/encoding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "ir/actions.hpp"
#include "ir/evaluate.hpp"
#include "solver/factor/algebra.hpp"

namespace fmdp::solver {
namespace {

void require_few_levels(std::size_t count) {
  if (count <= dd::most_levels) return;
  throw ir::Error(ir::Fault::limit, "diagram-too-large",
                  fmt::format("decision diagrams take at most {} variables, and the model needs {}; use "
                              "--method auto",
                              dd::most_levels, count));
}

// Takes next the part that is most tied to those taken last. Each set of `ties` weighs 1 for each member.
std::vector<std::size_t> order_by_affinity(std::size_t parts, std::vector<std::size_t> order,
                                           const std::vector<std::vector<std::size_t>>& ties) {
  constexpr double fading = 0.8;
  std::vector<std::vector<std::size_t>> ties_of(parts);
  for (std::size_t tie = 0; tie < ties.size(); ++tie) {
    for (const std::size_t part : ties[tie]) ties_of[part].push_back(tie);
  }
  std::vector<double> pull(parts);
  for (const std::size_t part : order) pull[part] = -HUGE_VAL;
  while (order.size() < parts) {
    const std::size_t next = order.emplace_back(std::ranges::max_element(pull) - pull.begin());
    pull[next] = -HUGE_VAL;
    for (double& each : pull) each *= fading;
    for (const std::size_t tie : ties_of[next]) {
      for (const std::size_t part : ties[tie]) pull[part] += 1.0 / static_cast<double>(ties[tie].size());
    }
  }
  return order;
}

}  // namespace

ir::Value Coordinate::value_of(const ir::Model& model, std::size_t position, std::uint32_t value) const {
  if (kind != Kind::action) return is_group() ? value == position + 1 : static_cast<ir::Value>(value);
  const auto found = std::ranges::find(options[value], variables[position], &ir::Setting::variable);
  return found == options[value].end() ? model.variable(variables[position]).default_value : found->value;
}

Encoding::Encoding(const ir::Model& model, bool presolve, const ir::Budget& budget)
    : model_(model),
      relevance_(presolve ? find_relevance(model, budget) : Relevance{}),
      fixed_state_(model.state_count) {
  const ir::Scope fixed = scope_union(relevance_.constant, relevance_.ignored);
  for (std::size_t i = 0; i < model.state_count; ++i) {
    if (!std::ranges::binary_search(fixed, ir::var_id(i))) kept_.push_back(ir::var_id(i));
  }
  require_few_levels(kept_.size());
  for (const ir::Draw& draw : model.initial) {
    if (!std::ranges::binary_search(relevance_.constant, draw.variable)) continue;
    fixed_state_[ir::index(draw.variable)] =
        static_cast<ir::Value>(model.pool.value(draw.distribution) - model.domain(draw.variable).number(0));
  }
  step_ = compile_successors(model, fixed, budget);
  start_ = compile_start(model, fixed, budget);
  legality_ = step_.constraints;
  choose_action_levels(budget);
  for (const StepProgram* program : {&start_, &step_}) {
    for (const StepProgram::Draw& draw : program->draws) {
      if (!draw.shared) continue;
      others_.push_back({program->is_start ? Coordinate::Kind::start_draw : Coordinate::Kind::draw,
                         {draw.variable},
                         static_cast<std::uint32_t>(model.domain(draw.variable).size)});
    }
  }
  require_few_levels(kept_.size() + others_.size());
  find_reads(budget);
}

void Encoding::choose_action_levels(const ir::Budget& budget) {
  // A list pays where it is short, or where the constraints leave few of the combinations.
  constexpr std::size_t short_list = 16, longest_list = 1024;
  constexpr double sparse_share = 0.25;
  ir::Scope free;
  for (std::size_t i = 0; i < model_.action_count; ++i) {
    const ir::VarId id = model_.action_variable(i);
    if (!std::ranges::binary_search(relevance_.idle_actions, id)) free.push_back(id);
  }
  const auto worthwhile = static_cast<std::size_t>(
      std::clamp<double>(sparse_share * ir::table_size(model_, free), short_list, longest_list));
  if (auto listed = ir::list_actions(model_, worthwhile, budget, relevance_.idle_actions)) {
    if (listed->empty()) legality_ = ir::ExprPool::zero;
    if (listed->empty()) listed->emplace_back();
    others_.push_back(
        {Coordinate::Kind::action, free, static_cast<std::uint32_t>(listed->size()), std::move(*listed)});
    return;
  }
  legality_ = step_.pool.make(ir::Op::all, {legality_, ir::within_concurrency(model_, step_.pool, free)});
  for (const ir::VarId id : free) {
    const ir::Variable& variable = model_.variable(id);
    Coordinate& level = others_.emplace_back(
        Coordinate{Coordinate::Kind::action, {id}, static_cast<std::uint32_t>(variable.domain.size), {{}}});
    for (ir::Value value = 0; value < variable.domain.size; ++value) {
      if (value != variable.default_value) level.options.push_back({{id, value}});
    }
  }
}

void Encoding::find_reads(const ir::Budget& budget) {
  std::vector<ir::Scope> of_draw(model_.variables.size());
  reads_.resize(model_.state_count);
  for (const StepProgram::Draw& draw : step_.draws) {
    budget.check("ordering the variables");
    const ir::Scope direct = step_.pool.scope(draw.roots);
    ir::Scope& all = of_draw[ir::index(draw.variable)];
    all = draw.shared ? scope_union(direct, {draw.variable}) : direct;
    for (const ir::VarId id : direct) {
      if (model_.is_drawn(id)) all = scope_union(all, of_draw[ir::index(id)]);
    }
    if (draw.state) reads_[*draw.state] = all;
  }
}

StateOrder Encoding::first_order(const std::vector<ir::Scope>& groups) const {
  constexpr std::size_t none = SIZE_MAX;
  StateOrder parts = groups;
  std::vector<std::size_t> part_of(model_.variables.size(), none);
  for (std::size_t part = 0; part < groups.size(); ++part) {
    for (const ir::VarId id : groups[part]) part_of[ir::index(id)] = part;
  }
  for (const ir::VarId id : kept_) {
    if (part_of[ir::index(id)] != none) continue;
    part_of[ir::index(id)] = parts.size();
    parts.push_back({id});
  }
  // By variable: for a state variable, it and its parents; for any other, its readers.
  std::vector<std::vector<std::size_t>> ties(model_.variables.size());
  std::vector<std::size_t> readers(parts.size());
  for (const ir::VarId id : kept_) {
    const std::size_t own = part_of[ir::index(id)];
    ties[ir::index(id)].push_back(own);
    for (const ir::VarId read : reads_[ir::index(id)]) {
      const std::size_t parent = part_of[ir::index(read)];
      if (!model_.is_state(read)) ties[ir::index(read)].push_back(own);
      if (parent == none || parent == own) continue;
      ties[ir::index(id)].push_back(parent);
      ++readers[parent];
    }
  }
  std::vector<std::size_t> hubs;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    if (part < groups.size() || 2 * readers[part] > kept_.size()) hubs.push_back(part);
  }
  std::ranges::stable_sort(hubs, std::greater(), [&](std::size_t part) { return readers[part]; });
  StateOrder order;
  for (const std::size_t part : order_by_affinity(parts.size(), hubs, ties)) order.push_back(parts[part]);
  return order;
}

std::vector<Coordinate> Encoding::levels(const StateOrder& order) const {
  std::vector<std::size_t> first_reader(model_.variables.size());
  for (std::size_t place = order.size(); place-- > 0;) {
    for (const ir::VarId id : order[place]) {
      for (const ir::VarId read : reads_[ir::index(id)]) first_reader[ir::index(read)] = place;
    }
  }
  std::vector<std::vector<Coordinate>> above(order.size() + 1);
  // Given a place, most actions do the same, and so are maximised over once.
  const std::size_t place_of_list = !order.empty() && order[0].size() > 1 ? 1 : 0;
  for (const Coordinate& other : others_) {
    const std::size_t place = other.kind == Coordinate::Kind::start_draw ? 0
                              : other.variables.size() == 1 ? first_reader[ir::index(other.variables[0])]
                                                            : place_of_list;
    above[place].push_back(other);
  }
  std::vector<Coordinate> levels;
  for (std::size_t place = 0; place <= order.size(); ++place) {
    std::ranges::move(above[place], std::back_inserter(levels));
    if (place == order.size()) break;
    const ir::Scope& part = order[place];
    const std::size_t size = part.size() > 1 ? part.size() + 1 : model_.domain(part[0]).size;
    levels.push_back({Coordinate::Kind::state, part, static_cast<std::uint32_t>(size)});
  }
  return levels;
}

ir::State state_at(const Encoding& encoding, std::span<const Coordinate> levels,
                   std::span<const std::uint32_t> point) {
  ir::State state = encoding.fixed_state();
  for (std::size_t level = 0; level < levels.size(); ++level) {
    const Coordinate& own = levels[level];
    for (std::size_t i = 0; own.kind == Coordinate::Kind::state && i < own.variables.size(); ++i)
      state[ir::index(own.variables[i])] = own.value_of(encoding.model(), i, point[level]);
  }
  return state;
}

ir::Action action_at(std::span<const Coordinate> levels, std::span<const std::uint32_t> point) {
  ir::Action action;
  for (std::size_t level = 0; level < levels.size(); ++level) {
    if (levels[level].kind != Coordinate::Kind::action) continue;
    std::ranges::copy(levels[level].options[point[level]], std::back_inserter(action));
  }
  std::ranges::sort(action);
  return action;
}

}  // namespace fmdp::solver
