#include "solver/dynamics/step_sampler.hpp"

#include "ir/evaluate.hpp"
#include "ir/step_errors.hpp"

namespace fmdp::solver {
namespace {

std::vector<TableEvaluator::Block> fault_and_draws(const StepProgram& step) {
  std::vector<TableEvaluator::Block> blocks{{step.fault_chance}};
  for (const StepProgram::Draw& draw : step.draws) blocks.push_back(draw.roots);
  return blocks;
}

}  // namespace

StepSampler::StepSampler(const ir::Model& model, const StepProgram& step, bool one_action,
                         const ir::Budget& budget)
    : model_(&model), evaluator_(model, step.pool, fault_and_draws(step), one_action, budget) {
  std::size_t output = 1;
  for (const StepProgram::Draw& draw : step.draws) {
    draws_.push_back({draw.variable, draw.state, output, draw.shared, draw.certain});
    output += draw.roots.size();
  }
}

double StepSampler::sample(const ir::State& state, const ir::Action& action, ir::Random& random,
                           ir::State& next) {
  evaluator_.set_state(state);
  for (const ir::Setting& old : action_)
    evaluator_.set(old.variable, model_->variable(old.variable).default_value);
  for (const ir::Setting& setting : action_ = action) evaluator_.set(setting.variable, setting.value);
  evaluator_.update();
  if (!(evaluator_.outputs()[0] <= ir::impossible_chance))
    throw ir::step_error(*model_, ir::assignment(*model_, state, action));

  next = state;
  double chance = 1;
  for (const Draw& draw : draws_) {
    const ir::Domain& domain = model_->domain(draw.variable);
    const double* outputs = &evaluator_.outputs()[draw.first_output];
    ir::Value value = 0;
    if (draw.certain) {
      value = static_cast<ir::Value>(outputs[0] - domain.number(0));
    } else if (domain.kind == ir::Domain::Kind::boolean) {
      value = random.uniform() < outputs[0];
      chance *= value == 1 ? outputs[0] : 1 - outputs[0];
    } else {
      // The last possible value takes what rounding leaves over.
      double rest = random.uniform();
      for (ir::Value candidate = 0; candidate < domain.size && rest >= 0; rest -= outputs[candidate++]) {
        if (outputs[candidate] > 0) value = candidate;
      }
      chance *= outputs[value];
    }
    if (draw.state) next[*draw.state] = value;
    if (!draw.shared) continue;
    evaluator_.set(draw.variable, value);
    evaluator_.update();
  }
  return chance;
}

}  // namespace fmdp::solver
