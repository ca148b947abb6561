#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>

#include "app/library/policy_file/packed.hpp"
#include "app/library/policy_file/parts.hpp"
#include "ir/state_packer.hpp"
#include "solver/numeric/mlp.hpp"

namespace fmdp::app {
namespace {

std::vector<ir::Setting> read_settings(const Field& field, const ir::Model& model, ir::Role role) {
  return field.map([&](const Field& pair) {
    const ir::VarId variable = ir::var_id(pair.at(0).below(model.variables.size()));
    pair.require(model.variable(variable).role == role, "sets the wrong kind of variable");
    return ir::Setting{variable, static_cast<ir::Value>(pair.at(1).below(model.domain(variable).size))};
  });
}

std::vector<ir::Action> read_actions(const Field& field, const ir::Model& model) {
  return field.map([&](const Field& each) {
    ir::Action action = read_settings(each, model, ir::Role::action);
    for (std::size_t i = 0; i < action.size(); ++i) {
      each.require(i == 0 || action[i - 1].variable < action[i].variable, "is not in ascending order");
      each.require(action[i].value != model.variable(action[i].variable).default_value, "lists a default");
    }
    return action;
  });
}

solver::FactoredValue read_factored_value(const Field& field, const ir::Model& model) {
  return field.map([&](const Field& each) {
    solver::Factor factor;
    factor.scope = read_scope(each["scope"], model);
    factor.table = unpack_numbers<double>(each["table"]);
    double entries = 1;
    for (const ir::VarId variable : factor.scope)
      entries *= factor.sizes.emplace_back(model.domain(variable).size);
    each.require(entries == static_cast<double>(factor.table.size()),
                 "has a table that does not fit its scope");
    return factor;
  });
}

solver::DecisionList read_decision_list(const Field& field, const ir::Model& model) {
  solver::DecisionList list;
  list.actions = read_actions(field["actions"], model);
  list.rules = field["rules"].map([&](const Field& each) {
    return solver::DecisionList::Rule{read_settings(each["when"], model, ir::Role::state),
                                      static_cast<std::uint32_t>(each["action"].below(list.actions.size())),
                                      each["bonus"].number()};
  });
  list.value = read_factored_value(field["value"], model);
  return list;
}

void check_table_states(const Field& field, const std::vector<std::uint64_t>& states, std::size_t count,
                        const ir::Model& model) {
  const ir::StatePacker packer(model);
  const std::size_t words = packer.words();
  field.require(states.size() == count * words, "does not match the other columns");
  // Most variables are boolean, and any bit is a value of theirs.
  std::vector<std::size_t> narrow;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    if (packer.fields()[i].mask >= static_cast<std::uint64_t>(model.variables[i].domain.size))
      narrow.push_back(i);
  }
  for (std::size_t row = 0; row < count; ++row) {
    const std::uint64_t* state = states.data() + row * words;
    field.require(row == 0 || std::lexicographical_compare(state - words, state, state, state + words),
                  "is not in ascending order");
    for (const std::size_t i : narrow) {
      const ir::StatePacker::Field& place = packer.fields()[i];
      const std::uint64_t value = (state[place.word] >> place.shift) & place.mask;
      field.require(value < static_cast<std::uint64_t>(model.variables[i].domain.size), "holds no state");
    }
  }
}

solver::Mlp read_mlp(const Field& field, std::size_t features) {
  solver::Mlp mlp;
  mlp.width = field["width"].integer(32, solver::widest_mlp);
  mlp.scale = field["scale"].number();
  mlp.reward_rate = field["drift"].number();
  mlp.parameters = unpack_numbers<float>(field["parameters"]);
  field["width"].require(mlp.width % 32 == 0, "must be a multiple of 32");
  field["parameters"].require(mlp.parameters.size() == solver::Mlp::parameter_count(features, mlp.width),
                              "does not fit the features and the width");
  return mlp;
}

solver::GreedyPolicy read_greedy(const Field& field, const ir::Model& model, const ir::Budget& budget) {
  solver::GreedyPolicy policy;
  const StoredExpressions expression(field["expressions"], model.variables, policy.pool, budget);
  policy.features = field["features"].map(std::cref(expression));
  for (const ir::ExprId id : policy.pool.reachable(policy.features)) {
    const bool reads_more =
        policy.pool.op(id) == ir::Op::variable && !model.is_state(policy.pool.variable_of(id));
    field["features"].require(!reads_more && !policy.pool.is_distribution(id),
                              "must be functions of the state");
  }
  if (field.has("network")) policy.mlp = read_mlp(field["network"], policy.features.size());
  policy.weights = unpack_numbers<double>(field["weights"]);
  field["weights"].require(policy.weights.size() == (policy.mlp.width == 0 ? policy.features.size() : 0),
                           "does not fit the features");
  policy.discount = field["discount"].number(0, 1);
  policy.idle_actions = read_scope(field["idle_actions"], model, ir::Role::action);
  policy.search_work = field["search_work"].integer(0, 1'000'000);
  return policy;
}

bool all_below(const std::vector<std::uint32_t>& numbers, std::size_t end) {
  return std::ranges::all_of(numbers, [&](std::uint32_t each) { return each < end; });
}

// Format 1 has an entry for every number of steps from a state's fewest.
std::vector<std::uint32_t> read_consecutive_steps(const Field& field, const solver::TablePolicy& table) {
  const std::vector<std::uint32_t> fewest = unpack_numbers<std::uint32_t>(field);
  field.require(fewest.size() == table.row_count(), "does not match the other columns");
  std::vector<std::uint32_t> steps(table.choices.size());
  for (std::size_t row = 0; row < table.row_count(); ++row)
    std::iota(steps.begin() + table.offsets[row], steps.begin() + table.offsets[row + 1], fewest[row]);
  return steps;
}

void check_table_steps(const Field& field, const solver::TablePolicy& table) {
  field.require(table.steps.size() == table.choices.size(), "does not match the choices");
  for (std::size_t row = 0; row < table.row_count(); ++row) {
    const auto first = table.steps.begin() + table.offsets[row];
    const auto end = table.steps.begin() + table.offsets[row + 1];
    field.require(std::adjacent_find(first, end, std::greater_equal()) == end, "is not in ascending order");
    field.require(std::cmp_less_equal(end[-1], table.horizon), "goes beyond the horizon");
  }
}

std::vector<double> read_table_values(const Field& field) {
  if (field["width"].count() != sizeof(float)) return unpack_numbers<double>(field);
  const std::vector<float> narrow = unpack_numbers<float>(field);
  return {narrow.begin(), narrow.end()};
}

solver::TablePolicy read_table(const Field& field, int version, const ir::Model& model,
                               const ir::Budget& budget) {
  solver::TablePolicy table{.horizon = model.objective.horizon.value_or(0)};
  table.actions = read_actions(field["actions"], model);
  table.ignored = read_scope(field["ignored"], model);
  table.states = unpack_numbers<std::uint64_t>(field["states"]);
  table.offsets = unpack_numbers<std::uint32_t>(field["offsets"]);
  table.choices = unpack_numbers<std::uint32_t>(field["choices"]);
  table.values = read_table_values(field["values"]);

  const auto& offsets = table.offsets;
  field["offsets"].require(
      !offsets.empty() && offsets.front() == 0 && offsets.back() == table.choices.size() &&
          std::adjacent_find(offsets.begin(), offsets.end(), std::greater_equal()) == offsets.end(),
      "does not divide the entries among the states");
  if (version == 1) {
    table.rows.resize(table.row_count());
    std::iota(table.rows.begin(), table.rows.end(), 0);
  } else {
    table.rows = unpack_numbers<std::uint32_t>(field["rows"]);
    field["rows"].require(all_below(table.rows, table.row_count()), "names a row that is not listed");
  }
  check_table_states(field["states"], table.states, table.rows.size(), model);
  field["values"].require(table.values.size() == table.choices.size(), "does not match the choices");
  field["choices"].require(all_below(table.choices, table.actions.size()),
                           "names an action that is not listed");
  const Field steps = field[version == 1 ? "fewest_steps" : "steps"];
  table.steps = version == 1 ? read_consecutive_steps(steps, table) : unpack_numbers<std::uint32_t>(steps);
  check_table_steps(steps, table);
  if (version > 1 && field.has("fallback")) table.fallback = read_greedy(field["fallback"], model, budget);
  return table;
}

}  // namespace

solver::Policy read_policy(const Field& field, int version, const ir::Model& model,
                           const ir::Budget& budget) {
  const std::string& kind = field["kind"].text();
  if (kind == "decision-list") return read_decision_list(field, model);
  if (kind == "table") return read_table(field, version, model, budget);
  if (kind == "greedy") return read_greedy(field, model, budget);
  if (kind == "random") return solver::RandomPolicy{};
  if (kind == "coordinated") {
    return solver::CoordinatedPolicy{read_factored_value(field["value"], model),
                                     field["discount"].number(0, 1)};
  }
  field["kind"].require(kind == "default", "is no kind of policy");
  return solver::DefaultPolicy{};
}

}  // namespace fmdp::app
