#include "solver/presolve/liveness.hpp"

#include <algorithm>
#include <utility>

#include "ir/distribution.hpp"

namespace fmdp::solver {
namespace {

bool is_point(const ir::Range& range) { return range.low == range.high; }

}  // namespace

Liveness::Liveness(const ir::Model& model, const Relevance& relevance, const ir::Budget& budget)
    : model_(model), root_of_(model.state_count), may_idle_(model.variables.size()) {
  for (std::size_t i = 0; i < model.state_count + model.action_count; ++i) {
    const auto is_among = [&](const ir::Scope& scope) {
      return std::ranges::binary_search(scope, ir::var_id(i));
    };
    if (!is_among(relevance.constant) && !is_among(relevance.ignored) && !is_among(relevance.idle_actions))
      (i < model.state_count ? variables_ : actions_).push_back(ir::var_id(i));
  }
  compile(relevance, budget);
}

// Everything becomes a function of the state, the action and one random number for each draw.
void Liveness::compile(const Relevance& relevance, const ir::Budget& budget) {
  ir::ExprPool pool = model_.working_pool(budget, "looking for contexts");
  std::vector<std::optional<ir::ExprId>> known(model_.variables.size());
  for (const ir::Draw& draw : model_.initial) {
    if (std::ranges::binary_search(relevance.constant, draw.variable))
      known[ir::index(draw.variable)] = draw.distribution;
  }
  for (const ir::VarId id : relevance.idle_actions)
    known[ir::index(id)] = pool.constant(model_.domain(id).number(model_.variable(id).default_value));
  const auto inlined = [&](ir::ExprId expr) {
    return pool.rewrite(pool, {&expr, 1}, [&](ir::ExprId node) {
      const std::size_t variable = ir::index(pool.variable_of(node));
      return variable < known.size() ? known[variable].value_or(node) : node;
    })[0];
  };
  std::vector<ir::ExprId> updates, faults, goals;
  for (const ir::Draw& draw : model_.transition) {
    const ir::ExprId uniform = pool.uniform(ir::var_id(known.size() + ir::index(draw.variable)));
    faults.push_back(inlined(draw.invalid));
    known[ir::index(draw.variable)] = inlined(ir::outcome(pool, draw, model_.domain(draw.variable), uniform));
  }
  for (const ir::VarId id : variables_) {
    root_of_[ir::index(id)] = updates.size();
    updates.push_back(known[ir::index(model_.next(id))].value());
  }
  updates.insert(updates.end(), faults.begin(), faults.end());
  for (const ir::Term& reward : model_.rewards) goals.push_back(inlined(reward.expr));
  for (const ir::Term& constraint : model_.constraints) goals.push_back(pool.truth(inlined(constraint.expr)));
  for (const ir::VarId id : actions_) may_idle_[ir::index(id)] = model_.variable(id).default_value == 0;
  for (const ir::ExprId goal : goals) {
    for (const ir::VarId id : pool.scope(goal)) {
      if (ir::index(id) >= may_idle_.size() || !may_idle_[ir::index(id)]) continue;
      budget.check("looking for contexts");
      may_idle_[ir::index(id)] = never_increases(pool, goal, id);
    }
  }
  updates_.emplace(Pass{Ranges(pool, updates)});
  goals_.emplace(Pass{Ranges(pool, goals)});
}

void Liveness::set(const Context::Span& span) {
  const ir::Domain& domain = model_.domain(span.variable);
  for (Pass* pass : {&updates_.value(), &goals_.value()})
    pass->ranges.set(span.variable, {domain.number(span.low), domain.number(span.high), true});
}

// A side that moves goes all the way, so that a counter takes one round and not one for each value.
void Liveness::widen(Box& box) {
  Ranges& ranges = updates_.value().ranges;
  for (const Context::Span& span : box) set(span);
  for (bool changed = true; std::exchange(changed, false);) {
    ranges.update();
    work_ += static_cast<double>(box.size());
    Box wider;
    for (Context::Span span : box) {
      const ir::Domain& domain = model_.domain(span.variable);
      const ir::Range next = ranges.output(root_of_[ir::index(span.variable)]);
      const Context::Span before = span;
      if (!(next.low >= domain.number(span.low))) span.low = 0;
      if (!(next.high <= domain.number(span.high))) span.high = domain.size - 1;
      if (span.low > 0 || span.high < domain.size - 1) wider.push_back(span);
      if (span.low == before.low && span.high == before.high) continue;
      set(span);
      changed = true;
    }
    box = std::move(wider);
  }
}

void Liveness::mark(Pass& pass, std::size_t root) {
  const ir::Tape& tape = pass.ranges.tape();
  for (std::vector<std::uint32_t> open{tape.roots[root]}; !open.empty();) {
    const std::uint32_t at = open.back();
    open.pop_back();
    ++work_;
    if (pass.is_live[at] || is_point(pass.ranges.at_node(at))) continue;
    pass.is_live[at] = true;
    const ir::Tape::Node& node = tape.nodes[at];
    const std::span<const std::uint32_t> parts = tape.operands_of(node);
    if (node.op == ir::Op::choose && is_point(pass.ranges.at_node(parts[0]))) {
      open.push_back(parts[pass.ranges.at_node(parts[0]).low != 0 ? 1 : 2]);
    } else if (node.op != ir::Op::variable) {
      open.insert(open.end(), parts.begin(), parts.end());
    } else if (node.first < matters_.size() && !matters_[node.first]) {
      matters_[node.first] = true;
      marked_.push_back(ir::var_id(node.first));
    }
  }
}

void Liveness::mark_goals() {
  Pass& goals = goals_.value();
  goals.ranges.update();
  goals.is_live.assign(goals.ranges.tape().nodes.size(), false);
  for (std::size_t root = 0; root < goals.ranges.tape().roots.size(); ++root) mark(goals, root);
}

// An action that moves something live is idle no longer.
void Liveness::follow_marks() {
  while (!marked_.empty()) {
    const ir::VarId id = marked_.back();
    marked_.pop_back();
    if (model_.is_action(id)) {
      goals_.value().ranges.set(id, ir::whole_range(model_.domain(id)));
    } else if (std::ranges::binary_search(variables_, id)) {
      mark(updates_.value(), root_of_[ir::index(id)]);
    }
    if (marked_.empty()) mark_goals();
  }
}

Context Liveness::close(Box box) {
  Pass &updates = updates_.value(), &goals = goals_.value();
  widen(box);
  matters_.assign(model_.state_count + model_.action_count, false);
  updates.is_live.assign(updates.ranges.tape().nodes.size(), false);
  for (const ir::VarId id : actions_) {
    const double off = model_.domain(id).number(0);
    if (may_idle_[ir::index(id)]) goals.ranges.set(id, {off, off, true});
  }
  for (std::size_t root = variables_.size(); root < updates.ranges.tape().roots.size(); ++root)
    mark(updates, root);
  mark_goals();
  follow_marks();
  Context context{std::move(box)};
  for (const Context::Span& span : context.when) matters_[ir::index(span.variable)] = true;
  // A table finds each state's steps left in the clock.
  if (model_.has_clock) matters_[ir::index(model_.clock())] = true;
  std::ranges::copy_if(variables_, std::back_inserter(context.ignored),
                       [&](ir::VarId id) { return !matters_[ir::index(id)]; });
  std::ranges::copy_if(actions_, std::back_inserter(context.idle_actions),
                       [&](ir::VarId id) { return may_idle_[ir::index(id)] && !matters_[ir::index(id)]; });
  for (Pass* pass : {&updates, &goals}) {
    work_ += static_cast<double>(pass->ranges.changes().size() + matters_.size());
    pass->ranges.undo();
  }
  return context;
}

}  // namespace fmdp::solver
