// What a compilation can tell an editor, beside its diagnostics. See `CompileOptions::inspection`.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::frontend {

// A declared name, over all its ground instances. What is unknown or does not apply is empty.
struct Description {
  struct Index {
    std::string type;
    std::string range;
  };

  std::string type;   // "bool", "int", "real", or an enumeration's name.
  std::string range;  // "0..12" or "{low, high}".
  std::string value;  // Of a constant without indices.
  std::vector<Index> indices;
  std::size_t variables = 0;  // How many ground ones the model has.

  // In the DBN, by their declared names: "up", "reboot", "load'".
  std::set<std::string> parents;
  std::set<std::string> children;
  bool has_cpd = false;  // Though that may have no parents.
  // The ground instance that comes first, and its own parents.
  std::string example;
  std::vector<std::string> example_parents;
};

struct Glossary {
  std::map<std::string, Description, std::less<>> values;
  std::map<std::string, Description, std::less<>> types;
};

// It is filled as far as the compilation gets.
struct Inspection {
  std::set<std::filesystem::path> files;  // All that it asked for, found or not, by their resolved paths.
  Glossary glossary;
  bool lacks_instance = false;  // The files hold only an RDDL domain, or non-fluents.
};

// "0..12" or "{low, high}", shortened where there are many labels. Nothing for booleans.
std::string describe_range(const ir::Domain& domain);
// "0.5 to 3", or the one number.
std::string describe_range(double lowest, double highest);

// Adds what only the finished model knows: the ranges that were found, and the arcs.
void describe_variables(const ir::Model& model, const ir::Budget& budget, Glossary& glossary);

}  // namespace fmdp::frontend
