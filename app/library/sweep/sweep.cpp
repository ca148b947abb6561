#include "app/library/sweep/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <utility>

#include "app/library/data/boundary.hpp"
#include "app/library/io/files.hpp"
#include "app/library/sweep/messages.hpp"
#include "app/library/sweep/provenance.hpp"
#include "frontend/common/encoding.hpp"

namespace fmdp::app::sweep {
namespace {

Study checked(Study study) {
  require_option(study.jobs >= 0, "the number of jobs must not be negative");
  start_budget(study.solve.budget);
  thread_count(study.solve.threads);
  for (const Axis& axis : study.axes) {
    require_option(!study.compile.defines.contains(axis.name),
                   fmt::format("'{}' is both swept and defined; leave one out", axis.name));
  }
  return study;
}

std::string cause_of_death(std::string output, int status) {
  if (status == -SIGKILL) return "its process was killed, as when the machine runs out of memory";
  if (status < 0) return fmt::format("its process was ended by signal {}", -status);
  output.erase(output.find_last_not_of('\n') + 1);
  const std::string last_words = frontend::decode_text(output.substr(output.rfind('\n') + 1));
  return fmt::format("its process ended with exit code {}{}{}", status, output.empty() ? "" : ": ",
                     last_words);
}

std::string rough_time(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::max(1.0, seconds));
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

Sweep::Sweep(Study study)
    : study_(checked(std::move(study))),
      grid_(study_.axes),
      sources_(study_, grid_),
      folder_(std::filesystem::current_path().string()) {
  if (!study_.output.empty()) resume();
  for (std::size_t index = 0; index < grid_.size(); ++index) {
    if (!rows_.contains(index)) pending_.push_back(index);
  }
  share_machine();
}

void Sweep::resume() {
  std::vector<std::string> inputs;
  for (const auto& [path, bytes] : sources_.all()) inputs.push_back(path);
  check_writable(study_.output, inputs);
  ResultsFile& file = file_.emplace(study_.output, grid_);
  if (!file.is_stream()) check_and_record_inputs(study_, sources_, file.rows());
  file.prepare([&](const Row& row) {
    const bool stands = row.is_solved() || (row.has_failed() && !row.is_lost() && !study_.retries_failed);
    return !stands && grid_.index_of(row.setting);
  });
  for (const Row& row : file.rows()) {
    const std::optional<std::size_t> index = grid_.index_of(row.setting);
    if (!index) ++other_rows_;
    if (index && (row.is_solved() || !rows_.contains(*index))) rows_[*index] = row;
  }
  for (const auto& [index, row] : rows_) failures_ += row.has_failed() ? 1 : 0;
}

// Left to itself, each row would take all the cores and all the memory.
void Sweep::share_machine() {
  const int cores = thread_count(0);
  const int wanted = study_.jobs > 0 ? study_.jobs : cores;
  study_.jobs = std::max(1, std::min(wanted, static_cast<int>(pending_.size())));
  SolveOptions& each = study_.solve;
  if (each.threads == 0) each.threads = study_.runs_here ? std::max(1, cores / study_.jobs) : 1;
  if (study_.runs_here && study_.jobs > 1 && !each.budget.megabytes)
    each.budget.megabytes = std::max(1.0, ir::Budget().bytes_left() / 0x1p20 / study_.jobs);
}

std::string Sweep::progress_line() const {
  constexpr std::size_t width = 20;
  const std::string bar(width * rows_.size() / grid_.size(), '#');
  std::string line = fmt::format("[{:.<{}}] {} of {} rows", bar, width, rows_.size(), grid_.size());
  if (failures_ > 0) line += fmt::format(", {} failed", failures_);
  const auto left = static_cast<double>(grid_.size() - rows_.size());
  const double done = static_cast<double>(pending_.size()) - left;
  if (left == 0 || done < study_.jobs) return line;
  return line + fmt::format(", about {} left", rough_time(clock_.seconds_spent() * left / done));
}

std::string Sweep::task(std::size_t index) const {
  const Setting setting = grid_.setting(index);
  return encode_task(
      {study_.paths, sources_.files_for(setting), folder_, study_.options_at(setting), study_.solve});
}

const Row& Sweep::finish(std::size_t index, const std::string& output, int status) {
  std::optional<Answer> answer = decode_answer(output);
  if (!answer) return record(index, {.error = cause_of_death(output, status)});
  if (!answer->mistake.empty()) throw Error(Fault::usage, answer->mistake, answer->row.error);
  return record(index, std::move(answer->row));
}

void Sweep::give_up(std::size_t index, const std::string& reason) {
  record(index, {.error = std::string(lost_prefix) + reason});
}

const Row& Sweep::record(std::size_t index, Row row) {
  row.setting = grid_.setting(index);
  row.error = ir::printable(row.error);
  if (file_) file_->add(row);
  failures_ += row.has_failed() ? 1 : 0;
  return rows_[index] = std::move(row);
}

}  // namespace fmdp::app::sweep
