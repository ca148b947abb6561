// The files that a sweep's rows read. They are read once, so that an edit during the sweep changes no row,
// and a worker needs none of them.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "app/library/sweep/study.hpp"

namespace fmdp::app::sweep {

using Files = std::map<std::string, std::string>;  // Bytes by path.

// The front end takes every swept value for one of -D, and its messages say so.
Error without_flag(const Error& error);

class Sources {
 public:
  // Finds them by compiling one setting. Where none compiles, it throws the first one's error.
  Sources(const Study& study, const Grid& grid);

  const std::vector<Diagnostic>& warnings() const { return warnings_; }
  const Files& all() const { return files_; }
  // What a worker needs for the setting.
  Files files_for(const Setting& setting) const;
  // The paths of those that the setting's result rests on.
  std::vector<std::string> paths_for(const Setting& setting) const;

 private:
  void add_tables(const Axis& axis);

  std::vector<Diagnostic> warnings_;
  Files files_;
  std::vector<std::string> compiled_;          // What the trial read.
  std::vector<std::string> common_;            // The same, without the tables that a swept value names.
  std::map<std::string, std::string> tables_;  // Their paths, by the values that name them.
};

}  // namespace fmdp::app::sweep
