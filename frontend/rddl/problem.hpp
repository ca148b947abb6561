// Picks the instance to compile, and finds its domain and non-fluents.
#pragma once

#include "frontend/common/compilation.hpp"
#include "frontend/rddl/syntax.hpp"

namespace fmdp::frontend::rddl {

struct Problem {
  Block domain;
  Block non_fluents;  // Empty where the instance names none.
  Block instance;     // Empty only in an inspection.

  bool has_instance() const { return !instance.kind.empty(); }
};

Problem find_problem(Compilation& compilation, const std::vector<const Source*>& sources);

ir::Error missing_instance(const Source& source);

// Whether `kind name` occurs in the text. It spares us parsing a folder full of instances.
bool may_define(std::string_view text, std::string_view kind, std::string_view name);

}  // namespace fmdp::frontend::rddl
