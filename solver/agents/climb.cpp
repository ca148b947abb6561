#include "solver/agents/climb.hpp"

namespace fmdp::solver {

Climb::Climb(const ir::Model& model, const GreedyProgram& program)
    : size(program.size.data()),
      usual(program.usual.data()),
      ordered(program.ordered.data()),
      first_rule(program.first_rule.data()),
      group_start(program.group_start.data()),
      group_members(program.group_members.data()),
      listed_start(program.listed_start.data()),
      listed_pairs(program.listed_pairs.data()),
      variables(static_cast<std::int32_t>(model.action_count)),
      groups(static_cast<std::int32_t>(program.group_start.size() - 1)),
      listed(static_cast<std::int32_t>(program.listed_start.size() - 1)),
      concurrency(model.concurrency.value_or(variables)),
      first_action(model.state_count),
      has_joint_rule(program.rules[GreedyProgram::joint_rule][0] != ir::ExprPool::one),
      action(program.usual),
      best_score(variables),
      listed_score(listed),
      effects(model, program.step.pool, program.effects, program.one_action, program.budget),
      rules(model, program.step.pool, program.rules, program.one_action, program.budget),
      features(program.step.expected_features.size()),
      setting_list(variables),
      inputs(features + GreedyPolicy::clock_inputs + 1) {
  changed = changed_to = chosen = best_value = ranked = marks = rival = action;
}

std::span<const ir::Setting> Climb::settings() {
  for (std::int32_t i = 0; i < count; ++i)
    setting_list[i] = {ir::var_id(first_action + changed[i]), changed_to[i]};
  return std::span(setting_list).first(count);
}

bool Climb::is_legal() {
  std::int32_t used = chosen_count;
  for (std::int32_t i = 0; i < count; ++i)
    used += (changed_to[i] != usual[changed[i]]) - (action[changed[i]] != usual[changed[i]]);
  return used <= concurrency && (!has_joint_rule || rules.probe(settings()).empty());
}

double Climb::mlp_term(const float* first_sums) {
  ++mlp_runs;
  return discount * (mlp->scale * later_layers(*mlp, first_sums, activations));
}

double Climb::probe() {
  double reward = 0;
  double value = 0;
  std::size_t moved = 0;
  for (const auto [output, difference] : effects.probe(settings())) {
    if (output >= features) {
      reward += difference;
      continue;
    }
    if (weights != nullptr) value += weights[output] * difference;
    inputs[moved++] = {output, static_cast<float>(difference)};
  }
  mlp_inputs += moved;
  probed.gain = held.gain + (reward + discount * value);
  probe_has_sums = mlp != nullptr && moved > 0;
  if (probe_has_sums) first_layer(*mlp, held.sums.data(), std::span(inputs).first(moved), probed.sums.data());
  probed.future = probe_has_sums ? mlp_term(probed.sums.data()) : held.future;
  return probed.gain + probed.future;
}

void Climb::accept() {
  for (const ir::Setting& each : settings()) {
    effects.set(each.variable, each.value);
    rules.set(each.variable, each.value);
  }
  effects.update();
  rules.update();
  if (probe_has_sums) held.sums.swap(probed.sums);
  held.gain = probed.gain;
  held.future = probed.future;
  score = held.gain + held.future;
}

}  // namespace fmdp::solver
