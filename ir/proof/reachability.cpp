#include "ir/proof/reachability.hpp"

#include <algorithm>
#include <deque>
#include <set>
#include <utility>

#include "ir/proof/circuit.hpp"

namespace fmdp::ir {
namespace {

using Answer = SatSolver::Answer;

// One legal step, as far as it bears on the events.
class StepCircuit {
 public:
  // With `over_time`, it also takes in what moves each state variable that it reads.
  StepCircuit(const Model& model, ExprPool& pool, std::span<const ExprId> events,
              std::span<const ExprId> given, bool over_time, double effort, const Budget& budget)
      : solver(effort, budget),
        circuit(model, pool, solver),
        model_(model),
        pool_(pool),
        read_(model.variables.size()) {
    std::vector<ExprId> conditions(given.begin(), given.end());
    for (const Term& constraint : model.constraints) conditions.push_back(constraint.expr);
    conditions = gather(events, conditions, over_time);
    for (const Draw& draw : model.transition) {
      if (read_[index(draw.variable)]) circuit.define(draw);
    }
    for (const ExprId event : events) happens.push_back(circuit.holds(event));
    for (const ExprId condition : conditions) solver.require_any({circuit.holds(condition)});
    limit_concurrency();
    for (std::size_t i = 0; over_time && i < model.state_count; ++i) {
      const VarId id = var_id(i);
      if (read_[i] && !circuit.values_of(id).empty() && !circuit.values_of(model.next(id)).empty())
        followed.push_back(id);
    }
  }

  // In the last solution.
  double number_of(VarId id) {
    const Circuit::Cases& cases = circuit.values_of(id);
    return std::ranges::find_if(cases, [&](const Circuit::Case& each) { return solver.value(each.literal); })
        ->number;
  }

  Literal has(VarId id, double number) { return Circuit::literal_of(circuit.values_of(id), number); }

  SatSolver solver;
  Circuit circuit;
  std::vector<Literal> happens;  // By event.
  Scope followed;                // The state variables whose values it can tell, now and next.

 private:
  // Marks the variables that the events depend on, and returns the conditions that touch them.
  std::vector<ExprId> gather(std::span<const ExprId> events, const std::vector<ExprId>& conditions,
                             bool over_time) {
    std::vector<std::vector<ExprId>> brings(model_.variables.size());
    for (const Draw& draw : model_.transition) brings[index(draw.variable)] = {draw.distribution};
    for (std::size_t i = 0; over_time && i < model_.state_count; ++i)
      brings[i] = {pool_.variable(model_.next(var_id(i)), model_.variables[i].domain)};
    for (const ExprId condition : conditions) {
      for (const VarId id : pool_.scope(condition)) brings[index(id)].push_back(condition);
    }
    std::vector<bool> seen(pool_.size());
    for (std::vector<ExprId> open(events.begin(), events.end()); !open.empty();) {
      const ExprId id = open.back();
      open.pop_back();
      if (seen[index(id)]) continue;
      seen[index(id)] = true;
      std::span<const ExprId> below = pool_.operands(id);
      if (pool_.op(id) == Op::variable) {
        read_[index(pool_.variable_of(id))] = true;
        below = brings[index(pool_.variable_of(id))];
      }
      open.insert(open.end(), below.begin(), below.end());
    }
    std::vector<ExprId> touching;
    std::ranges::copy_if(conditions, std::back_inserter(touching),
                         [&](ExprId id) -> bool { return seen[index(id)]; });
    return touching;
  }

  void limit_concurrency() {
    if (!model_.concurrency) return;
    std::vector<Literal> taken;
    for (std::size_t i = 0; i < model_.action_count; ++i) {
      const VarId id = model_.action_variable(i);
      if (read_[index(id)] && !circuit.values_of(id).empty())
        taken.push_back(-has(id, model_.domain(id).number(model_.variable(id).default_value)));
    }
    if (std::ssize(taken) > *model_.concurrency && solver.affords(2.0 * taken.size() * *model_.concurrency))
      circuit.require_at_most(taken, *model_.concurrency);
  }

  const Model& model_;
  ExprPool& pool_;
  std::vector<bool> read_;  // By variable.
};

class EventSearch {
 public:
  EventSearch(const Model& model, ExprPool& pool, std::span<const ExprId> events,
              std::span<const ExprId> given, double effort, const Budget& budget)
      : model_(model),
        pool_(pool),
        given_(given),
        effort_(effort),
        budget_(budget),
        event_count_(events.size()) {
    for (std::size_t i = 0; i < events.size(); ++i) {
      if (events[i] != ExprPool::zero) open_.push_back({i, events[i]});
    }
  }

  std::vector<bool> run() && {
    if (!open_.empty()) try_induction();
    if (!open_.empty()) try_listing_states();
    if (!open_.empty()) try_reachable_values();
    std::vector<bool> possible(event_count_);
    for (const std::vector<Event>* events : {&open_, &happened_}) {
      for (const Event& event : *events) possible[event.position] = true;
    }
    return possible;
  }

 private:
  struct Event {
    std::size_t position;
    ExprId condition;
    Literal literal = 0;  // In the latest circuit.
  };

  std::unique_ptr<StepCircuit> encode(bool over_time, double share) {
    std::vector<ExprId> conditions;
    conditions.reserve(open_.size());
    for (const Event& event : open_) conditions.push_back(event.condition);
    auto step =
        std::make_unique<StepCircuit>(model_, pool_, conditions, given_, over_time, share * effort_, budget_);
    for (std::size_t i = 0; i < open_.size(); ++i) open_[i].literal = step->happens[i];
    return step;
  }

  // Asks for the events of a list together, and moves those that it finds to `found`.
  static Answer sift(StepCircuit& step, std::span<const Literal> state, std::vector<Event>& events,
                     std::vector<Event>& found) {
    while (!events.empty()) {
      std::vector<Literal> wanted;
      wanted.reserve(events.size());
      for (const Event& event : events) wanted.push_back(event.literal);
      const Answer answer = step.solver.solve(state, wanted);
      if (answer != Answer::satisfiable) return answer;
      std::erase_if(events, [&](const Event& event) {
        if (step.solver.value(event.literal)) found.push_back(event);
        return step.solver.value(event.literal);
      });
    }
    return Answer::unsatisfiable;
  }

  void drop_impossible(StepCircuit& step) {
    std::vector<Event> undecided = std::exchange(open_, {});
    if (sift(step, {}, undecided, open_) == Answer::unsatisfiable) return;
    // One hard event must not keep the others open.
    std::ranges::copy_if(undecided, std::back_inserter(open_), [&](const Event& event) {
      return step.solver.solve({&event.literal, 1}) != Answer::unsatisfiable;
    });
  }

  // In batches, so that a large model with many local invariants does not need one huge circuit. Batches go
  // on while each proves something.
  void try_induction() {
    constexpr std::size_t batch_size = 500;
    const std::vector<Event> all = std::exchange(open_, {});
    std::vector<Event> unproved;
    bool is_fruitful = true;
    for (std::size_t first = 0; first < all.size(); first += batch_size) {
      const auto batch = std::span(all).subspan(first, std::min(batch_size, all.size() - first));
      open_.assign(batch.begin(), batch.end());
      if (is_fruitful) drop_impossible(*encode(false, 0.5));
      is_fruitful = open_.size() < batch.size();
      unproved.insert(unproved.end(), open_.begin(), open_.end());
    }
    open_ = std::move(unproved);
  }

  // The numbers that each followed variable can start with.
  std::vector<Range> start_ranges(const StepCircuit& step) const {
    std::vector<Range> by_variable(model_.state_count);
    for (const Draw& draw : model_.initial) {
      const Domain& domain = model_.domain(draw.variable);
      by_variable[index(draw.variable)] = model_.pool.is_constant(draw.distribution)
                                              ? model_.pool.range(draw.distribution)
                                              : whole_range(domain);
    }
    std::vector<Range> ranges;
    ranges.reserve(step.followed.size());
    for (const VarId id : step.followed) ranges.push_back(by_variable[index(id)]);
    return ranges;
  }

  void try_listing_states() {
    const std::unique_ptr<StepCircuit> step = encode(true, 0.25);
    const Literal is_new = step->solver.fresh();  // Rules out the next states that are listed already.
    std::deque<std::pair<std::vector<Literal>, int>> states(1);
    const std::vector<Range> start = start_ranges(*step);
    for (std::size_t i = 0; i < start.size(); ++i) {
      if (start[i].low == start[i].high)
        states[0].first.push_back(step->has(step->followed[i], start[i].low));
    }
    for (; !states.empty(); states.pop_front()) {
      auto& [state, depth] = states.front();
      if (sift(*step, state, open_, happened_) == Answer::unknown || open_.empty()) return;
      if (depth + 1 == model_.objective.horizon) continue;
      state.push_back(is_new);
      for (Answer answer = step->solver.solve(state); answer != Answer::unsatisfiable;
           answer = step->solver.solve(state)) {
        if (answer == Answer::unknown) return;
        std::vector<Literal>& successor = states.emplace_back(std::vector<Literal>(), depth + 1).first;
        std::vector<Literal> differs{-is_new};
        for (const VarId id : step->followed) {
          const double number = step->number_of(model_.next(id));
          successor.push_back(step->has(id, number));
          differs.push_back(-step->has(model_.next(id), number));
        }
        step->solver.require_any(differs);
      }
    }
    open_.clear();
  }

  // Grows a set of values per variable, until no step from within them leads out.
  void try_reachable_values() {
    const std::unique_ptr<StepCircuit> step = encode(true, 0.25);
    const std::vector<Range> start = start_ranges(*step);
    std::set<std::pair<VarId, double>> unreached;
    for (std::size_t i = 0; i < start.size(); ++i) {
      for (const Circuit::Case& each : step->circuit.values_of(step->followed[i])) {
        if (each.number < start[i].low || each.number > start[i].high)
          unreached.emplace(step->followed[i], each.number);
      }
    }
    while (!unreached.empty()) {
      std::vector<Literal> within;
      std::vector<Literal> leaves;
      for (const auto& [id, number] : unreached) {
        within.push_back(-step->has(id, number));
        leaves.push_back(step->has(model_.next(id), number));
      }
      const Answer answer = step->solver.solve(within, leaves);
      if (answer == Answer::unknown) return;
      if (answer == Answer::unsatisfiable) {
        for (const Literal literal : within) step->solver.require_any({literal});
        return drop_impossible(*step);
      }
      for (const VarId id : step->followed) unreached.erase({id, step->number_of(model_.next(id))});
    }
  }

  const Model& model_;
  ExprPool& pool_;
  std::span<const ExprId> given_;
  double effort_;
  const Budget& budget_;
  std::size_t event_count_;
  std::vector<Event> open_;  // Neither seen to happen, nor proved not to.
  std::vector<Event> happened_;
};

}  // namespace

std::vector<bool> may_happen(const Model& model, ExprPool& pool, std::span<const ExprId> events,
                             std::span<const ExprId> given, double effort, const Budget& budget) {
  return EventSearch(model, pool, events, given, effort, budget).run();
}

}  // namespace fmdp::ir
