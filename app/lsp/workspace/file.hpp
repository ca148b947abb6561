// One version of a file, open or on disk. It never changes, so threads share it.
#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <nlohmann/json.hpp>
#include <optional>

#include "app/lsp/workspace/text.hpp"

namespace fmdp::lsp {

using frontend::Language;
using frontend::navigation::Declaration;
using frontend::navigation::Use;

class File {
 public:
  File(std::string its_uri, std::filesystem::path its_path, std::string its_text);

  const std::string uri;
  const std::filesystem::path path;  // Its imports are relative to this.
  const std::filesystem::path key;   // The same for every spelling of the path.
  const std::string written;
  const std::optional<Language> language;

  // Both are made when first asked for, so an edit costs little more than a copy.
  const Text& text() const;
  const frontend::navigation::Index& index() const;

  bool is_rddl() const { return language == Language::rddl; }
  nlohmann::json location(Span span) const { return {{"uri", uri}, {"range", text().range_of(span)}}; }

 private:
  mutable std::once_flag has_text_;
  mutable std::once_flag has_index_;
  mutable std::optional<Text> text_;
  mutable frontend::navigation::Index index_;
};

using FilePtr = std::shared_ptr<const File>;

// Unless it is null, or there already.
void add_once(std::vector<FilePtr>& files, const FilePtr& file);

}  // namespace fmdp::lsp
