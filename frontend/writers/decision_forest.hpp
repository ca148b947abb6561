// Expressions as decision trees that share their equal subtrees.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "frontend/writers/pace.hpp"
#include "ir/model.hpp"

namespace fmdp::frontend::writers {

class DecisionForest {
 public:
  using Id = std::uint32_t;

  struct Node {
    ir::VarId variable{};
    std::vector<Id> branches;  // By value; none for a leaf. They have lower ids.
    double number = 0;
    // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 in the generated comparison for a pointer.
    auto operator<=>(const Node&) const = default;
  };

  DecisionForest(const ir::Model& model, ir::ExprPool& pool, Pace& pace)
      : model_(model), pool_(pool), pace_(pace) {}

  // Both throw Fault::unsupported, naming `subject`, where the tree is too large or a number is not finite.
  Id function(ir::ExprId expr, const std::string& subject, const ir::Origin& origin);
  // Tests the parents, and last the draw's own variable, with probabilities at the leaves.
  Id distribution(const ir::Draw& draw);

  const std::vector<Node>& nodes() const { return nodes_; }

 private:
  // One expression, or one for each value of the variable that is tested last.
  using Task = std::pair<std::optional<ir::VarId>, std::vector<ir::ExprId>>;

  Id expand(const Task& task, std::size_t depth);
  Id finish(const Task& task);
  ir::VarId first_tested(ir::ExprId expr) const;
  Id intern(Node node);
  [[noreturn]] void refuse(std::string_view reason) const;

  const ir::Model& model_;
  ir::ExprPool& pool_;
  Pace& pace_;
  std::vector<Node> nodes_;
  std::map<Node, Id> ids_;
  std::map<Task, Id> expanded_;
  std::size_t work_ = 0;
  std::string subject_;
  ir::Origin origin_;
};

}  // namespace fmdp::frontend::writers
