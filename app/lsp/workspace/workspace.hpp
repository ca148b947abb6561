// The files as the editor sees them: its open documents, over the disk. A copy is a cheap snapshot, which
// another thread may read.
#pragma once

#include <map>
#include <vector>

#include "app/lsp/workspace/file.hpp"

namespace fmdp::lsp {

struct Document {
  FilePtr file;
  std::int64_t version = 0;
};

class Workspace {
 public:
  explicit Workspace(std::vector<std::filesystem::path> roots = {});

  // The front end knows a file by its path and a language by its extension, so a document that lacks either
  // is given one. An untitled one lies in the first root.
  std::filesystem::path path_for(const std::string& uri, const std::string& language_id) const;

  void put(const Document& document) { documents_[document.file->uri] = document; }
  void close(const std::string& uri) { documents_.erase(uri); }
  const std::map<std::string, Document>& documents() const { return documents_; }
  bool is_open(const File& file) const { return documents_.contains(file.uri); }

  // Null where there is no regular file of a size that the front end would read.
  FilePtr file(const std::filesystem::path& path) const;
  // Both give the open files first, and then the small ones.
  std::vector<FilePtr> rddl_beside(const File& file) const;
  // The .fmdp files that are open, in its folder or the one above, or not too far down in a root.
  std::vector<FilePtr> fmdp_around(const File& file) const;

 private:
  struct Disk;

  std::vector<FilePtr> files_of(const std::vector<std::filesystem::path>& paths, Language language,
                                const File& except) const;

  std::vector<std::filesystem::path> roots_;
  std::map<std::string, Document> documents_;  // By URI.
  std::shared_ptr<Disk> disk_;
};

// What a folder holds, without what is hidden. Nothing if it cannot be read.
std::vector<std::filesystem::directory_entry> list_folder(const std::filesystem::path& folder);

}  // namespace fmdp::lsp
