#include "solver/methods/symbolic/value_iteration.hpp"

#include <cmath>
#include <utility>

#include "solver/core/objective.hpp"
#include "solver/methods/symbolic/policy_archive.hpp"

namespace fmdp::solver {
namespace {

constexpr double converged_share = 1e-10;   // Of the values: well below the digits that are shown.
constexpr double roundings_per_backup = 4;  // Its own, the merging of what only they part, and a broken tie.

// One Bellman backup of V.
struct Backup {
  dd::Node q = dd::zero;  // Without the reward of the state, like `best`.
  dd::Node best = dd::zero;
  dd::Node values = dd::zero;
  double low = 0, high = 0;  // Of the change to V, in the states that are due.
  double start = 0;
  double magnitude = 0;
};

class ValueIteration {
 public:
  ValueIteration(std::unique_ptr<DiagramModel>& model, const IterationLimits& limits,
                 const ir::Budget& budget)
      : model_(model),
        source_(model->encoding.model()),
        objective_(source_.objective),
        limits_(limits),
        budget_(budget.at_most(ir::Budget::unlimited)),
        largest_state_reward_(
            largest_in(dd::restrict_to(model->store, model->state_reward, model->reached.back()))) {}

  Iterated run() && {
    try {
      while (!result_.is_complete) iterate();
    } catch (const ir::Error& error) {
      if (!is_limit(error) || !archive_) throw;
      result_.solution.stop = budget_.expired() ? stop_reason(budget_) : Stop::stalled;
    }
    store().watch(budget_);
    DiagramPolicy policy = archive_.value().policy();
    policy.gain = gain_;
    result_.solution.policy = std::move(policy);
    return std::move(result_);
  }

 private:
  dd::Store& store() { return model_->store; }

  double largest_in(dd::Node function) {
    double largest = 0;
    for (const double x : dd::leaves_of(store(), function)) {
      if (!(x < HUGE_VAL)) throw overflow_error(source_);
      if (x != -HUGE_VAL) largest = std::max(largest, std::abs(x));
    }
    return largest;
  }

  Backup back_up(dd::Node values, dd::Node due) {
    const auto discounted = [&](double x) { return x == -HUGE_VAL ? x : objective_.discount * x; };
    Backup made;
    const dd::Node later = model_->step.value().expect(dd::map(store(), values, discounted));
    made.q = dd::add(store(), later, model_->action_reward);
    made.best = dd::maximise_over(store(), made.q, model_->action_levels);
    made.values = dd::restrict_to(store(), dd::add(store(), made.best, model_->state_reward), due);
    made.magnitude = largest_in(values) + largest_in(made.values) + largest_state_reward_;
    made.start = model_->at_start(made.values);
    // A state that stays doomed is one that no policy in question comes to.
    const dd::Node change = dd::combine(store(), made.values, values, [](double after, double before) {
      return before == -HUGE_VAL ? HUGE_VAL : after - before;
    });
    std::vector<double> changes = dd::leaves_of(store(), dd::restrict_to(store(), change, due));
    std::erase(changes, HUGE_VAL);
    if (!changes.empty()) std::tie(made.low, made.high) = std::pair(changes.front(), changes.back());
    return made;
  }

  // The discounted steps that come before those done, each of which changes V by as much as the last, at
  // most.
  double steps_ahead() const {
    const double steps = objective_.horizon ? *objective_.horizon - stage_ : HUGE_VAL;
    return steps == 0 || objective_.discount == 0 ? 0
                                                  : objective_.discount * objective_.discounted_steps(steps);
  }

  void iterate() {
    const double began = budget_.seconds_spent();
    store().watch(budget_.at_most(allowance()));
    ++stage_;
    const dd::Node due = model_->due(stage_);
    const Backup lower = back_up(lower_, due);
    const Backup upper = upper_ == lower_ ? lower : back_up(upper_, due);
    const double noise = roundings_per_backup * model_->rounding * std::max(lower.magnitude, upper.magnitude);
    if (!std::isfinite(noise)) throw overflow_error(source_);
    error_ = noise + (objective_.horizon ? error_ : 0);
    const double ahead = steps_ahead();
    // With a clock, the start is due only at the last stage.
    const bool has_bounds = !model_->clock || stage_ == objective_.horizon;
    if (has_bounds && upper.start == -HUGE_VAL) throw model_->dead_end_error();
    const auto extended = [&](double start, double change, double side) {
      return start + side * error_ + (ahead == 0 ? 0 : ahead * (change + side * noise));
    };
    Certificate proved;
    if (has_bounds) {
      proved.lower = {extended(lower.start, lower.low, -1), 1, Bound::Origin::residual};
      proved.upper = {extended(upper.start, upper.high, 1), 1, Bound::Origin::residual};
    }
    span_ = std::max(lower.high - lower.low, upper.high - upper.low);
    wanted_span_ = std::max(2 * noise, converged_share * lower.magnitude / std::max(ahead, 1.0));
    const bool has_settled = span_ <= wanted_span_ && !model_->has_stages();
    const bool is_last = stage_ == objective_.horizon || has_settled || has_stalled(proved);
    if (objective_.horizon || is_last || stage_ >= next_policy_)
      keep_policy(lower, due, proved.lower, is_last);
    result_.solution.certificate.admit_upper(proved.upper);
    result_.solution.iterations = stage_;
    if (is_last) return finish(lower);
    const auto before = static_cast<double>(nodes_);
    advance(lower.values, upper.values, due);
    budget_.check("iterating the values");
    forecast(budget_.seconds_spent() - began, static_cast<double>(nodes_) / before);
    reorder();
  }

  // Merged leaves keep V from converging, so it ends once the steps ahead count for little beside the gap.
  bool has_stalled(const Certificate& proved) const {
    constexpr double little = 0.01;
    return width_ > 0 && !objective_.horizon && proved.lower.known() &&
           std::pow(objective_.discount, stage_) * std::abs(proved.upper.value) <=
               little * (proved.upper.value - proved.lower.value) &&
           std::pow(objective_.discount, stage_) <= little;
  }

  void keep_policy(const Backup& backup, dd::Node due, const Bound& lower, bool is_last) {
    Solution& solution = result_.solution;
    next_policy_ = stage_ + (stage_ + 1) / 2;
    const double tie = model_->rounding;
    const dd::Node best = dd::combine(store(), backup.q, backup.best, [&](double q, double most) {
      return dd::membership(q > -HUGE_VAL && q >= most - tie * std::abs(most));
    });
    const double middle = (backup.low + backup.high) / 2;
    const double gain = std::isfinite(middle) && !model_->clock ? middle : 0;
    const double shift = objective_.horizon ? 0 : gain * steps_ahead();
    std::optional<PolicyArchive> fresh;
    PolicyArchive& archive = objective_.horizon && archive_ ? *archive_ : fresh.emplace(source_, budget_);
    const dd::Node choices = dd::restrict_to(store(), archive.first_choices(*model_, best), due);
    const dd::Node values = dd::map(store(), backup.values, [&](double x) { return x + shift; });
    archive.add_stage(*model_, choices, values, due, is_last || fresh);
    if (fresh) archive_.emplace(std::move(*fresh));
    gain_ = objective_.horizon ? gain : 0;
    solution.certificate.lower = lower.known() ? lower : Bound{-HUGE_VAL};
    const double initial = backup.start + gain * steps_ahead();
    solution.initial_value = lower.known() ? std::optional(initial) : std::nullopt;
  }

  void finish(const Backup& last) {
    Solution& solution = result_.solution;
    result_.is_complete = true;
    if (width_ > 0) {
      solution.stop = Stop::stalled;
      return;
    }
    if (!solution.certificate.gap()) throw overflow_error(source_);
    solution.certificate.lower.origin = solution.certificate.upper.origin = Bound::Origin::exact;
    if (const std::optional<double> mean = model_->mean_over_all_states(last.values))
      solution.mean_value = *mean + solution.initial_value.value_or(0) - last.start;
  }

  // Close enough that only rounding can have parted them, and then as close as it takes to fit.
  dd::Node merged(dd::Node values, dd::Rounding rounding) {
    constexpr double widening = 1.5, least_width_share = 1e-6;
    const auto fits = [&](dd::Node function) {
      return static_cast<double>(dd::count_nodes(store(), function)) <= limits_.nodes;
    };
    dd::Node made = dd::merge_leaves(store(), values, {.relative = model_->rounding}, rounding);
    if (fits(made)) return made;
    const double largest = largest_in(values);
    // Only the doomed states keep it from being one leaf at the end.
    for (double width = std::max(width_ / widening / widening, least_width_share * largest); width > 0;
         width *= widening) {
      made = dd::merge_leaves(store(), values, {.absolute = width_ = width}, rounding);
      if (fits(made) || width > 2 * largest) break;
    }
    return made;
  }

  // Where each state's change has come to shrink by just the discount, the rest of the series is added at
  // once. The bounds hold for any V.
  dd::Node extrapolated(dd::Node values, dd::Node due) {
    constexpr double clear_gain = 0.01;
    const double discount = objective_.discount;
    const dd::Node change = dd::combine(store(), values, lower_, [](double after, double before) {
      return after == -HUGE_VAL || before == -HUGE_VAL ? 0 : after - before;
    });
    const dd::Node defect = dd::combine(store(), change, std::exchange(change_, change),
                                        [&](double now, double before) { return now - discount * before; });
    const std::vector<double> defects = dd::leaves_of(store(), dd::restrict_to(store(), defect, due));
    if (span_ >= span_at_jump_ / 2 || defects.back() - defects.front() > clear_gain * (1 - discount) * span_)
      return values;
    span_at_jump_ = span_;
    return dd::combine(store(), values, change,
                       [&](double x, double step) { return x + step * steps_ahead(); });
  }

  void advance(dd::Node lower, dd::Node upper, dd::Node due) {
    lower = merged(lower, dd::Rounding::down);
    lower_ = objective_.horizon || width_ > 0 ? lower : extrapolated(lower, due);
    upper_ = width_ > 0 ? merged(upper, dd::Rounding::up) : lower_;
    nodes_ = dd::count_nodes(store(), lower_);
    store().collect(std::array{&lower_, &upper_, &change_});
  }

  void reorder() {
    constexpr std::size_t growth_between_tries = 3, most_sifted_nodes = 200'000;
    if (nodes_ < next_reordering_ || nodes_ > most_sifted_nodes || width_ > 0) return;
    if (improve_order(model_, lower_, std::array{&lower_, &upper_, &change_}, budget_.at_most(allowance())))
      nodes_ = dd::count_nodes(store(), lower_);
    next_reordering_ = growth_between_tries * nodes_;
  }

  double allowance() const { return std::max(limits_.patience - budget_.seconds_spent(), promised_seconds_); }

  // Takes the growth of V to fade from here on. If the backups that are left then fit, the next one is
  // promised some more time than the last took.
  void forecast(double seconds, double growth) {
    constexpr double usual_backups = 200;  // Where nothing else is known.
    constexpr double lasting = 2, hopeless = 4, slack = 3, least_promise = 0.5;
    double backups = objective_.horizon ? *objective_.horizon - stage_ : HUGE_VAL;
    if (objective_.discount < 1 && span_ < HUGE_VAL)
      backups = std::min(backups, std::log(wanted_span_ / span_) / std::log(objective_.discount));
    const double needed = seconds * std::clamp(backups, 1.0, usual_backups);
    const bool fits = needed * std::pow(std::max(growth, 1.0), lasting) <= budget_.seconds_left();
    promised_seconds_ = fits ? std::max(slack * seconds, least_promise) : 0;
    if (needed > hopeless * budget_.seconds_left() && std::isfinite(limits_.patience)) throw dd::too_large();
  }

  std::unique_ptr<DiagramModel>& model_;
  const ir::Model& source_;
  const ir::Objective& objective_;
  IterationLimits limits_;
  ir::Budget budget_;
  double largest_state_reward_;
  dd::Node lower_ = dd::zero, upper_ = dd::zero;
  dd::Node change_ = dd::zero;  // That the last backup made.
  double span_at_jump_ = HUGE_VAL;
  int stage_ = 0, next_policy_ = 1;
  std::size_t nodes_ = 1, next_reordering_ = 100;
  double width_ = 0;  // Of the last merge; 0 while it is exact.
  double error_ = 0;  // That rounding has left in V.
  double span_ = HUGE_VAL, wanted_span_ = 0, promised_seconds_ = 0;
  double gain_ = 0;
  std::optional<PolicyArchive> archive_;
  Iterated result_;
};

}  // namespace

Iterated iterate_values(std::unique_ptr<DiagramModel>& model, const IterationLimits& limits,
                        const ir::Budget& budget) {
  return ValueIteration(model, limits, budget).run();
}

}  // namespace fmdp::solver
