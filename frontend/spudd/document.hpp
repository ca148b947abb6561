// A SPUDD file with its names resolved, before it becomes expressions.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "frontend/common/compilation.hpp"

namespace fmdp::frontend::spudd {

// A named tree is shared by all who use it.
struct Diagram {
  enum class Kind { leaf, test, same, sum, product };

  Kind kind = Kind::leaf;
  Location location;
  std::vector<double> numbers;        // A leaf: one number, or one per value of the variable being defined.
  ir::VarId variable{};               // What a test reads, or the state variable that `same` keeps.
  std::vector<const Diagram*> parts;  // A test's branches by value, or the operands.
};

struct Action {
  std::string name;
  Location location;
  std::map<ir::VarId, const Diagram*> cpds;  // By state variable.
  std::vector<const Diagram*> costs;
};

struct StateVariable {
  ir::VarId id{};
  Location location;
};

struct Document {
  std::deque<Diagram> trees;
  std::vector<StateVariable> variables;
  std::vector<Action> actions;
  const Diagram* reward = nullptr;
  const Diagram* init = nullptr;
  bool unnormalised = false;
};

// Declares the state variables and sets the objective on the compilation's builder. Reports every error that
// it can find, and throws if there was one.
Document parse_document(Compilation& compilation, const Source& source);

}  // namespace fmdp::frontend::spudd
