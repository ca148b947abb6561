#include "frontend/fmdp/modules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "frontend/fmdp/parser.hpp"

namespace fmdp::frontend::language {
namespace {

class Loader {
 public:
  explicit Loader(Compilation& compilation) : compilation_(compilation) {}

  void add(const Input& input, Location imported_at, bool is_library = false) {
    if (input.language != Language::fmdp) return program_.foreign.push_back(input);
    if (std::ranges::find(chain_, input.source) != chain_.end())
      return report_cycle(input.source, imported_at);
    if (!seen_.insert(input.source).second) return;
    compilation_.require(Limit::import_depth, static_cast<double>(chain_.size()), imported_at);
    compilation_.check_stack(imported_at);
    Module module{parse_statements(compilation_, *input.source), is_library};
    chain_.push_back(input.source);
    for (const Statement& statement : module.statements) {
      if (statement.kind == Statement::Kind::import_file) import_file(statement);
      if (statement.kind == Statement::Kind::import_library) import_library(statement);
    }
    chain_.pop_back();
    program_.modules.push_back(std::move(module));
  }

  Program take() { return std::move(program_); }

 private:
  void import_file(const Statement& statement) {
    add(load_input(compilation_, path_beside(chain_.back()->path(), statement.name), statement.location),
        statement.location);
  }

  void import_library(const Statement& statement) {
    std::vector<std::string> names;
    for (const auto& [stem, text] : library_modules()) {
      const std::string& name = names.emplace_back(fmt::format("std.{}", stem));
      if (name != statement.name) continue;
      if (!libraries_.insert(name).second) return;
      return add({&compilation_.add_text(name, text, statement.location)}, statement.location, true);
    }
    const std::string advice = statement.name.starts_with("std.") ? did_you_mean(statement.name, names)
                                                                  : "; a file's name goes in double quotes";
    compilation_.diagnostics().error(
        "unknown-module",
        fmt::format("there is no module '{}'{}", statement.name,
                    advice.empty() ? fmt::format("; there are {}", fmt::join(names, ", ")) : advice),
        statement.location);
  }

  void report_cycle(const Source* again, Location where) {
    std::string cycle;
    for (auto link = std::ranges::find(chain_, again); link != chain_.end(); ++link) {
      cycle += (*link)->path() + " -> ";
    }
    compilation_.diagnostics().error("import-cycle", "the imports form a cycle: " + cycle + again->path(),
                                     where);
  }

  Compilation& compilation_;
  Program program_;
  std::vector<const Source*> chain_;
  std::set<const Source*> seen_;
  std::set<std::string> libraries_;
};

}  // namespace

const std::map<std::string_view, std::string_view>& library_modules() {
  static const std::map<std::string_view, std::string_view> modules{
#include "stdlib_modules.inc"
  };
  return modules;
}

Program load_program(Compilation& compilation, const std::vector<Input>& inputs) {
  Loader loader(compilation);
  for (const Input& input : inputs) loader.add(input, {});
  return loader.take();
}

std::string library_defining(const std::string& name) {
  for (const auto& [stem, text] : library_modules()) {
    if (text.find(fmt::format("\ndef {}(", name)) != std::string_view::npos)
      return fmt::format("std.{}", stem);
  }
  return {};
}

}  // namespace fmdp::frontend::language
