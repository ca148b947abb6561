// What could stand at the cursor: the names in scope, or the modules and files after `import`.
#include <algorithm>
#include <cctype>
#include <set>

#include "app/lsp/requests/declarations.hpp"
#include "app/lsp/requests/requests.hpp"
#include "app/lsp/workspace/view.hpp"
#include "frontend/common/encoding.hpp"
#include "frontend/common/readers.hpp"
#include "frontend/fmdp/modules.hpp"

namespace fmdp::lsp {
namespace {

// The protocol's CompletionItemKind.
constexpr int function_icon = 3;
constexpr int module_icon = 9;
constexpr int keyword_icon = 14;
constexpr int file_icon = 17;
constexpr int folder_icon = 19;

// Each replaces the text from `begin` to the cursor. They are ranked as they are added, and the editor
// filters them. Beyond the most that are sent, we filter by the start, and the editor asks again at the next
// key.
class Suggestions {
 public:
  Suggestions(const Cursor& cursor, std::size_t begin)
      : span_{static_cast<std::uint32_t>(begin), cursor.offset},
        typed_(frontend::lower_case(std::string(span_.of(cursor.file->text().clean())))),
        range_(cursor.file->text().range_of(span_)) {}

  void add(const std::string& label, int icon, const std::string& detail = {}) {
    constexpr std::size_t most_unfiltered = 1000;
    if (items_.size() >= most_unfiltered) {
      is_incomplete_ = true;
      if (items_.size() >= 2 * most_unfiltered || !frontend::lower_case(label).starts_with(typed_)) return;
    }
    if (!labels_.insert(label).second) return;
    items_.push_back({{"label", label},
                      {"kind", icon},
                      {"detail", detail},
                      {"sortText", std::to_string(10000 + items_.size())},
                      {"textEdit", {{"range", range_}, {"newText", label}}}});
  }

  nlohmann::json list() && { return {{"isIncomplete", is_incomplete_}, {"items", std::move(items_)}}; }

 private:
  Span span_;
  std::string typed_;
  nlohmann::json range_;
  nlohmann::json::array_t items_;
  std::set<std::string> labels_;
  bool is_incomplete_ = false;
};

// Where the name that ends `before` starts. RDDL's have `-` within, and `?` or `@` in front.
std::size_t word_start(std::string_view before, bool is_rddl) {
  const auto is_letter = [&](std::size_t at) {
    const auto byte = static_cast<unsigned char>(before[at]);
    return byte >= 0x80 || std::isalnum(byte) != 0 || byte == '_' || (is_rddl && byte == '-');
  };
  std::size_t start = before.size();
  while (start > 0 && is_letter(start - 1)) --start;
  while (start < before.size() && before[start] == '-') ++start;
  const std::string_view marks = is_rddl ? "?@" : "`";
  return start > 0 && marks.find(before[start - 1]) != std::string_view::npos ? start - 1 : start;
}

// As the file at the cursor would write it.
std::string spelling_in(const File& user, const File& file, const Declaration& declaration) {
  if (user.is_rddl() || !file.is_rddl()) return std::string(declaration.where.of(file.text().clean()));
  std::string name(declaration.name);
  std::ranges::replace(name, '-', '_');
  return std::isdigit(static_cast<unsigned char>(name.front())) != 0 ? "`" + name + "`" : name;
}

nlohmann::json complete_name(const Cursor& cursor, std::string_view before) {
  const File& own = *cursor.file;
  Suggestions suggestions(cursor, word_start(before, own.is_rddl()));
  const auto add = [&](const File& file, const Declaration& each) {
    // The name that is being declared is no suggestion for itself.
    if (&file == &own && each.where.touches(cursor.offset)) return;
    suggestions.add(spelling_in(own, file, each), icons_of(each.kind).completion, brief(file, each));
  };
  const std::vector<Declaration>& declarations = own.index().declarations;
  for (auto each = declarations.rbegin(); each != declarations.rend(); ++each) {
    if (each->kind == Declaration::Kind::local && each->is_seen_at(cursor.offset)) add(own, *each);
  }
  View view(cursor.workspace, cursor.file);
  for (const FilePtr& file : view.all_files()) {
    for (const Declaration& each : file->index().declarations) {
      const bool is_block = each.kind >= Declaration::Kind::domain;
      if (each.kind != Declaration::Kind::local && each.can_be_named() && (own.is_rddl() || !is_block))
        add(*file, each);
    }
  }
  const auto& lexicon = frontend::navigation::lexicon_of(own.language.value_or(Language::fmdp));
  for (const std::string& name : lexicon.builtins) suggestions.add(name, function_icon, "built in");
  for (const std::string& name : lexicon.types) suggestions.add(name, keyword_icon, "built in");
  for (const std::string& word : lexicon.keywords) suggestions.add(word, keyword_icon);
  return std::move(suggestions).list();
}

// `typed` is what follows `import`.
nlohmann::json complete_import(const Cursor& cursor, std::string_view typed) {
  const std::size_t begin = cursor.offset - typed.size();
  if (!typed.starts_with('"')) {
    // Editors match only the word after the dot.
    const bool has_prefix = typed.starts_with("std.");
    Suggestions suggestions(cursor, begin + (has_prefix ? 4 : 0));
    for (const auto& [name, text] : frontend::language::library_modules())
      suggestions.add((has_prefix ? "" : "std.") + std::string(name), module_icon);
    return std::move(suggestions).list();
  }
  const std::size_t name = typed.find_last_of("\"/") + 1;
  Suggestions suggestions(cursor, begin + name);
  auto entries =
      list_folder(frontend::path_beside(cursor.file->path, std::string(typed.substr(1, name - 1))));
  std::ranges::sort(entries, {}, &std::filesystem::directory_entry::path);
  for (const std::filesystem::directory_entry& entry : entries) {
    if (std::error_code ignored; entry.is_directory(ignored)) {
      suggestions.add(entry.path().filename().string() + "/", folder_icon);
    } else if (frontend::language_of(entry.path()) && entry.path() != cursor.file->path) {
      suggestions.add(entry.path().filename(), file_icon);
    }
  }
  return std::move(suggestions).list();
}

}  // namespace

nlohmann::json completion(const Cursor& cursor) {
  const std::string_view before = cursor.file->text().clean().substr(0, cursor.offset);
  constexpr std::string_view import = "import ";
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  if (line.starts_with(import) && line.find(';') == std::string_view::npos &&
      std::ranges::count(line, '"') < 2)
    return complete_import(cursor,
                           line.substr(std::min(line.find_first_not_of(' ', import.size()), line.size())));
  const bool is_prose =
      std::ranges::any_of(cursor.file->index().prose, [&](Span span) { return span.touches(cursor.offset); });
  // These start a completion only for the sake of imports.
  if (is_prose || before.ends_with('.') || before.ends_with('"') || before.ends_with('/'))
    return Suggestions(cursor, cursor.offset).list();
  return complete_name(cursor, before);
}

}  // namespace fmdp::lsp
