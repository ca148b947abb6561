#include "ir/evaluate.hpp"

#include "ir/batch_evaluator.hpp"
#include "ir/incremental_evaluator.hpp"

namespace fmdp::ir {

double evaluate(const Model& model, const ExprPool& pool, ExprId expr, std::span<const Value> values) {
  IncrementalEvaluator<double> evaluator(pool, {&expr, 1});
  for (const Tape::Node& node : evaluator.tape().nodes) {
    if (node.op == Op::variable)
      evaluator.set(VarId{node.first}, model.variables[node.first].domain.number(values[node.first]));
  }
  evaluator.update();
  return evaluator.output(0);
}

double table_size(const Model& model, std::span<const VarId> scope) {
  double entries = 1;
  for (const VarId id : scope) entries *= model.domain(id).size;
  return entries;
}

std::vector<std::vector<double>> tabulate(const Model& model, const ExprPool& pool,
                                          std::span<const ExprId> roots, std::span<const VarId> scope) {
  BatchEvaluator evaluator(pool, roots);
  std::size_t entries = 1;
  std::vector<BatchEvaluator::Row*> inputs;
  for (const VarId id : scope) {
    entries *= model.domain(id).size;
    inputs.push_back(evaluator.input(id));
  }
  std::vector<std::vector<double>> tables(roots.size(), std::vector<double>(entries));
  std::vector<Value> values(scope.size());
  for (std::size_t start = 0; start < entries; start += BatchEvaluator::lanes) {
    const std::size_t count = std::min(BatchEvaluator::lanes, entries - start);
    for (std::size_t lane = 0; lane < count; ++lane) {
      bool carry = true;
      for (std::size_t i = 0; i < scope.size(); ++i) {
        const Domain& domain = model.domain(scope[i]);
        if (inputs[i] != nullptr) inputs[i]->lane[lane] = domain.number(values[i]);
        carry = carry && ++values[i] == domain.size;
        if (carry) values[i] = 0;
      }
    }
    evaluator.run();
    for (std::size_t root = 0; root < roots.size(); ++root) {
      std::copy_n(evaluator.output(root).lane, count, &tables[root][start]);
    }
  }
  return tables;
}

ExprId from_table(const Model& model, ExprPool& pool, std::span<const VarId> scope,
                  std::span<const double> table) {
  std::vector<ExprId> level;
  level.reserve(table.size());
  for (const double entry : table) level.push_back(pool.constant(entry));
  for (const VarId id : scope) {
    const Domain& domain = model.domain(id);
    const std::size_t groups = level.size() / domain.size;
    for (std::size_t group = 0; group < groups; ++group) {
      const ExprId* branches = &level[group * domain.size];
      ExprId tree = branches[domain.size - 1];
      for (Value value = domain.size - 1; value-- > 0;) {
        tree = pool.choose(pool.has_value(id, domain, value), branches[value], tree);
      }
      level[group] = tree;
    }
    level.resize(groups);
  }
  return level.front();
}

std::vector<Value> assignment(const Model& model, const State& state, const Action& action) {
  std::vector<Value> values = state;
  for (std::size_t i = 0; i < model.action_count; ++i) {
    values.push_back(model.variable(model.action_variable(i)).default_value);
  }
  for (const Setting& setting : action) values[index(setting.variable)] = setting.value;
  return values;
}

}  // namespace fmdp::ir
