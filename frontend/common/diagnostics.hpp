// Collects the errors and warnings of one compilation, so that a run reports several, each once, with the
// ground instance and the chain of imports that led to it.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "frontend/common/source.hpp"
#include "ir/error.hpp"

namespace fmdp::frontend {

class Diagnostics {
 public:
  // A second report of one code at one place is dropped, so a loop over a thousand indices gives one error.
  // After too many errors these throw, which ends the compilation.
  void error(std::string code, std::string message, Location where, std::vector<ir::Note> notes = {});
  void warning(std::string code, std::string message, Location where, std::vector<ir::Note> notes = {});
  void add(ir::Diagnostic diagnostic, ir::Fault fault = ir::Fault::input);

  // Records an error and leaves the work in hand, up to the nearest `attempt`.
  [[noreturn]] void fail(std::string code, std::string message, Location where,
                         std::vector<ir::Note> notes = {});
  // The same for what is valid but beyond fmdp.
  [[noreturn]] void unsupported(std::string code, std::string message, Location where,
                                std::vector<ir::Note> notes = {});

  // Runs `work`, and says whether it ran to its end. An ir::Error about the input is recorded, and others
  // (limits, files, interrupts) pass through.
  template <class Work>
  bool attempt(Work&& work) {
    try {
      std::forward<Work>(work)();
      return true;
    } catch (const ir::Error& thrown) {
      if (!absorb(thrown)) throw;
      return false;
    }
  }

  bool has_errors() const { return errors_ > 0; }
  // Call between phases, where the next would only repeat the errors of the last.
  void stop_if_errors() const;

  // While it lives, diagnostics carry the notes that `describe` returns, such as "where m = 3".
  class Instance {
   public:
    using Describe = std::function<std::vector<ir::Note>()>;
    Instance(Diagnostics& diagnostics, Describe describe);
    ~Instance() { diagnostics_.instances_.pop_back(); }
    Instance(const Instance&) = delete;
    Instance& operator=(const Instance&) = delete;

   private:
    Diagnostics& diagnostics_;
  };

  void record_import(const std::string& file, ir::Origin statement);

  // How a compilation ends: with all that was collected and `last`, or with the warnings.
  ir::Error conclude(const ir::Error& last);
  std::vector<ir::Diagnostic> take_warnings() { return std::move(collected_); }

 private:
  void record(ir::Diagnostic diagnostic, ir::Fault fault);
  bool absorb(const ir::Error& thrown);
  [[noreturn]] void raise(ir::Diagnostic diagnostic, ir::Fault fault);

  std::vector<ir::Diagnostic> collected_;
  std::set<std::tuple<std::string, std::string, int, int>> seen_;
  std::vector<Instance::Describe> instances_;
  std::map<std::string, ir::Origin> imported_at_;
  std::size_t errors_ = 0;
  std::size_t warnings_ = 0;
  ir::Fault fault_ = ir::Fault::input;  // Of the first error.
};

// "; did you mean 'running'?" to append to a message, or nothing where no candidate is close.
std::string did_you_mean(std::string_view name, std::span<const std::string> candidates);

}  // namespace fmdp::frontend
