// Failures and warnings, as data that a program can present in its own way.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace fmdp {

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

enum class Severity { error, warning, note };

struct Location {
  std::string file;
  int line = 0;         // From 1; 0 where only the file is known.
  int column = 0;       // From 1, in characters.
  std::string excerpt;  // The source line, or the part of a long one around the column.
  int caret = 0;        // How many characters of the excerpt come before the column.
};

struct Diagnostic {
  struct Note {
    std::string message;
    std::optional<Location> location;
  };
  Severity severity = Severity::error;
  std::string code;  // Stable and in kebab case, such as "unknown-name".
  std::string message;
  std::optional<Location> location;
  std::vector<Note> notes;
};

// "file:line:column: error: message [code]", the source line, a caret and the notes; ends in a newline.
std::string render(const Diagnostic& diagnostic, bool colour = false);

// `what()` is the first error, with its location.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, std::vector<Diagnostic> diagnostics);
  Error(Fault fault, std::string code, std::string message, std::optional<Location> location = {});

  Fault fault() const { return fault_; }
  const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }

 private:
  Fault fault_;
  std::vector<Diagnostic> diagnostics_;
};

}  // namespace fmdp
