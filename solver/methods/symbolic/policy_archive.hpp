// Builds a DiagramPolicy stage by stage. It tests the model's own variables, so it outlives any one order.
#pragma once

#include <map>

#include "solver/methods/symbolic/diagram_model.hpp"
#include "solver/policy/diagram_policy.hpp"

namespace fmdp::solver {

class PolicyArchive {
 public:
  PolicyArchive(const ir::Model& model, const ir::Budget& budget);

  // The leaf that stands for an action in `choices`.
  double leaf_for(const ir::Action& action);
  // The first action in each state among `best`, a set of states and actions; minus infinity where it has
  // none.
  dd::Node first_choices(DiagramModel& model, dd::Node best);

  // For one more step left. The values of a stage that is not the last are kept only while they take little
  // room. If it throws, the earlier stages stand.
  void add_stage(DiagramModel& model, dd::Node choices, dd::Node values, dd::Node solved, bool is_last);
  DiagramPolicy policy() const;

 private:
  dd::Node copy(const DiagramModel& model, dd::Node root);
  dd::Node only_if(ir::Setting setting, dd::Node then, dd::Node otherwise);
  dd::Node within_encoding(const DiagramModel& model, dd::Node solved);

  const ir::Model& model_;
  dd::Store store_;  // Its levels are the state variables, which a path may test in any order.
  std::map<ir::Action, double> leaves_;
  std::vector<ir::Action> actions_;
  std::vector<dd::Node> choices_, values_, solved_;
  std::size_t value_nodes_ = 0;
};

}  // namespace fmdp::solver
