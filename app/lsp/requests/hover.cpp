// A name's declaration as it stands now, and what the last good compilation made of it.
#include <fmt/format.h>

#include "app/lsp/requests/declarations.hpp"
#include "app/lsp/requests/hover_text.hpp"
#include "app/lsp/requests/requests.hpp"
#include "app/lsp/workspace/library.hpp"
#include "app/lsp/workspace/view.hpp"

namespace fmdp::lsp {
namespace {

using frontend::Description;

const Description* description_of(const frontend::Glossary& glossary, const Target& target) {
  const Declaration::Kind kind = target.declaration->kind;
  if (kind == Declaration::Kind::local || kind == Declaration::Kind::label || is_library(*target.file))
    return nullptr;
  // A CPF has its fluent's name.
  if (kind > Declaration::Kind::procedure && !(kind == Declaration::Kind::section && target.file->is_rddl()))
    return nullptr;
  const auto& entries = kind == Declaration::Kind::type ? glossary.types : glossary.values;
  const auto found = entries.find(target.declaration->name);
  return found == entries.end() ? nullptr : &found->second;
}

Target parent_of(const Target& target) {
  const std::optional<std::size_t> parent = target.declaration->parent;
  return {target.file, parent ? &target.file->index().declarations[*parent] : nullptr};
}

void add_type(HoverText& text, const std::string& type, const std::string& range) {
  if (!type.empty()) text.add_line("Type: " + text.code(type));
  if (!range.empty()) text.add_line("Range: " + text.code(range));
}

void add_description(HoverText& text, const Description& description) {
  const auto listed = [&](const std::set<std::string>& names) {
    return text.codes({names.begin(), names.end()});
  };
  add_type(text, description.type, description.range);
  if (!description.value.empty()) text.add_line("Value: " + text.code(description.value));
  for (const auto& [type, range] : description.indices) {
    if (!range.empty()) text.add_line(fmt::format("Over {}: {}", text.code(type), text.code(range)));
  }
  if (description.variables > 1) text.add_line(fmt::format("Ground variables: {}", description.variables));
  if (description.has_cpd)
    text.add_line("Parents: " + (description.parents.empty() ? "none" : listed(description.parents)));
  if (description.variables > 1 && !description.example_parents.empty()) {
    text.add_line(fmt::format("Parents of {}: {}", text.code(description.example),
                              text.codes(description.example_parents)));
  }
  if (!description.children.empty()) text.add_line("Parent of: " + listed(description.children));
}

// A parameter has the type of its owner's index, and a loop's variable that which its head names.
void add_local(HoverText& text, View& view, const frontend::Glossary& glossary, const Target& local) {
  const Declaration& declaration = *local.declaration;
  if (declaration.position) {
    const Description* owner = description_of(glossary, parent_of(local));
    if (owner == nullptr || *declaration.position >= owner->indices.size()) return;
    return add_type(text, owner->indices[*declaration.position].type,
                    owner->indices[*declaration.position].range);
  }
  for (const Use& use : local.file->index().uses) {
    if (use.role != Use::Role::type || use.where.end != declaration.head.end) continue;
    const Target type = view.resolve(use);
    if (const Description* described = type ? description_of(glossary, type) : nullptr)
      add_type(text, std::string(use.name), described->range);
  }
}

}  // namespace

nlohmann::json hover(const Cursor& cursor, const frontend::Glossary* glossary, bool as_markdown) {
  View view(cursor.workspace, cursor.file);
  const std::optional<Mention> mention = view.mention_at(cursor.offset);
  if (!mention || (!mention->target && !view.is_builtin(mention->name))) return nullptr;
  HoverText text(as_markdown);
  Target target = mention->target;
  if (!target) {
    text.add_block({}, mention->name);
    text.add_line("Built in");
  } else {
    // An enumeration's value is best explained by its type.
    if (target.declaration->kind == Declaration::Kind::label && parent_of(target)) target = parent_of(target);
    text.add_block(target.file->is_rddl() ? "rddl" : "fmdp", quotation(*target.file, *target.declaration));
    if (glossary != nullptr && target.declaration->kind == Declaration::Kind::local) {
      add_local(text, view, *glossary, target);
    } else if (const Description* described =
                   glossary != nullptr ? description_of(*glossary, target) : nullptr) {
      add_description(text, *described);
    }
    if (target.file != cursor.file) text.add_line("From " + text.code(target.file->path.filename().native()));
  }
  return {{"contents", text.contents()}, {"range", cursor.file->text().range_of(mention->where)}};
}

}  // namespace fmdp::lsp
