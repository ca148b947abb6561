#include "ir/error.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace fmdp::ir {
namespace {

std::string first_error_message(const std::vector<Diagnostic>& diagnostics) {
  const auto found = std::ranges::find(diagnostics, Severity::error, &Diagnostic::severity);
  return found == diagnostics.end() ? "error" : found->message;
}

// `placeless` starts an entry that has no place.
std::string render_entry(Severity severity, const std::string& message, const Origin& origin, bool colour,
                         const char* placeless) {
  const char* word = severity == Severity::error     ? "error"
                     : severity == Severity::warning ? "warning"
                                                     : "note";
  const char* tint = severity == Severity::error ? "1;31" : severity == Severity::warning ? "1;35" : "1;36";
  std::string text = origin ? printable(origin->file) : placeless;
  if (origin) text += origin->line > 0 ? fmt::format(":{}:{}: ", origin->line, origin->column) : ": ";
  text += colour ? fmt::format("\033[{}m{}:\033[0m ", tint, word) : fmt::format("{}: ", word);
  text += printable(message) + "\n";
  if (origin && !origin->excerpt.empty()) {
    text += fmt::format("{:>5} | {}\n      | {}^\n", origin->line, printable(origin->excerpt),
                        std::string(std::max(origin->caret, 0), ' '));
  }
  return text;
}

}  // namespace

Error::Error(Fault fault, std::vector<Diagnostic> diagnostics)
    : std::runtime_error(first_error_message(diagnostics)),
      fault_(fault),
      diagnostics_(std::move(diagnostics)) {}

Error::Error(Fault fault, std::string code, std::string message, Origin origin)
    : Error(fault,
            {Diagnostic{Severity::error, std::move(code), std::move(message), std::move(origin), {}}}) {}

std::string render(const Diagnostic& diagnostic, bool colour) {
  const std::string message = diagnostic.code.empty()
                                  ? diagnostic.message
                                  : fmt::format("{} [{}]", diagnostic.message, diagnostic.code);
  std::string text = render_entry(diagnostic.severity, message, diagnostic.origin, colour, "fmdp: ");
  for (const Note& note : diagnostic.notes)
    text += render_entry(Severity::note, note.message, note.origin, colour, "  ");
  return text;
}

std::string printable(const std::string& text) {
  // One character for one, so that a caret below the text still lines up.
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool c1_control =
        byte == 0xc2 && i + 1 < text.size() && (static_cast<unsigned char>(text[i + 1]) & 0xe0U) == 0x80;
    if (c1_control) ++i;
    result += byte == '\t' ? ' ' : (byte < 0x20 || byte == 0x7f || c1_control) ? '?' : text[i];
  }
  return result;
}

}  // namespace fmdp::ir
