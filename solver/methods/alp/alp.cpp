// `--method alp`: the approximate linear program, and the greedy policy for its value function.
#include <fmt/format.h>

#include "ir/step_errors.hpp"
#include "solver/agents/agent.hpp"
#include "solver/basis/width.hpp"
#include "solver/core/limits.hpp"
#include "solver/fitting/basis_growth.hpp"
#include "solver/fitting/policy_iteration.hpp"
#include "solver/methods/alp/approximate_lp.hpp"
#include "solver/methods/method.hpp"
#include "solver/numeric/matrix.hpp"

namespace fmdp::solver {
namespace {

// Past this, mini-buckets are the better use of the time.
constexpr double most_lp_entries = 1 << 20;

// The greedy policy is a decision list where that is affordable.
std::optional<ListedProblem> list_if_small(const FactoredTask& task) {
  constexpr std::size_t most_spare = 256;  // Joint actions. With more, elimination decides sooner.
  try {
    if (!list_few_actions(task.model, most_spare, task.options.budget)) return std::nullopt;
    return make_listed_problem(task.model, task.basis, task.objective.discount, most_lp_entries,
                               task.options.budget);
  } catch (const ir::Error& error) {
    if (!is_limit(error) || task.options.budget.expired()) throw;
    return std::nullopt;
  }
}

ir::Error unbounded_lp(const ir::Model& model) {
  return {
      ir::Fault::unsupported, "unbounded-lp",
      "the linear program is unbounded, because the constraints leave some states without a legal action and "
      "nothing holds up their value; give every state a legal action, or use --method exact or sampled, "
      "which visit only reachable states",
      model.constraints.empty() ? nullptr : model.constraints.front().origin};
}

// Sets the policy, and the residual if time allows.
void conclude_alp(const FactoredTask& task, const std::optional<ListedProblem>& listed,
                  const FactoredQ& actions, bool exact, const Coefficients& weights, Solution& solution) {
  const ir::Budget& budget = task.options.budget;
  FactoredValue value = weighted_sum(task.basis.terms, weights);
  try {
    if (listed) {
      const Conditionals greedy = listed->greedy(weights);
      solution.policy = to_decision_list(listed->backup, greedy, std::move(value));
      Residual residual = BellmanError(*listed, most_lp_entries, budget).residual(greedy, weights);
      // The constraints hold, even where the mini-buckets of the residual cannot show it.
      if (!residual.exact && residual.max > 0) {
        residual.max = 0;
        residual.loss_bound = loss_bound(residual, greedy.tolerance);
      }
      solution.residual = std::move(residual);
    } else {
      solution.policy = CoordinatedPolicy{std::move(value), task.objective.discount};
      solution.residual = coordinated_residual(task.model, actions, task.basis, weights,
                                               task.objective.discount, exact, budget);
    }
  } catch (const ir::Error& error) {
    if (!is_limit(error)) throw;
  }
}

// Where the program was too wide to be exact, the greedy step may be too wide as well.
void require_playable(const ir::Model& model, const Policy& policy, const ir::Budget& budget) {
  try {
    make_agent(model, policy, budget);
  } catch (const ir::Error&) {
    if (!budget.expired()) throw;
  }
}

void note_shortfalls(const ir::Model& model, const FactoredQ& actions, const BellmanNetwork& network,
                     Minimum::Status status, Solution& solution) {
  if (!network.exact()) {
    solution.notes.push_back(fmt::format(
        "The model is too wide for the exact linear program, as it couples {}. Stricter constraints took its "
        "place, so the fit is looser.",
        name_variables(model, actions.ordering.widest)));
  }
  if (status == Minimum::Status::stalled || status == Minimum::Status::failed) {
    solution.notes.emplace_back(
        "The linear program is too large or ill-conditioned to solve exactly, so the fit is only near its "
        "optimum; its constraints hold.");
  }
}

Solution solve_alp_task(const FactoredTask& task) {
  const ir::Budget& budget = task.options.budget;
  const double start = budget.seconds_spent();
  const double most_entries = std::min(task.most_entries, most_lp_entries);
  Tabulator tabulator(task.model, budget);
  const FactoredQ actions =
      make_factored_q(tabulator, tabulator.backup(task.basis), task.basis, most_entries);
  if (actions.ignored) throw too_wide(task.model, *actions.ignored, "the linear program");
  const bool narrow = actions.ordering.entries <= most_entries && actions.price_count == 0;
  // A grown basis is not worth the loss of exactness.
  if (!narrow && task.most_entries < most_table_entries)
    throw too_wide(task.model, actions.ordering, "this basis");
  constexpr double inexact_share = 1 / 16.0;  // Larger mini-buckets cost much and tighten little.
  const BellmanNetwork network(actions, task.basis, narrow ? most_entries : inexact_share * most_entries,
                               budget);
  if (network.at(std::vector<double>(network.parameters())).total() == impossible) {
    throw ir::no_legal_action_error(task.model, task.model.default_state());
  }
  const std::optional<ListedProblem> listed = list_if_small(task);
  const ResidualBounds bounds(task.model, task.basis, budget);
  const Coefficients means = uniform_means(task.basis);
  task.options.report(fmt::format("linear program: {} basis functions, {} constraints in factored form",
                                  task.basis.size(), network.tree().entries()));
  constexpr double lp_share = 0.85;  // The rest of the time is for the policy and its residual.
  const LpSolution found =
      solve_approximate_lp(network, means, task.objective, LpAlgorithm::automatic, budget.share(lp_share));
  if (found.status == Minimum::Status::below_floor) throw unbounded_lp(task.model);

  Solution solution;
  conclude_alp(task, listed, actions, network.exact(), found.weights, solution);
  if (!listed && !narrow) require_playable(task.model, solution.policy, budget);
  note_shortfalls(task.model, actions, network, found.status, solution);
  if (found.status == Minimum::Status::out_of_time || budget.expired()) solution.stop = stop_reason(budget);
  solution.iterations = 1;
  solution.basis_size = task.basis.size();
  solution.initial_value = dot(found.weights, bounds.start_means());
  // The constraints say that no residual is positive, whether or not there was time to find the least.
  const double least = solution.residual ? solution.residual->min : -HUGE_VAL;
  solution.certificate =
      bounds.prove(found.weights, {.max = 0, .min = least, .discount = task.objective.discount}, 0);
  solution.mean_value = dot(found.weights, means);
  solution.trace.push_back({solution.initial_value, {}, budget.seconds_spent() - start});
  return solution;
}

}  // namespace

MethodSpec alp_method() {
  return {"alp", solve_on_chosen_basis<solve_alp_task, Narrowing::helpers>, "the approximate LP"};
}

}  // namespace fmdp::solver
