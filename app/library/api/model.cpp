#include "ir/model.hpp"

#include "app/library/api/compile.hpp"
#include "app/library/data/assignments.hpp"
#include "app/library/data/boundary.hpp"
#include "fmdp/fmdp.hpp"
#include "frontend/compile.hpp"
#include "frontend/writers/writers.hpp"
#include "solver/dynamics/dynamics.hpp"

namespace fmdp {
namespace {

static_assert(static_cast<int>(Language::pomdpx) == static_cast<int>(frontend::Language::pomdpx));

Variable public_variable(const ir::Variable& inner) {
  Variable variable{inner.name, {}, app::value_of(inner.domain, inner.default_value)};
  for (ir::Value value = 0; value < inner.domain.size; ++value)
    variable.values.push_back(app::value_of(inner.domain, value));
  return variable;
}

std::vector<Variable> public_variables(const ir::Model& model, std::size_t first, std::size_t count) {
  return app::guarded([&] {
    std::vector<Variable> result;
    for (const ir::Variable& each : std::span(model.variables).subspan(first, count))
      result.push_back(public_variable(each));
    return result;
  });
}

frontend::CompileOptions frontend_options(const CompileOptions& options) {
  const double discount = options.discount.value_or(1);
  app::require_option(discount >= 0 && discount <= 1, "the discount must be between 0 and 1");
  app::require_option(options.horizon.value_or(0) >= 0, "the horizon must not be negative");
  return {.defines = options.defines,
          .instance = options.instance,
          .discount = options.discount,
          .horizon = options.horizon,
          .limits = options.limits,
          .budget = app::start_budget(options.budget),
          .is_average =
              options.objective ? std::optional(options.objective == Objective::average) : std::nullopt};
}

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names(items.size());
  std::ranges::transform(items, names.begin(), &Named::name);
  return names;
}

Model model_from(frontend::Compiled compiled) {
  return app::make_model(std::move(compiled.model), app::publish(compiled.warnings),
                         std::move(compiled.files));
}

}  // namespace

const char* version() { return FMDP_VERSION; }

const std::string& Model::name() const { return data_->ir.name; }
double Model::log2_states() const { return data_->ir.log2_visible_states(); }
double Model::discount() const { return data_->ir.objective.discount; }
std::optional<int> Model::horizon() const { return data_->ir.objective.horizon; }
Objective Model::objective() const {
  return data_->ir.objective.is_average ? Objective::average : Objective::total;
}
std::vector<std::string> Model::policies() const { return names_of(data_->ir.rules); }
std::vector<std::string> Model::measures() const { return names_of(data_->ir.measures); }
const std::vector<Diagnostic>& Model::warnings() const { return data_->warnings; }

std::vector<Variable> Model::state_variables() const {
  return public_variables(data_->ir, 0, data_->ir.visible_state_count());
}

std::vector<Variable> Model::action_variables() const {
  return public_variables(data_->ir, data_->ir.state_count, data_->ir.action_count);
}

bool Model::hides_state() const { return data_->ir.hides_state; }

std::vector<Variable> Model::observation_variables() const {
  return app::guarded([&] {
    std::vector<Variable> result;
    for (const ir::VarId id : data_->ir.observations)
      result.push_back(public_variable(data_->ir.variable(id)));
    return result;
  });
}

std::optional<Assignment> Model::initial_state() const {
  const std::optional<ir::State> state = data_->ir.initial_state();
  if (!state) return std::nullopt;
  return app::assignment_of(data_->ir, *state);
}

Model app::compile_with(std::map<std::string, std::string> files, const std::vector<std::string>& paths,
                        const CompileOptions& options) {
  require_option(!paths.empty(), "a model needs at least one file");
  return guarded([&] {
    frontend::CompileOptions inner = frontend_options(options);
    inner.files_in_memory = std::move(files);
    return model_from(frontend::compile_files(paths, inner));
  });
}

Model compile_files(const std::vector<std::string>& paths, const CompileOptions& options) {
  return app::compile_with({}, paths, options);
}

Model compile_text(const std::string& text, Language language, const CompileOptions& options,
                   const std::string& name) {
  return app::guarded([&] {
    const auto inner = static_cast<frontend::Language>(language);
    return model_from(frontend::compile_text(text, inner, frontend_options(options), name));
  });
}

std::string export_model(const Model& model, ModelFormat format, const Budget& budget) {
  return app::guarded([&] {
    const ir::Budget started = app::start_budget(budget);
    switch (format) {
      case ModelFormat::rddl: return frontend::write_rddl(model.data().ir, started);
      case ModelFormat::spudd: return frontend::write_spudd(model.data().ir, started);
      case ModelFormat::dot: return frontend::write_dot(model.data().ir, started);
      case ModelFormat::fmdp: break;
    }
    return frontend::write_fmdp(model.data().ir, started);
  });
}

struct app::StepperData {
  StepperData(Model source, const ir::Budget& budget)
      : model(std::move(source)), stepper(model.data().ir, budget) {}

  Model model;
  solver::Stepper stepper;
};

Stepper::Stepper(const Model& model, const Budget& budget)
    : data_(app::guarded(
          [&] { return std::make_shared<app::StepperData>(model, app::start_budget(budget)); })) {}

Step Stepper::step(const Assignment& state, const Assignment& action, int steps_left) const {
  return app::guarded([&] {
    const app::ModelData& model = data_->model.data();
    const ir::State from = app::state_from(model, state, steps_left);
    const solver::StepResult inner = data_->stepper.step(from, app::action_from(model, action));
    Step result{inner.legal, inner.reward, app::state_marginals(model.ir, inner.next)};
    for (std::size_t i = 0; i < model.ir.observations.size(); ++i)
      result.observation.push_back(
          app::marginal_of(model.ir.variable(model.ir.observations[i]), inner.observation[i]));
    return result;
  });
}

}  // namespace fmdp
