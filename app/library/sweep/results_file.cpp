#include "app/library/sweep/results_file.hpp"

#include <set>
#include <utility>

namespace fmdp::app::sweep {

ResultsFile::ResultsFile(const std::string& path, const Grid& grid)
    : grid_(grid), file_(path), table_(read_table(path, file_.read(), grid)) {}

void ResultsFile::prepare(const std::function<bool(const Row&)>& is_superseded) {
  std::erase_if(table_.rows, is_superseded);
  write_table();
}

void ResultsFile::add(const Row& row) {
  table_.rows.push_back(row);
  if (file_.was_disturbed()) return restore_rows();
  file_.append(row_line(row));
}

void ResultsFile::write_table() {
  const std::string wanted = table_text(table_, grid_);
  const std::string present = file_.read();
  if (wanted.starts_with(present)) return file_.append(std::string_view(wanted).substr(present.size()));
  file_.replace(wanted);
}

// Somebody who looks at the results in a spreadsheet may save an old copy over them.
void ResultsFile::restore_rows() {
  Table saved = read_table(file_.path(), file_.read(), grid_);
  std::set<Setting> present;
  for (const Row& row : saved.rows) present.insert(row.setting);
  for (Row& row : table_.rows) {
    if (!present.contains(row.setting)) saved.rows.push_back(std::move(row));
  }
  table_ = std::move(saved);
  write_table();
}

}  // namespace fmdp::app::sweep
