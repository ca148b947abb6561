// What the action in hand has required so far. A loop may require one thing of each of a million variables,
// so they are looked up by the variables that they read.
#pragma once

#include <map>
#include <vector>

#include "frontend/common/compilation.hpp"

namespace fmdp::frontend::language {

class Requirements {
 public:
  struct Conjunct {
    ir::ExprId condition{};
    ir::Scope scope;
  };
  // Which conjuncts to find: those that read only the given variables, those that read any of them, or all.
  enum class Reach { within, around, everywhere };

  void add(ir::ExprId condition);
  bool impossible() const { return impossible_; }  // One of them is plainly false.
  std::vector<const Conjunct*> find(const ir::Scope& scope, Reach reach, Compilation& compilation,
                                    Location where);

 private:
  using Index = std::map<ir::VarId, std::vector<std::size_t>>;  // Positions in `conjuncts_`.

  void index(ir::ExprId condition, Compilation& compilation, Location where);

  std::vector<ir::ExprId> unindexed_;  // Most actions never ask.
  std::vector<Conjunct> conjuncts_;
  Index by_every_variable_;
  Index by_rarest_variable_;  // So that one variable that all conjuncts read makes no long list.
  bool impossible_ = false;
};

}  // namespace fmdp::frontend::language
