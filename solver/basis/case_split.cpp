#include "solver/basis/case_split.hpp"

#include <algorithm>
#include <map>

#include "ir/evaluate.hpp"
#include "solver/factor/algebra.hpp"
#include "solver/presolve/parents.hpp"

namespace fmdp::solver {
namespace {

class CaseSplitter {
 public:
  CaseSplitter(const ir::Model& model, ir::ExprPool& pool, double most_entries)
      : model_(model), pool_(pool), entries_left_(most_entries) {}

  // False as soon as one case stays too large.
  bool split(const Case& whole, const ir::Scope& tested) {
    constexpr double clear_gain = 0.8;
    constexpr std::size_t most_cases = 4096;
    if (ir::table_size(model_, tested) > largest_unsplit_table || cases.size() >= most_cases) return false;
    const double entries = ir::table_size(model_, scope_union(tested, pool_.scope(whole.roots)));
    const std::optional<Split> best = best_split(whole);
    if (!best || (best->entries > clear_gain * ir::table_size(model_, pool_.scope(whole.roots)) &&
                  entries <= largest_unsplit_table)) {
      cases.push_back(whole);
      return entries <= largest_unsplit_table && (entries_left_ -= entries) >= 0;
    }
    const ir::Scope longer = scope_union(tested, {best->variable});
    return std::ranges::all_of(best->parts, [&](const Case& part) { return split(part, longer); });
  }

  std::vector<Case> cases;

 private:
  struct Split {
    ir::VarId variable;
    std::vector<Case> parts;
    double entries = 0;  // Of their roots.
  };

  Split split_on(const Case& whole, ir::VarId variable) {
    const ir::Domain& domain = model_.domain(variable);
    std::map<std::vector<ir::ExprId>, std::vector<ir::ExprId>> values_by_roots;
    for (ir::Value value = 0; value < domain.size; ++value) {
      const auto fixed = [&](ir::VarId id) {
        return id == variable ? std::optional(domain.number(value)) : std::nullopt;
      };
      values_by_roots[ir::substitute(pool_, whole.roots, fixed)].push_back(
          pool_.has_value(variable, domain, value));
    }
    Split made{variable};
    for (const auto& [roots, values] : values_by_roots) {
      made.parts.push_back(
          {pool_.make(ir::Op::all, {whole.condition, pool_.make(ir::Op::any, values)}), roots});
      made.entries += ir::table_size(model_, pool_.scope(roots));
    }
    return made;
  }

  // The test at the top of a tree is among the variables nearest to its root.
  std::optional<Split> best_split(const Case& whole) {
    constexpr std::size_t most_tried = 6;
    constexpr ir::Value most_values = 256;
    ir::Scope nearest = variables_by_depth(pool_, whole.roots);
    std::erase_if(nearest, [&](ir::VarId id) { return model_.domain(id).size > most_values; });
    nearest.resize(std::min(nearest.size(), most_tried));
    std::optional<Split> best;
    for (const ir::VarId variable : nearest) {
      Split tried = split_on(whole, variable);
      if (!best || tried.entries < best->entries) best = std::move(tried);
    }
    return best;
  }

  const ir::Model& model_;
  ir::ExprPool& pool_;
  double entries_left_;
};

}  // namespace

std::vector<Case> split_cases(const ir::Model& model, ir::ExprPool& pool, std::span<const ir::ExprId> roots) {
  constexpr double least_saving = 16;
  const double entries = ir::table_size(model, pool.scope(roots));
  CaseSplitter splitter(model, pool, entries / least_saving);
  if (!splitter.split({ir::ExprPool::one, {roots.begin(), roots.end()}}, {})) return {};
  return std::move(splitter.cases);
}

}  // namespace fmdp::solver
