#include "solver/basis/width.hpp"

#include <fmt/format.h>

#include "solver/factor/elimination.hpp"

namespace fmdp::solver {
namespace {

ir::Error width_refusal(const ir::Model& model, const ir::Scope& scope, const std::string& reason) {
  return {ir::Fault::limit, "too-wide",
          fmt::format("{}, as it couples {}; use a smaller basis, or --method sampled, which takes any width",
                      reason, name_variables(model, scope))};
}

}  // namespace

Sizes domain_sizes(const ir::Model& model) {
  Sizes sizes(model.state_count + model.action_count);
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = model.variables[i].domain.size;
  return sizes;
}

std::string name_variables(const ir::Model& model, const ir::Scope& scope) {
  constexpr std::size_t most_names = 12;  // A line or two.
  std::string names;
  std::size_t count = 0;
  for (const ir::VarId variable : scope) {
    if (model.is_drawn(variable) || model.variable(variable).name.empty() || ++count > most_names) continue;
    names += (count > 1 ? ", " : "") + model.variable(variable).name;
  }
  return count > most_names ? fmt::format("{} and {} more", names, count - most_names) : names;
}

ir::Error too_wide(const ir::Model& model, const ir::Scope& scope, std::string_view task) {
  if (scope.size() == 1 && model.is_state(scope[0])) {
    return {ir::Fault::limit, "too-wide",
            fmt::format("{} has {} values, too many for {}; use --method exact or sampled",
                        model.variable(scope[0]).name, model.domain(scope[0]).size, task),
            model.variable(scope[0]).origin};
  }
  return width_refusal(model, scope,
                       fmt::format("the model is too wide for {}: its induced width is at least {}", task,
                                   std::max<std::size_t>(scope.size(), 1) - 1));
}

ir::Error too_wide(const ir::Model& model, const Ordering& ordering, std::string_view task) {
  return width_refusal(model, ordering.widest,
                       fmt::format("the model is too wide for {}: its induced width is {}{}", task,
                                   ordering.measured ? "" : "at least ", ordering.width()));
}

void require_narrow(const ir::Model& model, const Ordering& ordering, double most_entries,
                    std::string_view task, const ir::Budget& budget) {
  if (ordering.entries > most_entries ||
      ordering.entries * Elimination::bytes_per_entry > budget.bytes_left()) {
    throw too_wide(model, ordering, task);
  }
}

EliminationTree plan_within(std::span<const ir::Scope> scopes, const Sizes& sizes, const Ordering& ordering,
                            double most_entries, const ir::Budget& budget) {
  const bool fits = ordering.entries <= most_entries;
  double limit =
      fits ? ir::Budget::unlimited : most_entries / static_cast<double>(ordering.variables.size() + 1);
  EliminationTree tree(scopes, sizes, ordering, limit);
  // Most buckets stay small, which leaves room for a few large ones.
  for (limit *= 2; !fits && limit < most_entries; limit *= 2) {
    budget.check("planning an elimination");
    EliminationTree larger(scopes, sizes, ordering, limit);
    constexpr double free_growth = 1.1;  // Larger buckets that add so little are taken even past the limit.
    if (static_cast<double>(larger.entries()) >
        std::max(most_entries, free_growth * static_cast<double>(tree.entries())))
      break;
    tree = std::move(larger);
  }
  budget.require_memory(static_cast<double>(tree.entries()) * Elimination::bytes_per_entry, "a cost network");
  return tree;
}

}  // namespace fmdp::solver
