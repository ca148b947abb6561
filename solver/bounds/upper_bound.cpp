#include "solver/bounds/upper_bound.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solver/bounds/relaxation.hpp"
#include "solver/bounds/staged_bound.hpp"
#include "solver/factored/width.hpp"

namespace fmdp::solver {
namespace {

class BoundSearch {
 public:
  BoundSearch(const ir::Model& model, const SolveOptions& options) : model_(model), options_(options) {}

  std::optional<double> run(const FactoredValue* fitted) {
    if (fitted != nullptr) attempt(0.25, [&](const ir::Budget& budget) { evaluate(*fitted, budget); });
    attempt(0.45, [&](const ir::Budget& budget) { optimise(BasisChoice::automatic, budget); });
    attempt(1, [&](const ir::Budget& budget) { optimise(BasisChoice::pairs, budget); });
    return best_;
  }

 private:
  template <class Work>
  void attempt(double share, Work work) {
    try {
      if (!options_.budget.expired()) work(options_.budget.share(share));
    } catch (const ir::Error& error) {
      if (getenv("DBG")) fprintf(stderr, "%s\n", error.what());
      if (!is_limit(error) && error.diagnostics().front().code != "basis-not-finite") throw;
    }
  }

  void offer(std::optional<double> bound) {
    if (!bound || !std::isfinite(*bound) || (best_ && *best_ <= *bound)) return;
    best_ = bound;
    options_.report(fmt::format("upper bound {:.6g}", *bound));
  }

  StagedBound staged(const Relaxation& relaxation, std::size_t most_stages, const ir::Budget& budget) const {
    return {relaxation.network, plan_stages(model_.discount, model_.horizon, most_stages), model_.discount,
            initial_means(model_, relaxation.basis, budget)};
  }

  void evaluate(const FactoredValue& value, const ir::Budget& budget) {
    const Relaxation relaxation = relax(model_, basis_of(value), most_table_entries / 4, budget);
    const StagedBound bound = staged(relaxation, 1, budget);
    StagedBound::Point point(bound.dimension());
    std::fill_n(point.begin(), relaxation.network.functions(), 1 / relaxation.network.scale());
    offer(bound.prove(point, budget));
  }

  void optimise(BasisChoice choice, const ir::Budget& budget) {
    const double most_entries = getenv("ENT") ? atof(getenv("ENT")) : 1 << 17;
    constexpr double most_work = 1e9;
    BasisOutline outline = outline_basis(model_, choice);
    if (choice == BasisChoice::pairs) {
      outline.functions = model_.basis_functions;
      outline.clusters.insert(outline.clusters.end(), model_.basis_clusters.begin(),
                              model_.basis_clusters.end());
    }
    const Relaxation relaxation = relax(model_, make_basis(model_, outline, budget), most_entries, budget);
    if (relaxation.basis.size() <= tried_size_) return;
    tried_size_ = relaxation.basis.size();
    const StagedBound bound = staged(relaxation, model_.horizon ? 48 : 16, budget);
    StagedBound::Point point(bound.dimension());
    if (getenv("DBG"))
      fprintf(stderr, "k %zu mult %zu entries %zu size %g at %.2f\n", tried_size_,
              relaxation.network.multipliers(), relaxation.network.tree().entries(),
              relaxation.network.size(), options_.budget.seconds_spent());
    offer(bound.tighten(
        point, static_cast<int>(std::clamp(most_work / bound.evaluation_work(), 50.0, 3000.0)), budget));
  }

  const ir::Model& model_;
  const SolveOptions& options_;
  std::optional<double> best_;
  std::size_t tried_size_ = 0;
};

}  // namespace

std::optional<double> factored_upper_bound(const ir::Model& model, const FactoredValue* fitted,
                                           const SolveOptions& options) {
  if (model.horizon == 0) return 0;
  if (!model.horizon && model.discount >= 1) return std::nullopt;
  return BoundSearch(model, options).run(fitted);
}

}  // namespace fmdp::solver
