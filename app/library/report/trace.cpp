#include "app/library/report/trace.hpp"

#include <fmt/format.h>

#include <set>
#include <string>

#include "app/library/io/csv_cells.hpp"
#include "ir/evaluate.hpp"

namespace fmdp::app {
namespace {

std::string value_cell(const ir::Domain& domain, ir::Value value) {
  return domain.kind == ir::Domain::Kind::enumeration && !domain.has_real_labels
             ? text_cell(domain.label(value))
             : domain.label(value);
}

}  // namespace

TraceWriter::TraceWriter(const ir::Model& model, std::ostream& out)
    : model_(model), out_(out), draws_(solver::named_draws(model)) {
  std::vector<std::string> headings{"episode", "step"};
  std::set<std::string> taken{"episode", "step", "reward"};
  const auto add_heading = [&](std::string name) {
    while (!taken.insert(name).second) name += '_';
    headings.push_back(text_cell(name));
  };
  for (std::size_t i = 0; i < model.visible_state_count(); ++i) add_heading(model.variables[i].name);
  for (std::size_t i = 0; i < model.action_count; ++i)
    add_heading(model.variable(model.action_variable(i)).name);
  for (const ir::VarId id : draws_) add_heading(model.variable(id).name);
  headings.emplace_back("reward");
  for (const ir::Measure& measure : model.measures) add_heading(measure.name);
  out << fmt::format("{}\n", fmt::join(headings, ","));
}

void TraceWriter::add(std::size_t episode, const std::vector<solver::TracedStep>& steps) {
  std::string row;
  for (std::size_t number = 0; number < steps.size(); ++number) {
    const solver::TracedStep& step = steps[number];
    row = fmt::format("{},{}", episode, number);
    const auto add_value = [&](ir::VarId id, ir::Value value) {
      row.append(",").append(value_cell(model_.domain(id), value));
    };
    const std::vector<ir::Value> values = ir::assignment(model_, step.state, step.action);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!model_.has_clock || ir::var_id(i) != model_.clock()) add_value(ir::var_id(i), values[i]);
    }
    for (std::size_t i = 0; i < draws_.size(); ++i)
      add_value(draws_[i], static_cast<ir::Value>(step.draws[i] - model_.domain(draws_[i]).number(0)));
    // Fifteen digits leave out what rounding has added, and adding 0 the sign of a zero.
    fmt::format_to(std::back_inserter(row), ",{:.15g}", step.reward + 0.0);
    for (const double measure : step.measures)
      fmt::format_to(std::back_inserter(row), ",{:.15g}", measure + 0.0);
    out_ << row << '\n';
  }
}

}  // namespace fmdp::app
