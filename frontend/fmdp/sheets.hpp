// What `csv(file, "heading", ...)` gives a declaration: a type's values, a table's entries or a relation's
// tuples. Its arguments are plain text, so a type can be read before any name is resolved.
#pragma once

#include "frontend/fmdp/names.hpp"

namespace fmdp::frontend::language {

// Whether it is a `param` or `const` that holds text.
bool declares_text(const Statement& statement);

// Gives each type that is read from a file its values.
void read_types(Compilation& compilation, Names& names, Module& module);

// These take a symbol whose index types are known. The entries are in the order of `for_each_instance`.
std::vector<Value> read_entries(Compilation& compilation, const Names& names, const Symbol& symbol);
std::vector<std::vector<ir::Value>> read_tuples(Compilation& compilation, const Names& names,
                                                const Symbol& symbol);

}  // namespace fmdp::frontend::language
