#include "app/library/sweep/sources.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>

#include "app/library/data/boundary.hpp"
#include "app/library/data/data.hpp"
#include "app/library/io/files.hpp"

namespace fmdp::app::sweep {
namespace {

// Whether it is certain to stop every setting, so that trying the others is a waste of time.
bool is_hopeless(const Error& error) {
  return error.fault() == Fault::interrupted ||
         std::ranges::any_of(error.diagnostics(), [](const Diagnostic& each) {
           return each.code == "syntax" || each.code == "unknown-param" || each.code == "unknown-format";
         });
}

// From both ends in turn, since the settings that fail tend to lie at one of them.
std::pair<Model, Setting> compile_any(const Study& study, const Grid& grid) {
  std::optional<Error> first;
  for (std::size_t tries = 0;; ++tries) {
    const Setting setting = grid.setting(tries % 2 == 0 ? tries / 2 : grid.size() - 1 - tries / 2);
    try {
      return {compile_files(study.paths, study.options_at(setting)), setting};
    } catch (const Error& error) {
      if (is_hopeless(error)) throw without_flag(error);
      if (!first) first = error;
      if (tries + 1 == grid.size()) throw without_flag(*first);
    }
  }
}

// As -D reads a text.
std::string unquoted(const std::string& value) {
  const bool is_quoted = value.size() >= 2 && value.front() == '"' && value.back() == '"';
  return is_quoted ? value.substr(1, value.size() - 2) : value;
}

bool names_file(const std::string& value, const std::string& path) {
  std::error_code ignored;
  return std::filesystem::equivalent(unquoted(value), path, ignored);
}

}  // namespace

Error without_flag(const Error& error) {
  std::vector<Diagnostic> diagnostics = error.diagnostics();
  for (Diagnostic& each : diagnostics) {
    if (each.message.starts_with("-D ")) each.message.erase(0, 3);
  }
  return {error.fault(), std::move(diagnostics)};
}

Sources::Sources(const Study& study, const Grid& grid) {
  const auto [model, setting] = compile_any(study, grid);
  if (!study.solve.policy.empty()) find_rule(model.data().ir, study.solve.policy);
  warnings_ = model.warnings();
  compiled_ = model.data().files;
  for (const std::string& path : compiled_) files_[path] = guarded([&] { return read_file(path, {}); });
  for (std::size_t axis = 0; axis < setting.size(); ++axis) {
    const std::string& value = setting[axis];
    if (std::ranges::any_of(compiled_, [&](const std::string& path) { return names_file(value, path); }))
      add_tables(grid.axes()[axis]);
  }
  for (const std::string& path : compiled_) {
    if (std::ranges::none_of(tables_, [&](const auto& table) { return names_file(table.first, path); }))
      common_.push_back(path);
  }
}

void Sources::add_tables(const Axis& axis) {
  for (const std::string& value : axis.values) {
    const std::string path = unquoted(value);
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored)) continue;
    try {
      files_[path] = guarded([&] { return read_file(path, {}); });
      tables_[value] = path;
    } catch (const Error&) {
      continue;  // Its rows will say why it cannot be read.
    }
  }
}

std::vector<std::string> Sources::paths_for(const Setting& setting) const {
  std::vector<std::string> paths = common_;
  for (const std::string& value : setting) {
    if (tables_.contains(value)) paths.push_back(tables_.at(value));
  }
  return paths;
}

Files Sources::files_for(const Setting& setting) const {
  Files files;
  // The model may also read the trial's table by its own name.
  for (const std::string& path : compiled_) files.emplace(path, files_.at(path));
  for (const std::string& path : paths_for(setting)) files.emplace(path, files_.at(path));
  return files;
}

}  // namespace fmdp::app::sweep
