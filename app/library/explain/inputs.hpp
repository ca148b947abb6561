// What a person could read off before a decision: the state or the belief, the steps left, and some sums.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/library/explain/decision_tree.hpp"
#include "ir/model.hpp"
#include "solver/belief/particles.hpp"

namespace fmdp::app {

// A name around its arguments. Those that differ only there are a family: "stock(" "glue" ")".
struct GroundName {
  std::string head;
  std::vector<std::string> arguments;
  std::string tail;

  static GroundName of(const std::string& name);
  std::string with(std::span<const std::string> others) const;
};

Column steps_left_column(int horizon);

class Inputs {
 public:
  explicit Inputs(const ir::Model& model);

  // Where the state is seen, its variables come first. Then come the steps left if there is a horizon, and
  // last the sums.
  const std::vector<Column>& columns() const { return columns_; }
  const GroundName& name(std::size_t column) const { return names_[column]; }
  std::size_t count_without_sums() const { return columns_.size() - sums_.size(); }

  // Each is valid until the next call.
  std::span<const ir::Value> read(const ir::State& state, int steps_left);
  std::span<const ir::Value> read(const solver::Marginals& belief, int steps_left);
  // The state that was read. A hidden variable has a placeholder, as far as possible a likely one.
  ir::State state_of(std::span<const ir::Value> row) const;

 private:
  // The chance of a value of a hidden variable, or without one the variable's mean.
  struct Belief {
    std::size_t variable;
    std::optional<ir::Value> value;
  };

  void add(GroundName name, const ir::Domain& domain, bool is_percent = false);
  void add_beliefs(std::size_t variable);
  void add_sums();
  void add_sum(const std::string& name, std::vector<std::size_t> terms);
  std::span<const ir::Value> complete(int steps_left);

  const ir::Model& model_;
  std::vector<Column> columns_;
  std::vector<GroundName> names_;
  std::vector<Belief> beliefs_;
  std::vector<std::vector<std::size_t>> sums_;  // Of columns.
  std::vector<ir::Value> row_;
};

}  // namespace fmdp::app
