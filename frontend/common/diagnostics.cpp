#include "frontend/common/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace fmdp::frontend {
namespace {

constexpr std::size_t most_errors = 20;
constexpr std::size_t most_warnings = 50;

bool letters_alike(char a, char b) {
  const auto fold = [](char c) { return c == '-' ? '_' : std::tolower(static_cast<unsigned char>(c)); };
  return fold(a) == fold(b);
}

// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t spelling_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (letters_alike(a[i - 1], b[j - 1]) ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row[b.size()];
}

}  // namespace

void Diagnostics::error(std::string code, std::string message, Location where, std::vector<ir::Note> notes) {
  add({ir::Severity::error, std::move(code), std::move(message), where.origin(), std::move(notes)});
}

void Diagnostics::warning(std::string code, std::string message, Location where,
                          std::vector<ir::Note> notes) {
  add({ir::Severity::warning, std::move(code), std::move(message), where.origin(), std::move(notes)});
}

void Diagnostics::add(ir::Diagnostic diagnostic, ir::Fault fault) {
  record(std::move(diagnostic), fault);
  if (errors_ >= most_errors) stop_if_errors();
}

void Diagnostics::fail(std::string code, std::string message, Location where, std::vector<ir::Note> notes) {
  raise({ir::Severity::error, std::move(code), std::move(message), where.origin(), std::move(notes)},
        ir::Fault::input);
}

void Diagnostics::unsupported(std::string code, std::string message, Location where,
                              std::vector<ir::Note> notes) {
  raise({ir::Severity::error, std::move(code), std::move(message), where.origin(), std::move(notes)},
        ir::Fault::unsupported);
}

void Diagnostics::raise(ir::Diagnostic diagnostic, ir::Fault fault) {
  record(diagnostic, fault);
  throw ir::Error(fault, {std::move(diagnostic)});
}

void Diagnostics::stop_if_errors() const {
  if (has_errors()) throw ir::Error(fault_, collected_);
}

void Diagnostics::record(ir::Diagnostic diagnostic, ir::Fault fault) {
  const ir::Place* place = diagnostic.origin.get();
  const bool located = place != nullptr && place->line > 0;
  const auto key = located ? std::tuple(diagnostic.code, place->file, place->line, place->column)
                           : std::tuple(diagnostic.code, diagnostic.message, 0, 0);
  if (!seen_.insert(key).second) return;
  if (diagnostic.severity == ir::Severity::error) {
    if (errors_++ == 0) fault_ = fault;
  } else if (++warnings_ > most_warnings) {
    return;
  }
  for (auto describe = instances_.rbegin(); describe != instances_.rend(); ++describe) {
    std::ranges::move((*describe)(), std::back_inserter(diagnostic.notes));
  }
  for (std::size_t hops = 0; place != nullptr && hops < imported_at_.size(); ++hops) {
    const auto import = imported_at_.find(place->file);
    if (import == imported_at_.end()) break;
    diagnostic.notes.push_back({fmt::format("{} is imported here", place->file), import->second});
    place = import->second.get();
  }
  collected_.push_back(std::move(diagnostic));
}

bool Diagnostics::absorb(const ir::Error& thrown) {
  if (thrown.fault() != ir::Fault::input && thrown.fault() != ir::Fault::unsupported) return false;
  for (const ir::Diagnostic& diagnostic : thrown.diagnostics()) record(diagnostic, thrown.fault());
  return errors_ < most_errors;
}

void Diagnostics::record_import(const std::string& file, ir::Origin statement) {
  imported_at_.emplace(file, std::move(statement));
}

ir::Error Diagnostics::conclude(const ir::Error& last) {
  for (const ir::Diagnostic& diagnostic : last.diagnostics()) record(diagnostic, last.fault());
  return {last.fault() == ir::Fault::interrupted ? last.fault() : fault_, collected_};
}

Diagnostics::Instance::Instance(Diagnostics& diagnostics, Describe describe) : diagnostics_(diagnostics) {
  diagnostics_.instances_.push_back(std::move(describe));
}

std::string did_you_mean(std::string_view name, std::span<const std::string> candidates) {
  constexpr std::size_t longest_name = 100;
  if (name.size() > longest_name) return {};
  const std::string* best = nullptr;
  std::size_t to_beat = (name.size() + 1) / 3 + 1;
  for (const std::string& candidate : candidates) {
    const std::size_t gap = std::max(candidate.size(), name.size()) - std::min(candidate.size(), name.size());
    if (gap >= to_beat || candidate == name) continue;
    if (const std::size_t distance = spelling_distance(name, candidate); distance < to_beat) {
      best = &candidate;
      to_beat = distance;
    }
  }
  return best != nullptr ? fmt::format("; did you mean '{}'?", *best) : std::string();
}

}  // namespace fmdp::frontend
