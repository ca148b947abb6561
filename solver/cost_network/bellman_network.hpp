// The cost network of R + P V′ − V over states and actions (section 8 of the paper), for any weights of the
// two value functions. The approximate LP and the upper bounds both make its maximum small.
//
// It is held as R + (P V′ − V′) + (V′ − V), in which a variable that keeps its value cancels within one
// table. So it is linear in its parameters: the weights of V′, those of V′ − V, and free multipliers that tie
// mini-buckets together and price limits. At any multipliers its maximum is at least the true one. The
// constant basis function is left out, and the rewards are shifted and scaled so that no table exceeds 0 and
// the widest spans 1.
#pragma once

#include "solver/cost_network/factored_q.hpp"
#include "solver/factor/elimination.hpp"

namespace fmdp::solver {

class BellmanNetwork {
 public:
  struct Coefficient {
    std::uint32_t parameter = 0;
    double value = 0;
  };
  // All that enters one node over one scope.
  struct Group {
    ir::Scope scope;
    EliminationTree::Placement placement;
    std::vector<double> fixed;          // By entry: the reward, or `impossible`.
    std::vector<std::uint32_t> starts;  // By entry, and one more: where its coefficients start.
    std::vector<Coefficient> coefficients;

    std::span<const Coefficient> at(std::size_t entry) const {
      return std::span(coefficients).subspan(starts[entry], starts[entry + 1] - starts[entry]);
    }
  };

  // `actions` was made with the scopes of the basis. Past `most_entries` the tree has mini-buckets.
  BellmanNetwork(const FactoredQ& actions, const BasisTables& basis, double most_entries,
                 const ir::Budget& budget);

  // Parameters 0 to functions() weigh V′, as many again weigh V′ − V, and the multipliers follow.
  std::size_t functions() const { return functions_; }
  std::size_t multipliers() const { return multipliers_; }
  std::size_t parameters() const { return 2 * functions_ + multipliers_; }
  bool exact() const { return multipliers_ == 0; }

  const EliminationTree& tree() const { return tree_; }
  const std::vector<Group>& groups() const { return groups_; }
  double size() const;  // Entries and coefficients.

  // A true reward is offset() + scale() times that of the network, which lies between −spread() and 0.
  double offset() const { return offset_; }
  double scale() const { return scale_; }
  double spread() const { return spread_; }

  Elimination at(const std::vector<double>& parameters) const;
  // What rounding may have taken from the maximum, in the network's units.
  double rounding(const std::vector<double>& parameters) const;

 private:
  class Builder;

  std::size_t functions_;
  std::size_t multipliers_;
  EliminationTree tree_;
  std::vector<Group> groups_;
  std::vector<double> magnitudes_;  // By parameter: the sum over its tables of their largest entries.
  double reward_magnitude_ = 0;
  double offset_ = 0;
  double scale_ = 0;
  double spread_ = 0;
};

FactoredQ make_factored_q(Tabulator& tabulator, const std::vector<ExprTerm>& backup, const BasisTables& basis,
                          double most_entries);

}  // namespace fmdp::solver
