#include "solver/presolve/presolve.hpp"

#include <algorithm>
#include <set>

#include "solver/core/limits.hpp"
#include "solver/numeric/disjoint_sets.hpp"
#include "solver/presolve/aggregates.hpp"
#include "solver/presolve/terminal.hpp"

namespace fmdp::solver {
namespace {

// What reads what in one step. The vertices are the expression nodes, and then the variables.
class StepGraph {
 public:
  explicit StepGraph(const ir::Model& model)
      : model_(model), users_(model.pool.size() + model.variables.size()) {
    const ir::ExprPool& pool = model.pool;
    for (const ir::ExprId id : pool.reachable(model.cpds())) {
      if (pool.op(id) == ir::Op::variable) users_[vertex(pool.variable_of(id))].push_back(ir::index(id));
      for (const ir::ExprId part : pool.operands(id)) users_[ir::index(part)].push_back(ir::index(id));
    }
    for (const ir::Draw& draw : model.transition)
      users_[ir::index(draw.distribution)].push_back(vertex(draw.variable));
  }

  void join_steps() {
    for (std::size_t i = 0; i < model_.state_count; ++i)
      users_[vertex(model_.next(ir::var_id(i)))].push_back(vertex(ir::var_id(i)));
  }

  std::size_t vertex(ir::VarId id) const { return model_.pool.size() + ir::index(id); }

  std::vector<bool> reached_from(const ir::Scope& sources) const {
    std::vector<bool> reached(users_.size());
    std::vector<std::size_t> open;
    for (const ir::VarId id : sources) open.push_back(vertex(id));
    while (!open.empty()) {
      const std::size_t at = open.back();
      open.pop_back();
      if (reached[at]) continue;
      reached[at] = true;
      open.insert(open.end(), users_[at].begin(), users_[at].end());
    }
    return reached;
  }

  // How many groups the sources form, if those that reach a common vertex are put together.
  std::size_t count_groups(const ir::Scope& sources) const {
    const std::vector<bool> reached = reached_from(sources);
    DisjointSets joined(users_.size());
    for (std::size_t at = 0; at < users_.size(); ++at) {
      for (std::size_t i = 0; reached[at] && i < users_[at].size(); ++i) joined.join(users_[at][i], at);
    }
    std::set<std::size_t> groups;
    for (const ir::VarId id : sources) groups.insert(joined.leader(vertex(id)));
    return groups.size();
  }

 private:
  const ir::Model& model_;
  std::vector<std::vector<std::size_t>> users_;
};

void classify_variables(const ir::Model& model, Findings& findings) {
  ir::Scope inputs(model.state_count + model.action_count);
  for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = ir::var_id(i);
  StepGraph graph(model);
  const std::vector<bool> remembers = graph.reached_from(inputs);
  graph.join_steps();
  const std::vector<bool> is_controlled =
      graph.reached_from({inputs.end() - static_cast<std::ptrdiff_t>(model.action_count), inputs.end()});
  ir::Scope controlled;
  for (const ir::VarId id : std::span(inputs).first(model.state_count)) {
    if (std::ranges::binary_search(findings.relevance.constant, id) ||
        std::ranges::binary_search(findings.relevance.ignored, id))
      continue;
    const std::size_t next = graph.vertex(model.next(id));
    (is_controlled[next] ? controlled
     : remembers[next]   ? findings.uncontrolled
                         : findings.redrawn)
        .push_back(id);
    if (remembers[next] && model.domain(id).kind == ir::Domain::Kind::integer && model.domain(id).size > 2)
      findings.ordered.push_back(id);
  }
  findings.parts = graph.count_groups(controlled);
}

std::vector<ir::Scope> find_shared_costs(const ir::Model& model, const ir::Budget& budget) {
  constexpr std::size_t passes = 4;  // Over the action variables: a decision tries each group.
  if (model.concurrency && *model.concurrency <= 1) return {};
  std::set<ir::Scope> groups;
  for (const ir::Term& reward : model.rewards) {
    budget.check("looking for shared costs");
    ir::Scope scope = ir::actions_read(model, model.pool, reward.expr);
    if (scope.size() > 1) groups.insert(std::move(scope));
  }
  std::vector<ir::Scope> largest(groups.begin(), groups.end());
  std::ranges::stable_sort(largest, std::greater(), &ir::Scope::size);
  std::size_t members = 0;
  std::erase_if(largest, [&](const ir::Scope& group) {
    return (members += group.size()) > passes * model.action_count;
  });
  return largest;
}

}  // namespace

Findings presolve(const ir::Model& model, const SolveOptions& options) {
  const ir::Budget& budget = options.budget;
  Findings findings;
  if (!options.presolve) return findings;
  within_limits([&] {
    findings.relevance = find_relevance(model, budget);
    ir::ExprPool pool = model.working_pool(budget, "looking for terminal states");
    const ir::ExprId terminal = find_terminal(model, pool);
    findings.terminal = ir::copy_expressions(model, pool, {&terminal, 1}, findings.pool)[0];
    const ir::Model running = before_terminal(model, findings.pool, findings.terminal, budget);
    classify_variables(running, findings);
    findings.shared_costs = find_shared_costs(running, budget);
    findings.aggregates = find_aggregates(model, budget).size();
    return findings.is_complete = true;
  });
  return findings;
}

}  // namespace fmdp::solver
