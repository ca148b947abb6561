// A command describes itself as data. Parsing, --help, the man page and completion all read that.
//
// To add one: derive from Command in a file of its own, and list its factory in commands.hpp.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace fmdp::cli {

class Session;

struct Option {
  std::string names;  // "-o,--output", or "MODEL" for an argument.
  std::string value;  // "FILE", choices such as "a|b", or empty for a flag or an argument.
  std::string help;
  std::function<void(const std::string&)> set;  // Throws Fault::usage for a bad value.
  bool is_required = false;
  bool repeats = false;

  bool is_argument() const { return !names.starts_with('-'); }
  std::string last_name() const { return names.substr(names.rfind(',') + 1); }

  Option required() && {
    is_required = true;
    return std::move(*this);
  }
  Option repeated() && {
    repeats = true;
    return std::move(*this);
  }
};

struct Usage {
  std::string name;
  std::string summary;  // One line.
  std::string details;  // May be empty.
  std::vector<std::string> examples;
  std::vector<Option> options;

  Usage with(const std::vector<Option>& more) && {
    options.insert(options.end(), more.begin(), more.end());
    return std::move(*this);
  }
};

class Command {
 public:
  virtual ~Command() = default;

  // The options write into this object and the session.
  virtual Usage usage(Session& session) = 0;
  // Throws fmdp::Error, which decides the exit code.
  virtual void run(Session& session) = 0;
};

}  // namespace fmdp::cli
