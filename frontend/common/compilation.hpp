// What every reader shares during one compilation: the sources, the diagnostics, the limits and the model
// being built.
#pragma once

#include <deque>
#include <filesystem>
#include <set>
#include <string>

#include "frontend/common/diagnostics.hpp"
#include "frontend/common/source.hpp"
#include "frontend/compile.hpp"
#include "frontend/limits.hpp"
#include "ir/model_builder.hpp"

namespace fmdp::frontend {

class Compilation {
 public:
  explicit Compilation(const CompileOptions& options);

  const CompileOptions& options() const { return options_; }
  const Limits& limits() const { return limits_; }
  Diagnostics& diagnostics() { return diagnostics_; }
  ir::ModelBuilder& builder() { return builder_; }
  ir::ExprPool& pool() { return builder_.pool(); }

  // What the options make of an objective that the model states.
  ir::Objective with_options(ir::Objective stated) const;
  // Says that the model built so far is true for only so many steps.
  void rely_on_horizon(int steps) { relied_horizon_ = steps; }
  std::optional<int> relied_horizon() const { return relied_horizon_; }

  // Sources live as long as the compilation, and a file is read once however its path is spelt. Throws
  // Fault::io, Fault::limit, or Fault::input for what is not text.
  const Source& load(const std::string& path, Location imported_at = {});
  const Source& add_text(const std::string& name, std::string_view bytes, Location imported_at = {});
  std::vector<std::string> loaded_files() const;
  // The files in its folder, on disk or in memory, in order. None if the source is no file.
  std::vector<std::filesystem::path> files_beside(const Source& source) const;

  // The value of `-D name=value`, or null. A define that no reader asks for is an error in the end.
  const std::string* define(const std::string& name);
  void check_defines() const;

  // Throws the limit's refusal if `amount` is past it.
  void require(Limit limit, double amount, Location where) const {
    if (!limits_.allows(limit, amount)) throw limits_.refusal(limit, where.origin());
  }
  // Call before declaring `count` more ground variables.
  void reserve_variables(double count, Location where);

  // Counts grounding work, and now and then checks the time, memory and interrupt. Cheap enough to call
  // for every node; pass the size of a loop before running it to refuse at once.
  void work(Location where, double steps = 1) {
    work_ += steps;
    if (work_ >= next_check_) check_progress(where);
  }
  // The same for evaluating one expression, and for what was built in `pool` since the last. In a large pool
  // each build misses the cache, and one expression can hide many.
  void work_to_evaluate(Location where, ir::ExprPool& pool) {
    constexpr double work_per_build = 16;
    work(where, 1 + work_per_build * static_cast<double>(pool.take_builds()));
  }
  // The same for a list that is stored, so that the limit on work bounds the memory too.
  template <class Item>
  void work_to_store(Location where, const std::vector<Item>& items) {
    constexpr double bytes_per_step = 8;
    work(where, static_cast<double>(items.size() * sizeof(Item)) / bytes_per_step);
  }
  // The same for a step that is too cheap to count against the limit.
  void light_work(Location where) {
    --next_check_;
    work(where, 0);
  }
  // Checks the time, memory and interrupt now.
  void check_budget(std::string_view activity, Location where);

  // Call in every recursive function. Refuses before the stack runs out, whatever the limits are raised to.
  void check_stack(Location where) const {
    if (reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) < stack_floor_) refuse_stack(where);
  }

 private:
  void check_progress(Location where);
  [[noreturn]] static void refuse_stack(Location where);

  const CompileOptions& options_;
  Limits limits_;
  Diagnostics diagnostics_;
  ir::ModelBuilder builder_;
  std::deque<Source> sources_;
  std::map<std::filesystem::path, const std::string*> in_memory_;  // Both by their resolved paths.
  std::map<std::filesystem::path, const Source*> loaded_;
  std::set<std::string> asked_defines_;
  std::optional<int> relied_horizon_;
  double variables_ = 0;
  double work_ = 0;
  double next_check_ = 0;
  std::uintptr_t stack_floor_;
};

}  // namespace fmdp::frontend
