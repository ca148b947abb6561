#include "app/lsp/workspace/file.hpp"

#include <algorithm>

#include "frontend/common/readers.hpp"

namespace fmdp::lsp {

File::File(std::string its_uri, std::filesystem::path its_path, std::string its_text)
    : uri(std::move(its_uri)),
      path(std::move(its_path)),
      key(frontend::resolved(path)),
      written(std::move(its_text)),
      language(frontend::language_of(path)) {}

const Text& File::text() const {
  std::call_once(has_text_, [&] { text_.emplace(written); });
  return *text_;
}

const frontend::navigation::Index& File::index() const {
  std::call_once(has_index_, [&] {
    if (language) index_ = frontend::navigation::index_text(text().clean(), *language);
  });
  return index_;
}

void add_once(std::vector<FilePtr>& files, const FilePtr& file) {
  if (file && std::ranges::none_of(files, [&](const FilePtr& each) { return each->key == file->key; }))
    files.push_back(file);
}

}  // namespace fmdp::lsp
