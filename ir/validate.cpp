#include "ir/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "ir/actions.hpp"
#include "ir/batch_evaluator.hpp"
#include "ir/distribution.hpp"
#include "ir/evaluate.hpp"
#include "ir/random.hpp"

namespace fmdp::ir {
namespace {

constexpr double most_checked_entries = 4096;
constexpr std::size_t most_nodes_per_draw = 2'000'000;

// Where a condition holds: among all values of its variables, or among samples of them if they are many.
struct Survey {
  std::optional<std::vector<Setting>> example;
  bool exhaustive = false;
  bool everywhere = true;
};

Survey survey(const Model& model, ExprId condition) {
  const Scope scope = model.pool.scope(condition);
  const double entries = table_size(model, scope);
  Survey result{.exhaustive = entries <= most_checked_entries};
  BatchEvaluator evaluator(model.pool, {&condition, 1});
  std::vector<BatchEvaluator::Row*> inputs;
  for (const VarId id : scope) inputs.push_back(evaluator.input(id));
  Random random;
  const auto count = static_cast<std::size_t>(result.exhaustive ? entries : 128);
  for (std::size_t start = 0; start < count; start += BatchEvaluator::lanes) {
    for (std::size_t lane = 0; lane < BatchEvaluator::lanes; ++lane) {
      std::size_t rest = (start + lane) % count;
      for (std::size_t i = 0; i < scope.size(); ++i) {
        const Domain& domain = model.domain(scope[i]);
        inputs[i]->lane[lane] =
            domain.number(result.exhaustive ? rest % domain.size : random.below(domain.size));
        rest /= domain.size;
      }
    }
    evaluator.run();
    for (std::size_t lane = 0; lane < BatchEvaluator::lanes; ++lane) {
      const bool holds = evaluator.output(0).lane[lane] != 0;
      result.everywhere = result.everywhere && holds;
      if (!holds || result.example) continue;
      result.example.emplace();
      for (std::size_t i = 0; i < scope.size(); ++i) {
        const double value = inputs[i]->lane[lane] - model.domain(scope[i]).number(0);
        result.example->push_back({scope[i], static_cast<Value>(value)});
      }
    }
  }
  return result;
}

class Validator {
 public:
  Validator(Model& model, const Scope& kept_in_domain, const Budget& budget)
      : model_(model), kept_in_domain_(kept_in_domain), budget_(budget) {}

  std::vector<Diagnostic> run() && {
    for (Draw& draw : model_.initial) check_draw(draw);
    for (Draw& draw : model_.transition) check_draw(draw);
    for (const Term& reward : model_.rewards) check_reward(reward);
    check_weights();
    if (!(model_.objective.discount >= 0 && model_.objective.discount <= 1)) {
      report(Severity::error, "invalid-discount",
             fmt::format("the discount {} is outside [0, 1]", model_.objective.discount), {});
    }
    if (model_.objective.horizon.value_or(1) < 1)
      report(Severity::error, "invalid-horizon", "the horizon must be at least 1", {});
    return std::move(found_);
  }

 private:
  // One line of source makes many ground variables, and one report is enough for them.
  void report(Severity severity, const char* code, std::string message, const Origin& origin) {
    if (origin && !reported_.emplace(severity, origin->file, origin->line, origin->column).second) return;
    found_.push_back({severity, code, std::move(message), origin, {}});
  }

  void check_draw(Draw& draw) {
    budget_.check("checking distributions");
    constexpr std::int64_t far = 1'000'000'000;
    const bool is_kept = std::ranges::binary_search(kept_in_domain_, draw.variable);
    draw.invalid = invalid_where(model_.pool, draw.distribution,
                                 is_kept ? Domain::integer(-far, far) : model_.domain(draw.variable));
    if (draw.invalid == ExprPool::zero) return;
    if (const Survey all = survey(model_, draw.invalid); all.exhaustive && !all.example) {
      draw.invalid = ExprPool::zero;
      return;
    }
    // Each action has a distribution of its own, whose parents are the state variables.
    check_under(draw, {});
    std::vector<Setting> settings;
    for (const VarId id : model_.pool.scope(draw.invalid)) {
      for (Value value = 0; model_.is_action(id) && value < std::min(model_.domain(id).size, 64); ++value) {
        if (value != model_.variable(id).default_value) settings.push_back({id, value});
      }
    }
    // Each check reads the whole condition, so of thousands of actions only some are checked ahead of use.
    const std::size_t work = settings.size() * model_.pool.reachable({&draw.invalid, 1}).size();
    for (std::size_t i = 0; i < settings.size(); i += 1 + work / most_nodes_per_draw)
      check_under(draw, {settings[i]});
  }

  void check_under(const Draw& draw, const Action& action) {
    budget_.check("checking distributions");
    const ExprId invalid = under_action(model_, model_.pool, {&draw.invalid, 1}, action)[0];
    if (invalid == ExprPool::zero) return;
    Survey found = survey(model_, invalid);
    if (!found.example) return;
    bool fatal = found.exhaustive && found.everywhere;
    if (!fatal && !action.empty()) {
      found = survey(model_, model_.pool.make(Op::all, {invalid, precondition(action, invalid)}));
      if (!found.example) return;
    }
    if (fatal && draw.invalid != invalid) {
      if (!legality_) legality_ = legality(model_, model_.pool);
      fatal = under_action(model_, model_.pool, {&*legality_, 1}, action)[0] != ExprPool::zero;
    }
    const Severity severity = fatal ? Severity::error : Severity::warning;
    const Origin& origin = draw.origin;
    if (origin && reported_.contains({severity, origin->file, origin->line, origin->column})) return;
    std::vector<Value> values = assignment(model_, model_.default_state(), action);
    values.resize(model_.variables.size());
    for (const Setting& setting : *found.example) values[index(setting.variable)] = setting.value;
    const char* consequence = fatal ? "" : "; it is clamped there, and reaching such a state is an error";
    report(severity, "invalid-distribution", explain_invalid(model_, draw, values) + consequence, origin);
  }

  // What the constraints on one action variable ask of the state. No one needs a warning about other states.
  // Of many, only those that share a variable with `invalid` count.
  ExprId precondition(const Action& action, ExprId invalid) {
    constexpr std::size_t most_taken_whole = 16;
    if (constraints_on_.empty()) {
      constraints_on_.resize(model_.variables.size());
      for (const Term& constraint : model_.constraints) {
        for (const VarId id : model_.pool.scope(constraint.expr))
          constraints_on_[index(id)].insert(constraint.expr);
      }
    }
    const std::set<ExprId>& all = constraints_on_[index(action.front().variable)];
    std::vector<ExprId> taken;
    if (all.size() <= most_taken_whole) {
      taken.assign(all.begin(), all.end());
    } else {
      for (const VarId id : model_.pool.scope(invalid)) {
        std::ranges::copy_if(constraints_on_[index(id)], std::back_inserter(taken),
                             [&](ExprId other) { return all.contains(other); });
      }
    }
    return model_.pool.make(Op::all, under_action(model_, model_.pool, taken, action));
  }

  void check_reward(const Term& reward) {
    if (model_.pool.is_constant(reward.expr) && !std::isfinite(model_.pool.value(reward.expr))) {
      report(Severity::error, "invalid-reward", "the reward is not a finite number", reward.origin);
    }
  }

  void check_weights() {
    std::set<VarId> covered;
    for (const Term& weight : model_.rho) {
      const Scope scope = model_.pool.scope(weight.expr);
      for (const VarId id : scope) {
        if (covered.insert(id).second) continue;
        report(Severity::error, "overlapping-weights",
               fmt::format("two weight factors share {}; join them into one", model_.variable(id).name),
               weight.origin);
      }
      if (table_size(model_, scope) > 256 * most_checked_entries) continue;
      const std::vector<double> table = tabulate(model_, model_.pool, {&weight.expr, 1}, scope)[0];
      const double total = std::accumulate(table.begin(), table.end(), 0.0);
      if (std::ranges::min(table) >= 0 && total > 0 && std::isfinite(total)) continue;
      report(Severity::error, "invalid-weight",
             "a weight must be finite, never negative, and somewhere positive", weight.origin);
    }
  }

  Model& model_;
  const Scope& kept_in_domain_;
  const Budget& budget_;
  std::vector<Diagnostic> found_;
  std::optional<ExprId> legality_;
  std::vector<std::set<ExprId>> constraints_on_;  // By variable.
  std::set<std::tuple<Severity, std::string, int, int>> reported_;
};

}  // namespace

std::vector<Diagnostic> validate(Model& model, const Scope& kept_in_domain, const Budget& budget) {
  return Validator(model, kept_in_domain, budget).run();
}

}  // namespace fmdp::ir
