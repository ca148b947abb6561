#include "app/lsp/session.hpp"

#include <algorithm>

#include "app/lsp/protocol/uri.hpp"
#include "app/lsp/requests/requests.hpp"

namespace fmdp::lsp {
namespace {

std::vector<std::filesystem::path> roots_in(const Json& params) {
  std::vector<std::filesystem::path> roots;
  const auto add = [&](const Json& uri) {
    const auto path = uri.is_string() ? path_of(uri.get<std::string>()) : std::nullopt;
    if (path) roots.push_back(*path);
  };
  for (const Json& folder : member(params, "workspaceFolders")) add(member(folder, "uri"));
  if (roots.empty()) add(member(params, "rootUri"));
  return roots;
}

const Json& client_capability(const Json& params, const char* feature, const char* key) {
  return member(member(member(member(params, "capabilities"), "textDocument"), feature), key);
}

std::string uri_in(const Json& params) { return params.at("textDocument").at("uri").get<std::string>(); }

std::int64_t version_of(const Json& document) {
  const Json& version = member(document, "version");
  return version.is_number_integer() ? version.get<std::int64_t>() : 0;
}

}  // namespace

Session::Session(const Json& params, CheckLimits limits, std::function<void(Json)> publish)
    : workspace_(roots_in(params)),
      reads_trees_(client_capability(params, "documentSymbol", "hierarchicalDocumentSymbolSupport") == true),
      checker_(limits, std::move(publish)) {
  const Json& formats = client_capability(params, "hover", "contentFormat");
  reads_markdown_ = std::find(formats.begin(), formats.end(), "markdown") != formats.end();
}

Json Session::capabilities() {
  constexpr int incremental = 2;
  return {{"textDocumentSync", {{"openClose", true}, {"change", incremental}, {"save", true}}},
          {"hoverProvider", true},
          {"definitionProvider", true},
          {"referencesProvider", true},
          {"documentHighlightProvider", true},
          {"documentSymbolProvider", true},
          {"completionProvider", {{"triggerCharacters", {"?", "@", ".", "\"", "/"}}}}};
}

FilePtr Session::file_named(const Json& params) const {
  const std::string uri = uri_in(params);
  if (workspace_.documents().contains(uri)) return workspace_.documents().at(uri).file;
  const FilePtr file = workspace_.file(workspace_.path_for(uri, {}));
  return file ? file : std::make_shared<File>(uri, "", "");
}

std::optional<Json> Session::answer(const std::string& method, const Json& params) {
  const auto cursor = [&] {
    const FilePtr file = file_named(params);
    return Cursor{workspace_, file, file->text().offset_of(params.at("position").get<Position>())};
  };
  if (method == "textDocument/hover")
    return hover(cursor(), checker_.glossary(uri_in(params)).get(), reads_markdown_);
  if (method == "textDocument/definition") return definition(cursor());
  if (method == "textDocument/references")
    return references(cursor(), member(member(params, "context"), "includeDeclaration") == true);
  if (method == "textDocument/documentHighlight") return highlights(cursor());
  if (method == "textDocument/completion") return completion(cursor());
  if (method == "textDocument/documentSymbol") return outline(*file_named(params), reads_trees_);
  return std::nullopt;
}

void Session::take_note(const std::string& method, const Json& params) {
  if (method == "textDocument/didOpen") return open(params.at("textDocument"));
  if (method == "textDocument/didChange") return change(params);
  if (method == "textDocument/didClose" || method == "textDocument/didSave") {
    const FilePtr file = file_named(params);
    if (method == "textDocument/didClose") workspace_.close(uri_in(params));
    checker_.update(workspace_, file->path, Checker::Change::came_or_went);
  } else if (method == "workspace/didChangeWatchedFiles") {
    for (const Json& event : params.at("changes")) {
      const std::string uri = event.at("uri").get<std::string>();
      if (!workspace_.documents().contains(uri))
        checker_.update(workspace_, workspace_.path_for(uri, {}), Checker::Change::came_or_went);
    }
  }
}

void Session::open(const Json& document) {
  const std::string uri = document.at("uri").get<std::string>();
  const std::filesystem::path path = workspace_.path_for(uri, document.value("languageId", ""));
  workspace_.put(
      {std::make_shared<File>(uri, path, document.at("text").get<std::string>()), version_of(document)});
  checker_.update(workspace_, path, Checker::Change::came_or_went);
}

void Session::change(const Json& params) {
  if (!workspace_.documents().contains(uri_in(params))) return;
  const FilePtr old = file_named(params);
  std::string text = old->written;
  for (const Json& edit : params.at("contentChanges")) {
    const auto& replacement = edit.at("text").get_ref<const std::string&>();
    if (member(edit, "range").is_null()) {
      text = replacement;
    } else {
      replace_range(text, edit.at("range").get<Range>(), replacement);
    }
  }
  workspace_.put(
      {std::make_shared<File>(old->uri, old->path, std::move(text)), version_of(params.at("textDocument"))});
  checker_.update(workspace_, old->path, Checker::Change::edited);
}

}  // namespace fmdp::lsp
