// What several kinds of policy store.
#include "app/library/policy_file/parts.hpp"

namespace fmdp::app {

void write_settings(const std::vector<ir::Setting>& settings, SealingWriter& out) {
  out.array(settings, [&](const ir::Setting& each) {
    out.array([&] {
      out.whole(ir::index(each.variable));
      out.whole(each.value);
    });
  });
}

void write_actions(const std::vector<ir::Action>& actions, SealingWriter& out) {
  out.key("actions").array(actions, [&](const ir::Action& each) { write_settings(each, out); });
}

void write_value(const solver::FactoredValue& value, SealingWriter& out) {
  out.key("value").array(value, [&](const solver::Factor& factor) {
    out.object([&] {
      write_ids(factor.scope, out.key("scope"));
      out.key("table").packed(factor.table);
    });
  });
}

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

}  // namespace fmdp::app
