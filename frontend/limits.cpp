#include "frontend/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <vector>

namespace fmdp::frontend {
namespace {

struct LimitEntry {
  std::string_view name;
  double standard;
  std::string_view complaint;
};

// In the order of `Limit`.
constexpr std::array<LimitEntry, 9> limit_entries{{
    {"file-size", 64e6, "the file has more than {:.0f} bytes"},
    {"nesting-depth", 1000, "this is nested more than {:.0f} deep"},
    {"import-depth", 64, "imports are nested more than {:.0f} deep"},
    {"call-depth", 1000, "definitions use each other more than {:.0f} deep"},
    {"ground-variables", 1e6, "the model has more than {:.0f} ground variables"},
    {"domain-size", 1e6, "this has more than {:.0f} values"},
    {"table-size", 1e7, "this table has more than {:.0f} entries"},
    {"csv-rows", 1e6, "the file has more than {:.0f} rows"},
    {"grounding-work", 1e8, "grounding the model takes more than {:.0f} steps"},
}};

ir::Error unknown_limit(const std::string& name) {
  std::vector<std::string_view> names;
  names.reserve(limit_entries.size());
  for (const LimitEntry& entry : limit_entries) names.push_back(entry.name);
  return {ir::Fault::usage, "unknown-limit",
          fmt::format("there is no limit '{}'; the limits are {}", name, fmt::join(names, ", "))};
}

}  // namespace

Limits::Limits(const std::map<std::string, double>& overrides) {
  std::ranges::transform(limit_entries, values_.begin(), &LimitEntry::standard);
  for (const auto& [name, value] : overrides) {
    const auto* entry = std::ranges::find(limit_entries, name, &LimitEntry::name);
    if (entry == limit_entries.end()) throw unknown_limit(name);
    if (!(value >= 1)) {
      throw ir::Error(ir::Fault::usage, "bad-limit", fmt::format("the limit {} must be at least 1", name));
    }
    // Offsets, variable ids and values are 32 bits wide; only work is counted in more.
    const bool is_work = entry == &limit_entries.back();
    values_[entry - limit_entries.begin()] = is_work ? value : std::min(value, 1e9);
  }
}

ir::Error Limits::refusal(Limit limit, ir::Origin origin) const {
  const LimitEntry& entry = limit_entries[static_cast<std::size_t>(limit)];
  return {ir::Fault::limit, std::string(entry.name),
          fmt::format("{}; raise the limit with --limit {}=N",
                      fmt::format(fmt::runtime(entry.complaint), (*this)[limit]), entry.name),
          std::move(origin)};
}

}  // namespace fmdp::frontend
