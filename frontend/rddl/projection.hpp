// The states that some variables can reach together, if all the others take whatever values they can.
#pragma once

#include <set>
#include <vector>

#include "frontend/rddl/integer_ranges.hpp"
#include "frontend/rddl/value_sets.hpp"

namespace fmdp::frontend::rddl {

// The numbers that a variable has taken. Those that differ only by rounding are one, so that adding 0.1 ten
// times gives 1.
class Levels {
 public:
  // The level that it stands for, which may be new. `before` is what it was computed from.
  double add(double number, double before = 0);
  std::vector<double> numbers() const { return {levels_.begin(), levels_.end()}; }
  std::size_t size() const { return levels_.size(); }

 private:
  std::set<double> levels_;
};

class Projection {
 public:
  // `tracked` are state variables. The survey must outlive this.
  Projection(const ir::ModelBuilder& builder, const Survey& survey, ir::Scope tracked);

  // The other state and action variables that their steps read.
  const ir::Scope& inputs() const { return inputs_; }

  struct Limits {
    std::optional<int> steps;
    std::size_t levels = 0;  // Of the target.
    double work = 0;
  };
  struct Outcome {
    bool is_complete = false;  // It kept within the levels and the work.
    bool was_cut_off = false;  // By the steps.
    double work = 0;
  };
  // Adds what `target` reaches to its `levels`. `sets` has the values of each variable that is not drawn; it
  // is scratch space, and is left as it was.
  Outcome explore(ir::VarId target, Levels& levels, std::vector<ValueSet>& sets, const Limits& limits);

 private:
  class Search;

  // A variable that gets its values in each step.
  struct Stage {
    ir::VarId variable{};
    std::optional<SetEvaluator> definition;  // Of a draw.
    std::optional<ir::VarId> like;  // The state variable whose values an untracked next one may have.
    bool is_shared = false;         // It is read twice, so it is better tried value by value.
  };

  const ir::ModelBuilder& builder_;
  const Survey& survey_;
  ir::Scope tracked_;
  ir::Scope inputs_;
  std::vector<Stage> stages_;  // The inputs, and then the draws, parents first.
  std::vector<SetEvaluator> conditions_;
};

}  // namespace fmdp::frontend::rddl
