#include "app/lsp/workspace/workspace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <fstream>
#include <set>

#include "app/lsp/protocol/uri.hpp"
#include "frontend/common/encoding.hpp"
#include "frontend/common/readers.hpp"

namespace fmdp::lsp {

namespace fs = std::filesystem;

// A file is read again once its time or size has changed.
struct Workspace::Disk {
  struct Entry {
    fs::file_time_type time;
    std::uintmax_t size = 0;
    FilePtr file;
  };

  FilePtr read(const fs::path& path) {
    std::error_code failure;
    Entry fresh{fs::last_write_time(path, failure), fs::file_size(path, failure)};
    if (failure || !frontend::Limits().allows(frontend::Limit::file_size, static_cast<double>(fresh.size)))
      return nullptr;
    const std::lock_guard lock(mutex);
    Entry& known = entries[path];
    if (known.file && known.time == fresh.time && known.size == fresh.size) return known.file;
    std::string bytes(fresh.size, '\0');
    if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes))) return nullptr;
    fresh.file = std::make_shared<File>(uri_of(path), path, frontend::decode_text(bytes));
    known = fresh;
    return known.file;
  }

  std::mutex mutex;
  std::map<fs::path, Entry> entries;
};

Workspace::Workspace(std::vector<fs::path> roots)
    : roots_(std::move(roots)), disk_(std::make_shared<Disk>()) {}

fs::path Workspace::path_for(const std::string& uri, const std::string& language_id) const {
  const fs::path folder = roots_.empty() ? frontend::resolved(".") : roots_.front();
  fs::path path = path_of(uri).value_or(folder / fmt::format("untitled-{:x}", std::hash<std::string>()(uri)));
  if (!frontend::language_of(path) && (language_id == "fmdp" || language_id == "rddl"))
    path += "." + language_id;
  return path;
}

FilePtr Workspace::file(const fs::path& path) const {
  const fs::path key = frontend::resolved(path);
  for (const auto& [uri, document] : documents_) {
    if (document.file->key == key) return document.file;
  }
  // The editor's spelling of a linked folder is kept, or it would open the file a second time.
  const fs::path tidy = path.lexically_normal();
  return disk_->read(tidy == path || frontend::resolved(tidy) == key ? tidy : key);
}

std::vector<FilePtr> Workspace::files_of(const std::vector<fs::path>& paths, Language language,
                                         const File& except) const {
  std::vector<FilePtr> files;
  std::set<fs::path> seen{except.key};
  for (const fs::path& path : paths) {
    if (frontend::language_of(path) != language) continue;
    if (FilePtr found = file(path); found && seen.insert(found->key).second)
      files.push_back(std::move(found));
  }
  std::ranges::sort(files, {}, [&](const FilePtr& each) {
    return std::tuple(!is_open(*each), each->written.size(), std::string_view(each->uri));
  });
  return files;
}

std::vector<FilePtr> Workspace::rddl_beside(const File& file) const {
  const fs::path folder = file.path.parent_path();
  std::vector<fs::path> paths;
  for (const auto& [uri, document] : documents_) {
    if (path_of(uri) && document.file->path.parent_path() == folder) paths.push_back(document.file->path);
  }
  for (const fs::directory_entry& entry : list_folder(folder)) paths.push_back(entry.path());
  return files_of(paths, Language::rddl, file);
}

std::vector<FilePtr> Workspace::fmdp_around(const File& file) const {
  constexpr std::size_t most_entries = 2000;
  std::vector<fs::path> paths;
  for (const auto& [uri, document] : documents_) paths.push_back(document.file->path);
  const fs::path own = file.path.parent_path();
  for (const fs::path& folder : {own, own.parent_path()}) {
    for (const fs::directory_entry& entry : list_folder(folder)) paths.push_back(entry.path());
  }
  const std::size_t near = paths.size();
  std::deque<fs::path> folders(roots_.begin(), roots_.end());
  for (; !folders.empty() && paths.size() - near < most_entries; folders.pop_front()) {
    for (const fs::directory_entry& entry : list_folder(folders.front())) {
      paths.push_back(entry.path());
      if (std::error_code ignored; entry.is_directory(ignored)) folders.push_back(entry.path());
    }
  }
  return files_of(paths, Language::fmdp, file);
}

std::vector<fs::directory_entry> list_folder(const fs::path& folder) {
  std::vector<fs::directory_entry> entries;
  std::error_code failure;
  for (fs::directory_iterator entry(folder, failure); !failure && entry != fs::directory_iterator();
       entry.increment(failure)) {
    if (!entry->path().filename().native().starts_with('.')) entries.push_back(*entry);
  }
  return entries;
}

}  // namespace fmdp::lsp
