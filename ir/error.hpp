// Diagnostics are data, so that the command, its JSON and the libraries can each present them.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace fmdp::ir {

// Whose fault a failure is. The values are the command's exit codes.
enum class Fault {
  input = 1,
  usage = 2,
  unsupported = 3,
  limit = 4,
  io = 5,
  internal = 70,
  interrupted = 130
};

struct Place {
  std::string file;
  int line = 0;         // From 1; 0 where only the file is known.
  int column = 0;       // From 1, in characters.
  std::string excerpt;  // The source line, or the part of a long one around the column.
  int caret = 0;        // How many characters of the excerpt come before the column.
  // Just past the end of the range that starts there. 0 where that is unknown, as in a stored model.
  int end_line = 0;
  int end_column = 0;
};

// Shared, because thousands of ground variables come from one line. Null where there is no source.
using Origin = std::shared_ptr<const Place>;

enum class Severity { error, warning, note };

struct Note {
  std::string message;
  Origin origin;
};

struct Diagnostic {
  Severity severity = Severity::error;
  std::string code;  // Stable and in kebab case, such as "unknown-name".
  std::string message;
  Origin origin;
  std::vector<Note> notes;
};

class Error : public std::runtime_error {
 public:
  Error(Fault fault, std::vector<Diagnostic> diagnostics);
  Error(Fault fault, std::string code, std::string message, Origin origin = {});

  Fault fault() const { return fault_; }
  const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }
  bool has_code(std::string_view code) const {
    return !diagnostics_.empty() && diagnostics_.front().code == code;
  }

 private:
  Fault fault_;
  std::vector<Diagnostic> diagnostics_;
};

// "file:line:column: error: message [code]", the source line, a caret and the notes; ends in a newline.
std::string render(const Diagnostic& diagnostic, bool colour = false);

// Replaces control characters, so that a user's text cannot drive a terminal.
std::string printable(const std::string& text);

}  // namespace fmdp::ir
