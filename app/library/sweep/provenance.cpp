#include "app/library/sweep/provenance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <ostream>
#include <set>

#include "app/library/data/boundary.hpp"
#include "app/library/io/digest.hpp"
#include "app/library/io/files.hpp"
#include "app/library/sweep/options_json.hpp"
#include "app/library/sweep/values.hpp"
#include "frontend/common/encoding.hpp"

namespace fmdp::app::sweep {
namespace {

namespace fs = std::filesystem;

std::string record_path(const Study& study) { return study.output + ".inputs"; }

// The same from any working folder, and in a copy of the model's folder.
std::string portable_name(const Study& study, const std::string& path) {
  const fs::path folder = fs::weakly_canonical(fs::absolute(study.paths.front())).parent_path();
  return frontend::decode_text(fs::weakly_canonical(fs::absolute(path)).lexically_proximate(folder).string());
}

Json current_record(const Study& study, const Sources& sources) {
  CompileOptions compile = study.compile;
  compile.instance = frontend::decode_text(compile.instance);
  for (auto& [name, value] : compile.defines) {
    std::error_code ignored;
    value = fs::is_regular_file(value, ignored) ? portable_name(study, value) : value_key(value);
  }
  Json record;
  for (const std::string& path : study.paths) record["model"].push_back(portable_name(study, path));
  record["options"] = options_json(compile, study.solve);
  for (const auto& [path, bytes] : sources.all()) {
    record["files"][portable_name(study, path)] =
        fmt::format("{:016x}", Digest().bytes(frontend::decode_text(bytes)).value());
  }
  return record;
}

[[noreturn]] void refuse_change(const Study& study, const std::string& change) {
  const std::string advice =
      fmt::format("name another file; or, to keep those rows and go on, delete '{}'", record_path(study));
  throw Error(Fault::input,
              {{Severity::error, "inputs-changed", change, Location{study.output}, {{advice}}}});
}

std::string option_text(const std::string& name, const Json& value) {
  if (name != "define")
    return fmt::format("--{} {}", name, value.is_string() ? value.get<std::string>() : value.dump());
  std::string text;
  for (const auto& each : value.items())
    text += fmt::format("{}-D {}={}", text.empty() ? "" : " ", each.key(), each.value().get<std::string>());
  return text;
}

// "with --seed 3", or "without --horizon"
std::string describe_option(const std::string& name, const Json& value) {
  const bool is_blank = value.is_string() ? value.get<std::string>().empty() : value.empty();
  if (is_blank || value == false) return "without " + (name == "define" ? "-D" : "--" + name);
  return "with " + (value == true ? "--" + name : option_text(name, value));
}

void compare_records(const Study& study, const Json& old, const Json& now,
                     const std::set<std::string>& used) {
  if (old.at("model") != now.at("model")) {
    refuse_change(study, "the rows in this file are of another model: " + old.at("model").dump());
  }
  for (const auto& option : now.at("options").items()) {
    const Json before = old.at("options").value(option.key(), option.value());
    if (before == option.value()) continue;
    refuse_change(study, fmt::format("the rows in this file were solved {}, and this sweep runs {}",
                                     describe_option(option.key(), before),
                                     describe_option(option.key(), option.value())));
  }
  for (const std::string& path : used) {
    const std::string name = portable_name(study, path);
    if (old.at("files").contains(name) && old.at("files").at(name) != now.at("files").at(name))
      refuse_change(study, fmt::format("'{}' has changed since the rows in this file were solved", path));
  }
}

}  // namespace

void check_and_record_inputs(const Study& study, const Sources& sources, const std::vector<Row>& rows) {
  std::set<std::string> used;
  for (const Row& row : rows) {
    if (!row.is_solved()) continue;
    for (std::string& path : sources.paths_for(row.setting)) used.insert(std::move(path));
  }
  Json record = current_record(study, sources);
  std::error_code ignored;
  if (!used.empty() && fs::exists(record_path(study), ignored)) {
    try {
      const Json old = Json::parse(guarded([&] { return read_file(record_path(study), {}); }));
      compare_records(study, old, record, used);
      // Rows outside this grid may rest on further tables.
      for (const auto& file : old.at("files").items()) record["files"].emplace(file.key(), file.value());
      if (record == old) return;
    } catch (const Json::exception&) {
      refuse_change(study, "the record of what the rows in this file were solved from is damaged");
    }
  }
  write_file(record_path(study), [&](std::ostream& out) { out << record.dump(2) << '\n'; });
}

}  // namespace fmdp::app::sweep
