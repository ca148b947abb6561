#include "frontend/spudd/initial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "ir/distribution.hpp"
#include "ir/evaluate.hpp"

namespace fmdp::frontend::spudd {
namespace {

std::set<ir::VarId> variables_tested_in(const Diagram* root) {
  std::set<ir::VarId> tested;
  std::set<const Diagram*> seen{nullptr};
  for (std::vector<const Diagram*> open{root}; !open.empty();) {
    const Diagram* tree = open.back();
    open.pop_back();
    if (!seen.insert(tree).second) continue;
    if (tree->kind == Diagram::Kind::test) tested.insert(tree->variable);
    open.insert(open.end(), tree->parts.begin(), tree->parts.end());
  }
  return tested;
}

// Bucket elimination from the last variable to the first. Each bucket, normalised, is a conditional.
class InitialChain {
 public:
  InitialChain(Compilation& compilation, Lowering& lowering)
      : compilation_(compilation), builder_(compilation.builder()), lowering_(lowering) {}

  // A test with one live branch is a product too, which keeps a path through many variables cheap.
  void add_factors(const Diagram& tree) {
    compilation_.check_stack(tree.location);
    compilation_.work(tree.location);
    const auto live = [](const Diagram* part) { return part->numbers != std::vector<double>{0}; };
    if (tree.kind == Diagram::Kind::product) {
      for (const Diagram* part : tree.parts) add_factors(*part);
    } else if (tree.kind == Diagram::Kind::test && std::ranges::count_if(tree.parts, live) == 1) {
      const auto branch = std::ranges::find_if(tree.parts, live);
      const auto value = static_cast<ir::Value>(branch - tree.parts.begin());
      add(builder_.pool().has_value(tree.variable, builder_.draft().domain(tree.variable), value),
          tree.location);
      add_factors(**branch);
    } else {
      add(lowering_.function(tree), tree.location);
    }
  }

  // A variable that is tested has no factor where its branches are alike.
  ir::ExprId eliminate(ir::VarId id, bool is_tested, Location where) {
    ir::ExprPool& pool = builder_.pool();
    const ir::Model& model = builder_.draft();
    const auto size = static_cast<std::size_t>(model.domain(id).size);
    const auto bucket = buckets_.find(id);
    if (bucket == buckets_.end()) {
      if (is_tested) log_mass_ += std::log(size);
      return ir::discrete_over(pool, model.domain(id),
                               std::vector(size, pool.constant(1.0 / static_cast<double>(size))));
    }
    const ir::Scope scope = pool.scope(bucket->second);
    std::vector<double> table = tabulate(pool.make(ir::Op::multiply, bucket->second), scope, where);
    const std::span<const ir::VarId> parents = std::span(scope).first(scope.size() - 1);
    const std::size_t rows = table.size() / size;
    std::vector<double> totals(rows);
    for (std::size_t i = 0; i < table.size(); ++i) totals[i % rows] += table[i];
    // Parent values of probability 0 need some distribution too.
    for (std::size_t i = 0; i < table.size(); ++i) {
      table[i] = totals[i % rows] > 0 ? table[i] / totals[i % rows] : static_cast<double>(i < rows);
    }
    std::vector<ir::ExprId> chances(size);
    for (std::size_t value = 0; value < size; ++value) {
      chances[value] = ir::from_table(model, pool, parents, std::span(table).subspan(value * rows, rows));
    }
    add(ir::from_table(model, pool, parents, totals), where);
    return ir::discrete_over(pool, model.domain(id), chances);
  }

  // The sum over the variables that were tested, once all are eliminated.
  double log_mass() const { return log_mass_; }

 private:
  std::vector<double> tabulate(ir::ExprId product, const ir::Scope& scope, Location where) {
    constexpr double bytes_per_entry = 200;
    const double entries = ir::table_size(builder_.draft(), scope);
    compilation_.require(Limit::table_size, entries, where);
    compilation_.work(where, entries * static_cast<double>(builder_.pool().reachable({&product, 1}).size()));
    if (scope.size() > 1) {
      compilation_.options().budget.require_memory(entries * bytes_per_entry, "the initial distribution");
    }
    std::vector<double> table = ir::tabulate(builder_.draft(), builder_.pool(), {&product, 1}, scope)[0];
    for (const double entry : table) require_weight(entry, where);
    return table;
  }

  void require_weight(double weight, Location where) {
    if (weight >= 0 && std::isfinite(weight)) return;
    compilation_.diagnostics().fail("invalid-distribution",
                                    fmt::format("'init' gives a state the probability {}", weight), where);
  }

  void add(ir::ExprId factor, Location where) {
    const ir::Scope scope = builder_.pool().scope(factor);
    for (const ir::VarId id : scope) {
      compilation_.light_work(where);
      const ir::Variable& variable = builder_.draft().variable(id);
      if (variable.role == ir::Role::state) continue;
      compilation_.diagnostics().fail(
          "not-yet-known", fmt::format("'init' cannot depend on {}, which has no value yet", variable.name),
          where);
    }
    if (!scope.empty()) return buckets_[scope.back()].push_back(factor);
    require_weight(builder_.pool().value(factor), where);
    log_mass_ += std::log(builder_.pool().value(factor));
  }

  Compilation& compilation_;
  ir::ModelBuilder& builder_;
  Lowering& lowering_;
  std::map<ir::VarId, std::vector<ir::ExprId>> buckets_;  // By the last variable of each factor.
  double log_mass_ = 0;
};

}  // namespace

void define_initial(Compilation& compilation, const Document& document, Lowering& lowering) {
  InitialChain chain(compilation, lowering);
  if (document.init != nullptr) chain.add_factors(*document.init);
  const std::set<ir::VarId> tested = variables_tested_in(document.init);
  for (auto variable = document.variables.rbegin(); variable != document.variables.rend(); ++variable) {
    const Location where = document.init != nullptr ? document.init->location : variable->location;
    const ir::ExprId start = chain.eliminate(variable->id, tested.contains(variable->id), where);
    compilation.builder().define(variable->id, start, where.origin());
  }
  if (document.init == nullptr) return;
  if (!std::isfinite(chain.log_mass())) {
    compilation.diagnostics().fail("invalid-distribution", "'init' gives every state the probability 0",
                                   document.init->location);
  }
  if (constexpr double tolerance = 1e-4; std::abs(chain.log_mass()) > tolerance && !document.unnormalised) {
    compilation.diagnostics().warning(
        "unnormalised-init",
        fmt::format("the probabilities of 'init' sum to {:.6g}, so they are normalised",
                    std::exp(chain.log_mass())),
        document.init->location);
  }
}

}  // namespace fmdp::frontend::spudd
