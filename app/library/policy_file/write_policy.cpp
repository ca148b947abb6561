// The model and the policy as JSON.
#include <array>
#include <map>

#include "app/library/json/values.hpp"
#include "app/library/policy_file/packed.hpp"
#include "app/library/policy_file/parts.hpp"
#include "app/library/policy_file/policy_file.hpp"

namespace fmdp::app {
namespace {

template <typename Ids>
Json ids_json(const Ids& ids) {
  return array_json(ids, [](auto id) { return ir::index(id); });
}

// The whole pool, even what nothing uses: ids order the operands of later sums, and so decide their rounding.
Json pool_json(const ir::ExprPool& pool) {
  Json nodes = Json::array();
  for (std::size_t i = 0; i < pool.size(); ++i) {
    const auto id = static_cast<ir::ExprId>(i);
    if (pool.is_constant(id)) {
      nodes.push_back(exact_json(pool.value(id)));
      continue;
    }
    Json node = Json::array();
    node.push_back(std::string(ir::name(pool.op(id))));
    if (pool.op(id) == ir::Op::variable) node.push_back(ir::index(pool.variable_of(id)));
    for (const ir::ExprId operand : pool.operands(id)) node.push_back(ir::index(operand));
    nodes.push_back(std::move(node));
  }
  return nodes;
}

// Lists each distinct entry once, since thousands of variables share a domain or a place in the source.
class SharedEntries {
 public:
  std::size_t position(Json entry) {
    const auto [found, added] = positions_.emplace(entry.dump(), entries_.size());
    if (added) entries_.push_back(std::move(entry));
    return found->second;
  }
  const Json& entries() const { return entries_; }

 private:
  std::map<std::string, std::size_t> positions_;
  Json entries_ = Json::array();
};

Json domain_json(const ir::Domain& domain) {
  if (domain.kind == ir::Domain::Kind::boolean) return {{"kind", "boolean"}};
  if (domain.kind == ir::Domain::Kind::integer) {
    return {{"kind", "integer"}, {"lowest", domain.lowest}, {"size", domain.size}};
  }
  return {{"kind", "enumeration"}, {"labels", array_json(*domain.labels, text_json)}};
}

class ModelWriter {
 public:
  Json write(const ir::Model& model) {
    Json json = {{"name", text_json(model.name)},
                 {"default_action_name", text_json(model.default_action_name)},
                 {"state_count", model.state_count},
                 {"action_count", model.action_count},
                 {"concurrency", model.concurrency ? Json(*model.concurrency) : Json()},
                 {"discount", model.discount},
                 {"horizon", model.horizon ? Json(*model.horizon) : Json()}};
    json["variables"] = array_json(model.variables, [&](const ir::Variable& each) { return variable(each); });
    json["expressions"] = pool_json(model.pool);
    json["transition"] = draws(model.transition);
    json["initial"] = draws(model.initial);
    json["rewards"] = terms(model.rewards);
    json["constraints"] = terms(model.constraints);
    json["basis_functions"] = ids_json(model.basis_functions);
    json["basis_clusters"] = array_json(model.basis_clusters, ids_json<ir::Scope>);
    json["weights"] = terms(model.weights);
    json["domains"] = domains_.entries();
    json["places"] = places_.entries();
    return json;
  }

 private:
  Json place(const ir::Origin& origin) {
    if (!origin) return nullptr;
    const auto [found, added] = known_places_.emplace(origin.get(), 0);
    if (added) {
      found->second = places_.position({{"file", text_json(origin->file)},
                                        {"line", origin->line},
                                        {"column", origin->column},
                                        {"excerpt", text_json(origin->excerpt)},
                                        {"caret", origin->caret}});
    }
    return found->second;
  }

  Json variable(const ir::Variable& variable) {
    return {{"name", text_json(variable.name)},
            {"domain", domains_.position(domain_json(variable.domain))},
            {"default", variable.default_value},
            {"place", place(variable.origin)}};
  }

  Json draws(const std::vector<ir::Draw>& all) {
    return array_json(all, [&](const ir::Draw& draw) -> Json {
      return {{"variable", ir::index(draw.variable)},
              {"distribution", ir::index(draw.distribution)},
              {"invalid", ir::index(draw.invalid)},
              {"place", place(draw.origin)}};
    });
  }

  Json terms(const std::vector<ir::Term>& all) {
    return array_json(all, [&](const ir::Term& term) -> Json {
      return {{"expression", ir::index(term.expr)}, {"place", place(term.origin)}};
    });
  }

  SharedEntries domains_;
  SharedEntries places_;
  std::map<const ir::Place*, std::size_t> known_places_;
};

template <typename Number>
Json packed_json(const std::vector<Number>& numbers) {
  Packed packed = pack_numbers(numbers);
  Json json;
  json["width"] = packed.width;
  json["base64"] = std::move(packed.base64);
  return json;
}

Json settings_json(const std::vector<ir::Setting>& settings) {
  return array_json(settings, [](const ir::Setting& each) {
    return Json::array({ir::index(each.variable), each.value});
  });
}

Json value_json(const solver::FactoredValue& value) {
  return array_json(value, [](const solver::Factor& factor) -> Json {
    return {{"scope", ids_json(factor.scope)}, {"table", packed_json(factor.table)}};
  });
}

void add_contents(const solver::DecisionList& list, Json& json) {
  json["actions"] = array_json(list.actions, settings_json);
  json["rules"] = array_json(list.rules, [](const solver::DecisionList::Rule& rule) -> Json {
    return {
        {"when", settings_json(rule.condition)}, {"action", rule.action}, {"bonus", exact_json(rule.bonus)}};
  });
  json["value"] = value_json(list.value);
}

void add_contents(const solver::CoordinatedPolicy& policy, Json& json) {
  json["value"] = value_json(policy.value);
  json["discount"] = policy.discount;
}

void add_contents(const solver::TablePolicy& table, Json& json) {
  json["actions"] = array_json(table.actions, settings_json);
  json["ignored"] = ids_json(table.ignored);
  json["states"] = packed_json(table.states);
  json["offsets"] = packed_json(table.offsets);
  json["fewest_steps"] = packed_json(table.fewest_steps);
  json["choices"] = packed_json(table.choices);
  json["values"] = packed_json(table.values);
}

void add_contents(const solver::GreedyPolicy& policy, Json& json) {
  json["expressions"] = pool_json(policy.pool);
  json["features"] = ids_json(policy.features);
  json["weights"] = packed_json(policy.weights);
  json["discount"] = policy.discount;
  json["idle_actions"] = ids_json(policy.idle_actions);
  json["search_work"] = policy.search_work;
  json["network"] = nullptr;
  if (policy.network.width == 0) return;
  json["network"] = {{"width", policy.network.width},
                     {"scale", exact_json(policy.network.scale)},
                     {"drift", exact_json(policy.network.drift)},
                     {"parameters", packed_json(policy.network.parameters)}};
}

template <typename Plain>
requires std::is_empty_v<Plain>
void add_contents(const Plain& /*policy*/, Json& /*json*/) {}

}  // namespace

Json model_json(const ir::Model& model) { return ModelWriter().write(model); }

std::string kind_name(const solver::Policy& policy) {
  if (std::holds_alternative<solver::DecisionList>(policy)) return "decision-list";
  if (std::holds_alternative<solver::CoordinatedPolicy>(policy)) return "coordinated";
  if (std::holds_alternative<solver::TablePolicy>(policy)) return "table";
  if (std::holds_alternative<solver::GreedyPolicy>(policy)) return "greedy";
  return "default";
}

Json policy_json(const solver::Policy& policy) {
  Json json;
  json["kind"] = kind_name(policy);
  std::visit([&](const auto& each) { add_contents(each, json); }, policy);
  return json;
}

}  // namespace fmdp::app
