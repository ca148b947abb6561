#include "frontend/common/compilation.hpp"

#include <fmt/format.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "frontend/inspection.hpp"

namespace fmdp::frontend {
namespace {

// Where this thread's stack ends, or 0 if that is unknown.
std::uintptr_t lowest_stack_address() {
#ifdef __APPLE__
  const pthread_t self = pthread_self();
  return reinterpret_cast<std::uintptr_t>(pthread_get_stackaddr_np(self)) - pthread_get_stacksize_np(self);
#else
  void* lowest = nullptr;
  std::size_t size = 0;
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return 0;
  if (pthread_attr_getstack(&attributes, &lowest, &size) != 0) lowest = nullptr;
  pthread_attr_destroy(&attributes);
  return reinterpret_cast<std::uintptr_t>(lowest);
#endif
}

// The lowest address that recursion may reach, leaving room to report the refusal.
std::uintptr_t find_stack_floor() {
  constexpr std::size_t most_used = std::size_t{1} << 30U;
  const auto here = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  const std::uintptr_t lowest = lowest_stack_address();
  const std::size_t left =
      lowest == 0 ? std::size_t{1} << 20U : std::min<std::size_t>(here - lowest, most_used);
  return here - left / 4 * 3;
}

ir::Error unreadable(const std::string& path, Location imported_at) {
  const std::string reason = std::generic_category().message(errno);
  return {ir::Fault::io, "cannot-read", fmt::format("cannot read '{}': {}", path, reason),
          imported_at.origin()};
}

}  // namespace

Compilation::Compilation(const CompileOptions& options)
    : options_(options), limits_(options.limits), stack_floor_(find_stack_floor()) {
  for (const auto& [path, text] : options.files_in_memory) in_memory_[resolved(path)] = &text;
}

ir::Objective Compilation::with_options(ir::Objective stated) const {
  if (options_.is_average.value_or(stated.is_average && !options_.discount && !options_.horizon))
    return ir::Objective::average();
  if (options_.horizon) stated.horizon = *options_.horizon > 0 ? options_.horizon : std::nullopt;
  return {options_.discount.value_or(stated.discount), stated.horizon};
}

const Source& Compilation::load(const std::string& path, Location imported_at) {
  const std::filesystem::path whole = resolved(path);
  const Source*& source = loaded_[whole];
  if (source == nullptr && in_memory_.contains(whole))
    source = &add_text(path, *in_memory_[whole], imported_at);
  if (options_.inspection != nullptr) options_.inspection->files.insert(whole);
  if (source != nullptr) return *source;

  if (std::error_code ignored; options_.inspection != nullptr && std::filesystem::is_other(whole, ignored)) {
    throw ir::Error(ir::Fault::io, "cannot-read",
                    fmt::format("cannot read '{}': it is no regular file", path), imported_at.origin());
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw unreadable(path, imported_at);
  // In pieces, because a pipe has no size to ask for and may have no end.
  std::string bytes;
  std::array<char, 1U << 14U> piece{};
  while (limits_.allows(Limit::file_size, static_cast<double>(bytes.size()))) {
    options_.budget.check("reading the model");
    const std::size_t count = std::fread(piece.data(), 1, piece.size(), file.get());
    if (count == 0) break;
    if (bytes.size() + count > bytes.capacity()) {
      options_.budget.require_memory(2.0 * static_cast<double>(bytes.size()), "reading the model");
    }
    bytes.append(piece.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw unreadable(path, imported_at);
  source = &add_text(path, bytes, imported_at);
  return *source;
}

const Source& Compilation::add_text(const std::string& name, std::string_view bytes, Location imported_at) {
  if (imported_at.source != nullptr) diagnostics_.record_import(name, imported_at.origin());
  const auto size = static_cast<double>(bytes.size());
  if (!limits_.allows(Limit::file_size, size)) throw limits_.refusal(Limit::file_size, file_origin(name));
  options_.budget.require_memory(3 * size, "reading the model");
  const Source& source = sources_.emplace_back(name, bytes);
  if (const std::size_t zero = source.text().find('\0'); zero != std::string_view::npos) {
    throw ir::Error(
        ir::Fault::input, "not-text",
        fmt::format("'{}' is not a text file: line {} has a zero byte", name, source.origin(zero)->line),
        file_origin(name));
  }
  return source;
}

std::vector<std::string> Compilation::loaded_files() const {
  std::vector<std::string> paths;
  for (const auto& [canonical, source] : loaded_) {
    if (source != nullptr) paths.push_back(source->path());
  }
  return paths;
}

std::vector<std::filesystem::path> Compilation::files_beside(const Source& source) const {
  namespace fs = std::filesystem;
  std::error_code failure;
  if (!in_memory_.contains(resolved(source.path())) && !fs::is_regular_file(source.path(), failure))
    return {};
  const fs::path folder = fs::path(source.path()).parent_path();
  std::set<fs::path> files;
  for (const auto& [path, text] : in_memory_) {
    if (resolved(folder / path.filename()) == path) files.insert(folder / path.filename());
  }
  fs::directory_iterator entry(folder.empty() ? "." : folder, failure);
  for (; !failure && entry != fs::directory_iterator(); entry.increment(failure)) {
    std::error_code ignored;
    if (entry->is_regular_file(ignored)) files.insert(folder / entry->path().filename());
  }
  return {files.begin(), files.end()};
}

const std::string* Compilation::define(const std::string& name) {
  asked_defines_.insert(name);
  const auto found = options_.defines.find(name);
  return found == options_.defines.end() ? nullptr : &found->second;
}

void Compilation::check_defines() const {
  for (const auto& [name, value] : options_.defines) {
    if (asked_defines_.contains(name)) continue;
    const std::vector<std::string> known(asked_defines_.begin(), asked_defines_.end());
    throw ir::Error(ir::Fault::usage, "unknown-param",
                    fmt::format("-D {0}={1}: the model has no parameter '{0}'{2}", name, value,
                                did_you_mean(name, known)));
  }
}

void Compilation::reserve_variables(double count, Location where) {
  constexpr double bytes_per_variable = 600;
  variables_ += count;
  require(Limit::ground_variables, variables_, where);
  options_.budget.require_memory(count * bytes_per_variable, "the ground variables");
  work(where, count);
}

void Compilation::check_progress(Location where) {
  constexpr double steps_between_checks = 20000;
  require(Limit::grounding_work, work_, where);
  check_budget("grounding the model", where);
  next_check_ = std::min(work_ + steps_between_checks, limits_[Limit::grounding_work]);
}

void Compilation::check_budget(std::string_view activity, Location where) {
  // Before the next check the pool's arrays may double, and trees and lists of terms grow.
  constexpr double bytes_per_node = 100;
  constexpr double other_bytes = 2e6;
  try {
    options_.budget.check(activity);
    options_.budget.require_memory(bytes_per_node * static_cast<double>(pool().size()) + other_bytes,
                                   activity);
  } catch (const ir::Error& error) {
    std::vector<ir::Diagnostic> located = error.diagnostics();
    located.front().origin = where.origin();
    throw ir::Error(error.fault(), std::move(located));
  }
}

void Compilation::refuse_stack(Location where) {
  throw ir::Error(ir::Fault::limit, "stack-size",
                  "this is nested too deep for the stack; raise its size with 'ulimit -s'", where.origin());
}

}  // namespace fmdp::frontend
