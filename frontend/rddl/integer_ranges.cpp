#include "frontend/rddl/integer_ranges.hpp"

#include <fmt/core.h>

#include <set>

namespace fmdp::frontend::rddl {
namespace {

constexpr Interval every_integer{-widest_integer, widest_integer};
// Well below the widest, as what is computed from that may fall short.
constexpr double unbounded_from = 1e6;
constexpr int shaving_rounds = 3;
constexpr int plain_growths = 16;     // After these, a range jumps to the next landmark,
constexpr int landmark_growths = 48;  // and after these, to infinity.
constexpr int narrowing_rounds = 2;
constexpr double widest_declared_range = 1024;       // A looser one gives way to what the CPFs show.
constexpr std::size_t most_effort = 200'000;         // Interval operations on one question,
constexpr std::size_t effort_per_round = 1'000'000;  // and on one question about each integer.
constexpr std::size_t widest_side_condition = 8;     // In variables.

bool is_unbounded(const Interval& values) { return std::max(values.high, -values.low) >= unbounded_from; }

// Conditions split into their conjuncts, and looked up by the variables that they read. A wide one, such as
// a limit on all actions together, is found only through its integers: elsewhere it costs much and tells
// little.
class ConditionIndex {
 public:
  ConditionIndex(Compilation& compilation, const ir::Model& draft,
                 const std::vector<ir::ExprId>& conditions) {
    for (const ir::ExprId condition : conditions) {
      for (const ir::ExprId part : ir::conjuncts(draft.pool, condition)) {
        const ir::Scope scope = draft.pool.scope(part);
        for (const ir::VarId id : scope) {
          compilation.light_work({});
          const bool is_integer = draft.domain(id).kind == ir::Domain::Kind::integer;
          if (is_integer || scope.size() <= widest_side_condition) readers_[id].push_back(part);
        }
      }
    }
  }

  std::vector<ir::ExprId> about(const ir::Scope& scope) const {
    std::set<ir::ExprId> found;
    for (const ir::VarId id : scope) {
      const auto readers = readers_.find(id);
      if (readers != readers_.end()) found.insert(readers->second.begin(), readers->second.end());
    }
    return {found.begin(), found.end()};
  }

 private:
  std::unordered_map<ir::VarId, std::vector<ir::ExprId>> readers_;
};

class RangeFinder {
 public:
  RangeFinder(Compilation& compilation, const ir::ModelBuilder& builder, const Survey& survey,
              const IntegerHints& hints)
      : compilation_(compilation),
        draft_(builder.draft()),
        survey_(survey),
        hints_(hints),
        effort_(std::min(most_effort, effort_per_round / std::max<std::size_t>(survey.integers.size(), 1))) {
    const ir::Model& draft = draft_;
    for (const ir::Variable& variable : draft.variables) {
      ranges_.push_back({variable.domain.number(0), variable.domain.number(variable.domain.size - 1)});
    }
    for (const auto& [id, most] : survey.counts) {
      if (hints.is_thorough) ranges_[ir::index(id)].high = most;
    }
    std::vector<ir::ExprId> stated;
    for (const ir::Term& invariant : survey.invariants) {
      stated.push_back(invariant.expr);
      for (const ir::ExprId part : ir::conjuncts(draft.pool, invariant.expr))
        origins_.emplace(part, invariant.origin);
    }
    const ConditionIndex invariants(compilation, draft, stated);
    const ConditionIndex state_constraints(compilation, draft, survey.state_constraints);
    const ConditionIndex preconditions(compilation, draft, survey.preconditions);
    for (const Survey::Integer& integer : survey.integers) {
      const ir::VarId id = integer.variable;
      if (const auto listed = hints.listed.find(id); listed != hints.listed.end()) {
        ranges_[ir::index(id)] = listed->second;
        continue;
      }
      const auto declared = (integer.next ? invariants : preconditions).about({id});
      Unknown unknown{&integer, BoxEvaluator(draft, survey.definitions, integer.value, declared, id)};
      if (integer.next) {
        unknown.invariants = declared;
        unknown.state_constraints = state_constraints.about({id});
        unknown.step.emplace(draft, survey.definitions, *integer.next,
                             preconditions.about(builder.scope_through_draws({&*integer.next, 1})), id);
      }
      charge(unknown);
      unknowns_.push_back(std::move(unknown));
    }
  }

  IntegerFindings run() {
    read_declared_bounds();
    for (bool grown = true; grown;) grown = grow();
    for (int round = 0; round < narrowing_rounds; ++round) narrow();
    if (hints_.horizon) count_steps(*hints_.horizon);
    IntegerFindings result{.refusal = refusal()};
    for (const auto& [id, values] : hints_.listed) result.ranges[draft_.variable(id).name] = {values, true};
    for (Unknown& unknown : unknowns_) {
      const Interval values = range(unknown);
      if (is_unbounded(values)) continue;
      const bool closed =
          unknown.counts_steps || (unknown.step && reach(unknown, values, every_integer) == values);
      result.ranges[draft_.variable(unknown.integer->variable).name] = {
          values, closed, closed ? nullptr : bounding_invariant(unknown)};
    }
    return result;
  }

 private:
  struct Unknown {
    const Survey::Integer* integer;
    BoxEvaluator declared;               // Under the invariants, or for an action the preconditions.
    std::optional<BoxEvaluator> step;    // The next value of a state variable.
    std::vector<ir::ExprId> invariants;  // These two are the conjuncts that read it.
    std::vector<ir::ExprId> state_constraints;
    Interval allowed;
    Interval least;
    int growths = 0;
    bool counts_steps = false;                    // Only the horizon bounds it.
    int blame = std::numeric_limits<int>::max();  // Its place among those that lost their bounds.
  };

  Interval& range(const Unknown& unknown) { return ranges_[ir::index(unknown.integer->variable)]; }

  void charge(Unknown& unknown) {
    const std::size_t work = unknown.declared.take_work() + (unknown.step ? unknown.step->take_work() : 0);
    compilation_.work(unknown.integer->where, static_cast<double>(work));
  }

  Interval shave(Unknown& unknown) {
    const Interval values = unknown.declared.shave(ranges_);
    charge(unknown);
    return values;
  }

  Interval shave_by(const Unknown& unknown, std::span<const ir::ExprId> conditions) {
    BoxEvaluator evaluator(draft_, survey_.definitions, unknown.integer->value, conditions,
                           unknown.integer->variable);
    const Interval values = evaluator.shave(ranges_);
    compilation_.work(unknown.integer->where, static_cast<double>(evaluator.take_work()));
    return values;
  }

  // The first invariant that rules out some of what the CPF can reach, or else the first of all.
  ir::Origin bounding_invariant(Unknown& unknown) {
    if (unknown.invariants.empty()) return nullptr;
    const Interval values = range(unknown);
    range(unknown) = reach(unknown, values, every_integer);
    const auto found = std::ranges::find_if(unknown.invariants, [&](ir::ExprId invariant) {
      return !shave_by(unknown, {&invariant, 1}).holds(range(unknown));
    });
    range(unknown) = values;
    return origins_.at(found == unknown.invariants.end() ? unknown.invariants.front() : *found);
  }

  Interval reach(Unknown& unknown, const Interval& known, const Interval& allowed) {
    const Interval values = unknown.step ? unknown.step->reach(ranges_, known, allowed, effort_) : known;
    charge(unknown);
    return values;
  }

  void set_range(Unknown& unknown, const Interval& values) {
    range(unknown) = values;
    if (is_unbounded(values)) unknown.blame = std::min(unknown.blame, blamed_++);
  }

  void read_declared_bounds() {
    for (int round = 0; round < shaving_rounds; ++round) {
      for (Unknown& unknown : unknowns_) {
        range(unknown) = unknown.allowed = shave(unknown).hull(unknown.integer->start);
      }
    }
    for (Unknown& unknown : unknowns_) {
      Interval stated = unknown.allowed;
      if (!unknown.state_constraints.empty())
        stated = shave_by(unknown, unknown.state_constraints).hull(unknown.integer->start);
      unknown.least = stated.high - stated.low < widest_declared_range ? stated : unknown.integer->start;
      if (unknown.step) range(unknown) = unknown.least;
    }
  }

  // An action's bounds may depend on the state, as in `sell <= stock`, and on other actions.
  void bound_actions() {
    for (Unknown& unknown : unknowns_) {
      if (!unknown.step) range(unknown) = unknown.allowed;
    }
    for (Unknown& unknown : unknowns_) {
      if (!unknown.step) set_range(unknown, shave(unknown).hull(unknown.least));
    }
  }

  Interval widen(Unknown& unknown, const Interval& before, const Interval& after) {
    if (++unknown.growths <= plain_growths) return after;
    Interval wide = unknown.allowed;
    if (unknown.step && unknown.growths <= landmark_growths) {
      for (const double mark : unknown.step->landmarks(ranges_)) {
        if (mark <= after.low) wide.low = std::max(wide.low, mark);
        if (mark >= after.high) wide.high = std::min(wide.high, mark);
      }
    }
    return {after.low < before.low ? wide.low : after.low, after.high > before.high ? wide.high : after.high};
  }

  bool grow() {
    bound_actions();
    bool grown = false;
    for (Unknown& unknown : unknowns_) {
      if (!unknown.step) continue;
      const Interval before = range(unknown);
      const Interval after = reach(unknown, before, unknown.allowed);
      if (after == before) continue;
      set_range(unknown, widen(unknown, before, after));
      grown = true;
    }
    return grown;
  }

  // Takes back what widening overshot.
  void narrow() {
    for (Unknown& unknown : unknowns_) {
      if (unknown.step && unknown.growths > plain_growths) {
        range(unknown) = reach(unknown, unknown.least, range(unknown));
      }
    }
    bound_actions();
  }

  // Grows those that are still unbounded anew, by a step at a time. The last step may break an invariant,
  // which must have the values to show it.
  void count_steps(int horizon) {
    constexpr int longest = 10'000;
    const std::vector<Interval> lasting = ranges_;
    std::vector<Unknown*> growing;
    for (Unknown& unknown : unknowns_) {
      if (horizon > longest || !unknown.step || !is_unbounded(range(unknown))) continue;
      growing.push_back(&unknown);
      range(unknown) = unknown.integer->start;
      unknown.counts_steps = true;
      compilation_.rely_on_horizon(horizon);
    }
    for (int step = 1; step <= horizon && !growing.empty(); ++step) {
      bound_actions();
      for (Unknown* unknown : growing) {
        range(*unknown) = reach(*unknown, range(*unknown), step < horizon ? unknown->allowed : every_integer);
        if (is_unbounded(range(*unknown))) range(*unknown) = lasting[ir::index(unknown->integer->variable)];
      }
      std::erase_if(growing, [&](Unknown* unknown) { return is_unbounded(range(*unknown)); });
    }
    bound_actions();
  }

  // Blames the variable that first lost its bounds, not those that followed it.
  std::optional<ir::Error> refusal() {
    std::vector<const Unknown*> suspects;
    suspects.reserve(unknowns_.size());
    for (const Unknown& unknown : unknowns_) suspects.push_back(&unknown);
    std::ranges::stable_sort(suspects, {}, [](const Unknown* unknown) { return unknown->blame; });
    for (const Unknown* unknown : suspects) {
      if (range(*unknown).high >= unbounded_from) return unbounded(*unknown, "upper", "<= 100");
      if (range(*unknown).low <= -unbounded_from) return unbounded(*unknown, "lower", ">= 0");
    }
    return std::nullopt;
  }

  ir::Error unbounded(const Unknown& unknown, const char* side, const char* example) const {
    const ir::Variable& variable = draft_.variable(unknown.integer->variable);
    const std::string way_out =
        unknown.step
            ? fmt::format("clamp its CPF with min[...] and max[...], or add '{} {};' to state-invariants",
                          variable.name, example)
            : fmt::format("add a bound such as '{} {};' to action-preconditions", variable.name, example);
    return {ir::Fault::unsupported,
            {{ir::Severity::error,
              "unbounded-integer",
              fmt::format(
                  "the int fluent '{}' seems unbounded: fmdp finds no {} bound within {:.0f} of zero in {}",
                  variable.name, side, unbounded_from,
                  unknown.step ? "its CPF or the state invariants" : "the action preconditions"),
              variable.origin,
              {{way_out}}}}};
  }

  Compilation& compilation_;
  const ir::Model& draft_;
  const Survey& survey_;
  const IntegerHints& hints_;
  std::size_t effort_;
  std::vector<Interval> ranges_;                        // By variable.
  std::unordered_map<ir::ExprId, ir::Origin> origins_;  // Of the invariants' conjuncts.
  std::vector<Unknown> unknowns_;
  int blamed_ = 0;
};

}  // namespace

IntegerFindings find_integer_ranges(Compilation& compilation, const ir::ModelBuilder& builder,
                                    const Survey& survey, const IntegerHints& hints) {
  return RangeFinder(compilation, builder, survey, hints).run();
}

}  // namespace fmdp::frontend::rddl
