// From .fmdp, RDDL, SPUDD, .pomdp or PomdpX text to the IR.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::frontend {

enum class Language { fmdp, rddl, spudd, pomdp, pomdpx };

struct Inspection;

struct CompileOptions {
  std::map<std::string, std::string> defines;  // -D name=value
  std::string instance;                        // Which RDDL instance, where there are several.
  std::optional<double> discount;
  std::optional<int> horizon;            // 0 removes the model's horizon.
  std::map<std::string, double> limits;  // --limit name=value; see limits.hpp.
  ir::Budget budget;
  // Texts by path, such as an editor's unsaved ones. They take the place of what is on disk, if anything is.
  std::map<std::string, std::string> files_in_memory;
  std::optional<bool> is_average;  // --objective
  // For an editor, which then learns more. Only regular files are read, since a pipe might never end, and an
  // RDDL domain without an instance is checked before it is refused.
  Inspection* inspection = nullptr;
};

struct Compiled {
  ir::Model model;
  std::vector<ir::Diagnostic> warnings;
  std::vector<std::string> files;  // All that were read, imports included.
};

// Both throw ir::Error, which carries the warnings as well as the errors.
Compiled compile_files(const std::vector<std::string>& paths, const CompileOptions& options = {});
Compiled compile_text(const std::string& text, Language language, const CompileOptions& options = {},
                      const std::string& name = "<text>");

}  // namespace fmdp::frontend
