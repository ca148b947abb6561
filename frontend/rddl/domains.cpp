#include "frontend/rddl/domains.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "frontend/rddl/projection.hpp"
#include "frontend/rddl/reals.hpp"
#include "frontend/rddl/tallies.hpp"
#include "frontend/rddl/translation.hpp"

namespace fmdp::frontend::rddl {
namespace {

// Lists the values of the reals, and of the integers that intervals could not bound. Each is followed alone
// at first, and with more and more of the variables around it for as long as it seems endless.
class ValueSearch {
 public:
  ValueSearch(Compilation& compilation, const ir::ModelBuilder& builder, const Survey& survey,
              const IntegerRanges& ranges, std::optional<int> horizon)
      : compilation_(compilation),
        builder_(builder),
        draft_(builder.draft()),
        survey_(survey),
        horizon_(horizon) {
    for (const ir::Variable& variable : draft_.variables) {
      const auto known = ranges.find(variable.name);
      const Interval declared{variable.domain.number(0), variable.domain.number(variable.domain.size - 1)};
      sets_.push_back(variable.role >= ir::Role::next
                          ? ValueSet()
                          : whole_numbers(known != ranges.end() ? known->second.values : declared));
    }
    for (const Survey::Integer& integer : survey.integers) {
      if (integer.next && !ranges.contains(draft_.variable(integer.variable).name))
        add(integer.variable, false);
    }
    for (const Survey::Real& real : survey.reals) add(real.variable, true);
  }

  // A pass takes each at least a step further.
  void run() {
    bool has_grown = true;
    for (int pass = 0; has_grown && pass != horizon_; ++pass) {
      has_grown = false;
      for (Unknown& unknown : unknowns_) has_grown = update(unknown) || has_grown;
    }
    relies_on_horizon_ = relies_on_horizon_ || has_grown;
    if (relies_on_horizon_ && horizon_) compilation_.rely_on_horizon(*horizon_);
  }

  const ValueSet& values(ir::VarId id) const { return sets_[ir::index(id)]; }

 private:
  struct Unknown {
    ir::VarId variable;
    bool is_real;
    ir::Scope tracked;
    Levels levels;
    std::optional<Projection> projection;
    std::vector<std::size_t> input_sizes;  // When it was last explored.
  };

  void add(ir::VarId id, bool is_real) {
    Unknown& unknown = unknowns_.emplace_back(Unknown{id, is_real, {id}});
    unknown.levels.add(draft_.pool.value(builder_.definition(id)));
    sets_[ir::index(id)] = unknown.levels.numbers();
  }

  std::vector<std::size_t> sizes_of(const ir::Scope& variables) const {
    std::vector<std::size_t> sizes;
    for (const ir::VarId id : variables) {
      const ValueSet& set = values(id);
      sizes.push_back(set ? set->size() : SIZE_MAX);
    }
    return sizes;
  }

  // False if there is nothing more to track.
  bool track_inputs(Unknown& unknown, const ir::Scope& inputs) const {
    constexpr std::size_t most_tracked = 64;
    const std::size_t before = unknown.tracked.size();
    std::ranges::copy_if(inputs, std::back_inserter(unknown.tracked),
                         [&](ir::VarId id) { return draft_.variable(id).role == ir::Role::state; });
    std::ranges::sort(unknown.tracked);
    return unknown.tracked.size() > before && unknown.tracked.size() <= most_tracked;
  }

  // Whether its values have changed.
  bool update(Unknown& unknown) {
    constexpr std::size_t most_integers = 10'000;
    constexpr double work_per_try = 5e6;  // A few tenths of a second.
    ValueSet& found = sets_[ir::index(unknown.variable)];
    if (!found || (unknown.projection && sizes_of(unknown.projection->inputs()) == unknown.input_sizes))
      return false;
    for (;;) {
      compilation_.check_budget("listing the values of a fluent", {});
      Projection& projection = unknown.projection
                                   ? *unknown.projection
                                   : unknown.projection.emplace(builder_, survey_, unknown.tracked);
      Levels levels = unknown.levels;
      const Projection::Outcome outcome = projection.explore(
          unknown.variable, levels, sets_,
          {horizon_, unknown.is_real ? most_real_values : most_integers, std::min(work_per_try, work_left_)});
      work_left_ -= outcome.work;
      if (outcome.is_complete) {
        relies_on_horizon_ = relies_on_horizon_ || outcome.was_cut_off;
        unknown.input_sizes = sizes_of(projection.inputs());
        found = levels.numbers();
        return std::exchange(unknown.levels, levels).size() < levels.size();
      }
      if (work_left_ <= 0 || !track_inputs(unknown, projection.inputs())) break;
      unknown.projection.reset();
    }
    if (unknown.is_real) throw endless_real(draft_.variable(unknown.variable));
    found.reset();
    return true;
  }

  Compilation& compilation_;
  const ir::ModelBuilder& builder_;
  const ir::Model& draft_;
  const Survey& survey_;
  std::optional<int> horizon_;
  std::vector<ValueSet> sets_;  // By variable.
  std::deque<Unknown> unknowns_;
  double work_left_ = 4e7;
  bool relies_on_horizon_ = false;
};

// A first grounding, in which every number is as wide as can be.
struct SurveyedModel {
  SurveyedModel(Compilation& compilation, const Program& program, const Domains& domains)
      : survey(Translation(compilation, program, builder, domains).take_survey()) {}

  ir::ModelBuilder builder;
  Survey survey;
};

IntegerFindings search_further(Compilation& compilation, const Program& program,
                               const SurveyedModel& surveyed, Domains& domains) {
  const auto& [builder, survey] = surveyed;
  const ir::Model& draft = builder.draft();
  IntegerHints hints{.is_thorough = true,
                     .horizon = compilation.with_options({program.discount, program.horizon}).horizon};
  IntegerFindings found = find_integer_ranges(compilation, builder, survey, hints);
  if (!found.refusal && survey.reals.empty()) return found;

  ValueSearch search(compilation, builder, survey, found.ranges, hints.horizon);
  search.run();
  for (const auto& [id, default_value] : survey.reals) {
    Levels levels;
    for (const double number : search.values(id).value_or(std::vector<double>())) levels.add(number);
    levels.add(default_value);
    domains.reals[draft.variable(id).name] = levels.numbers();
  }
  for (const Survey::Integer& integer : survey.integers) {
    const ValueSet& values = search.values(integer.variable);
    if (values && !found.ranges.contains(draft.variable(integer.variable).name))
      hints.listed[integer.variable] = integer.start.hull({values->front(), values->back()});
  }
  return hints.listed.empty() ? found : find_integer_ranges(compilation, builder, survey, hints);
}

}  // namespace

Domains find_domains(Compilation& compilation, const Program& program) {
  bool has_integers = false, has_reals = false;
  for (const Fluent& fluent : program.fluents.all()) {
    if (!fluent.is_variable()) continue;
    compilation.reserve_variables(static_cast<double>(fluent.count), fluent.name.where);
    has_integers = has_integers || fluent.sort.yields == Yields::integer;
    has_reals = has_reals || fluent.sort.yields == Yields::real;
  }
  Domains domains{std::vector<bool>(program.fluents.all().size()), has_integers || has_reals};
  if (!domains.is_survey) return domains;

  const Tallies tallies = find_tallies(program);
  std::optional<IntegerFindings> found;
  if (!has_reals && !tallies.are_continuous) {
    const SurveyedModel surveyed(compilation, program, domains);
    found = find_integer_ranges(compilation, surveyed.builder, surveyed.survey, {});
  }
  if (!found || found->refusal) {
    domains.tallies = tallies.fluents;
    found = search_further(compilation, program, SurveyedModel(compilation, program, domains), domains);
  }
  if (found->refusal) throw ir::Error(*found->refusal);
  domains.integers = std::move(found->ranges);
  domains.is_survey = false;
  return domains;
}

}  // namespace fmdp::frontend::rddl
