#include <algorithm>
#include <cfloat>
#include <cmath>

#include "app/library/policy_file/parts.hpp"
#include "app/library/policy_file/policy_file.hpp"

namespace fmdp::app {
namespace {

class PolicyWriter {
 public:
  PolicyWriter(std::string kind, int version, SealingWriter& out)
      : kind_(std::move(kind)), version_(version), out_(out) {}

  void operator()(const solver::DecisionList& list) {
    write_actions(list.actions);
    out_.key("kind").text(kind_);
    out_.key("rules").array(list.rules, [&](const solver::DecisionList::Rule& rule) {
      out_.object([&] {
        out_.key("action").whole(rule.action);
        out_.key("bonus").number(rule.bonus);
        out_.key("when");
        write_settings(rule.condition);
      });
    });
    write_value(list.value);
  }

  void operator()(const solver::CoordinatedPolicy& policy) {
    out_.key("discount").number(policy.discount);
    out_.key("kind").text(kind_);
    write_value(policy.value);
  }

  void operator()(const solver::TablePolicy& table) {
    write_actions(table.actions);
    out_.key("choices").packed(table.choices);
    if (version_ == 1) {
      std::vector<std::uint32_t> fewest_steps(table.row_count());
      for (std::size_t row = 0; row < table.row_count(); ++row)
        fewest_steps[row] = table.steps[table.offsets[row]];
      out_.key("fewest_steps").packed(fewest_steps);
    } else if (table.fallback) {
      out_.key("fallback").object([&] { PolicyWriter("greedy", version_, out_)(*table.fallback); });
    }
    write_ids(table.ignored, out_.key("ignored"));
    out_.key("kind").text(kind_);
    out_.key("offsets").packed(table.offsets);
    if (version_ > 1) out_.key("rows").packed(table.rows);
    out_.key("states").packed(table.states);
    if (version_ == 1) return out_.key("values").packed(table.values);
    out_.key("steps").packed(table.steps);
    const auto is_float = [](double value) {
      return std::abs(value) <= FLT_MAX && static_cast<float>(value) == value;
    };
    if (!std::ranges::all_of(table.values, is_float)) return out_.key("values").packed(table.values);
    out_.key("values").packed<double, float>(table.values);
  }

  void operator()(const solver::GreedyPolicy& policy) {
    out_.key("discount").number(policy.discount);
    write_pool(policy.pool, out_.key("expressions"));
    write_ids(policy.features, out_.key("features"));
    write_ids(policy.idle_actions, out_.key("idle_actions"));
    out_.key("kind").text(kind_);
    write_mlp(policy.mlp);
    out_.key("search_work").whole(policy.search_work);
    out_.key("weights").packed(policy.weights);
  }

  template <typename Plain>
  requires std::is_empty_v<Plain>
  void operator()(const Plain& /*policy*/) { out_.key("kind").text(kind_); }

 private:
  void write_settings(const std::vector<ir::Setting>& settings) {
    out_.array(settings, [&](const ir::Setting& each) {
      out_.array([&] {
        out_.whole(ir::index(each.variable));
        out_.whole(each.value);
      });
    });
  }

  void write_actions(const std::vector<ir::Action>& actions) {
    out_.key("actions").array(actions, [&](const ir::Action& each) { write_settings(each); });
  }

  void write_value(const solver::FactoredValue& value) {
    out_.key("value").array(value, [&](const solver::Factor& factor) {
      out_.object([&] {
        write_ids(factor.scope, out_.key("scope"));
        out_.key("table").packed(factor.table);
      });
    });
  }

  void write_mlp(const solver::Mlp& mlp) {
    if (mlp.width == 0) return out_.key("network").null();
    out_.key("network").object([&] {
      out_.key("drift").number(mlp.reward_rate);
      out_.key("parameters").packed(mlp.parameters);
      out_.key("scale").number(mlp.scale);
      out_.key("width").whole(mlp.width);
    });
  }

  std::string kind_;
  int version_;
  SealingWriter& out_;
};

}  // namespace

std::string kind_name(const solver::Policy& policy) {
  if (std::holds_alternative<solver::DecisionList>(policy)) return "decision-list";
  if (std::holds_alternative<solver::CoordinatedPolicy>(policy)) return "coordinated";
  if (std::holds_alternative<solver::TablePolicy>(policy)) return "table";
  if (std::holds_alternative<solver::GreedyPolicy>(policy)) return "greedy";
  return std::holds_alternative<solver::RandomPolicy>(policy) ? "random" : "default";
}

void write_policy(const solver::Policy& policy, int version, SealingWriter& out) {
  out.object([&] { std::visit(PolicyWriter(kind_name(policy), version, out), policy); });
}

}  // namespace fmdp::app
