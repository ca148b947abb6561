#include "fmdp/error.hpp"

#include <fmt/core.h>

#include <memory>
#include <utility>

#include "ir/error.hpp"

namespace fmdp {
namespace {

ir::Origin origin_of(const std::optional<Location>& at) {
  if (!at) return nullptr;
  return std::make_shared<const ir::Place>(ir::Place{at->file, at->line, at->column, at->excerpt, at->caret});
}

std::string location_prefix(const std::optional<Location>& at) {
  if (!at) return "";
  if (at->line == 0) return at->file + ": ";
  return fmt::format("{}:{}:{}: ", at->file, at->line, at->column);
}

std::string first_error(const std::vector<Diagnostic>& diagnostics) {
  for (const Diagnostic& each : diagnostics) {
    if (each.severity == Severity::error) return location_prefix(each.location) + each.message;
  }
  return "unknown error";
}

}  // namespace

std::string render(const Diagnostic& diagnostic, bool colour) {
  ir::Diagnostic inner{static_cast<ir::Severity>(diagnostic.severity), diagnostic.code, diagnostic.message,
                       origin_of(diagnostic.location)};
  for (const Diagnostic::Note& note : diagnostic.notes) {
    inner.notes.push_back({note.message, origin_of(note.location)});
  }
  return ir::render(inner, colour);
}

Error::Error(Fault fault, std::vector<Diagnostic> diagnostics)
    : std::runtime_error(first_error(diagnostics)), fault_(fault), diagnostics_(std::move(diagnostics)) {}

Error::Error(Fault fault, std::string code, std::string message, std::optional<Location> location)
    : Error(fault, {Diagnostic{Severity::error, std::move(code), std::move(message), std::move(location)}}) {}

}  // namespace fmdp
