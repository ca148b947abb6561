#include "app/lsp/workspace/view.hpp"

#include <algorithm>

#include "app/lsp/workspace/library.hpp"
#include "app/lsp/workspace/relatives.hpp"

namespace fmdp::lsp {
namespace {

// How well a declaration suits a use, as in the front end's `Names::find`. 0 is not at all.
int fitness(const Use& use, const Declaration& declaration, bool is_builtin) {
  using enum Declaration::Kind;
  const Declaration::Kind kind = declaration.kind;
  if (use.role == Use::Role::domain || kind == domain) return use.role == Use::Role::domain && kind == domain;
  if (use.role == Use::Role::non_fluents || kind == non_fluents)
    return use.role == Use::Role::non_fluents && kind == non_fluents;
  if (kind == local || (use.role == Use::Role::aggregate && is_builtin)) return 0;
  if (use.role == Use::Role::label) return kind == label;
  if (use.role == Use::Role::call) return declaration.arity > 0 ? 5 : is_builtin ? 0 : 1;
  if (kind == type) return use.role == Use::Role::type ? 5 : 1;
  if (kind == label) return 3;
  return declaration.arity == 0 && kind != procedure ? 4 : 2;
}

}  // namespace

bool Target::is_same(const Target& other) const {
  if (!*this || !other || declaration->kind != other.declaration->kind) return false;
  if (declaration->kind == Declaration::Kind::label) return declaration->name == other.declaration->name;
  return file->key == other.file->key && declaration->where.begin == other.declaration->where.begin;
}

View::View(const Workspace& workspace, const FilePtr& file)
    : workspace_(workspace), files_(with_suppliers(workspace, file)) {}

std::optional<Mention> View::mention_at(std::uint32_t offset) {
  const FilePtr own = files_.front();
  for (const Use& use : own->index().uses) {
    if (use.where.touches(offset)) return Mention{use.name, use.where, resolve(use)};
  }
  for (const Declaration& each : own->index().declarations) {
    if (each.where.touches(offset)) return Mention{each.name, each.where, {own, &each}};
  }
  return std::nullopt;
}

Target View::resolve(const Use& use) {
  const Declaration* local = file().index().local(use.name, use.where.begin);
  if (local != nullptr && use.role != Use::Role::aggregate) return {files_.front(), local};
  if (Target found = find_global(use); found || has_all_ || is_builtin(use.name)) return found;
  all_files();
  return find_global(use);
}

bool View::is_builtin(std::string_view name) const {
  const auto& lexicon = frontend::navigation::lexicon_of(file().language.value_or(Language::fmdp));
  return std::ranges::count(lexicon.builtins, name) + std::ranges::count(lexicon.types, name) > 0;
}

const std::vector<FilePtr>& View::all_files() {
  if (std::exchange(has_all_, true)) return files_;
  std::vector<FilePtr> wholes;
  if (!file().is_rddl()) {
    wholes = dependents_of(workspace_, files_.front());
  } else if (const std::optional<Instance> instance = instance_for(workspace_, file())) {
    wholes = {instance->file};
  }
  for (const FilePtr& whole : wholes) {
    for (const FilePtr& part : with_suppliers(workspace_, whole)) add_once(files_, part);
  }
  return files_;
}

bool View::spells(std::string_view written, const Target& target) const {
  const bool is_foreign = target.file->is_rddl() && !file().is_rddl();
  return std::ranges::equal(written, target.declaration->name, [&](char ours, char theirs) {
    return ours == theirs || (is_foreign && ours == '_' && theirs == '-');
  });
}

Target View::find_global(const Use& use) const {
  constexpr int own_first = 10;  // A model's own names hide those of the `std` modules.
  const bool is_built_in = is_builtin(use.name);
  Target best;
  int best_score = 0;
  for (const FilePtr& other : files_) {
    const frontend::navigation::Index& index = other->index();
    const auto consider = [&](const Declaration& declaration) {
      const int fit = fitness(use, declaration, is_built_in);
      const bool hides_library = use.role != Use::Role::call || declaration.arity > 0;
      const int score = fit + (fit > 0 && hides_library && !is_library(*other) ? own_first : 0);
      if (score > best_score) std::tie(best, best_score) = std::pair(Target{other, &declaration}, score);
    };
    if (const auto named = index.by_name.find(use.name); named != index.by_name.end()) {
      for (const std::size_t position : named->second) consider(index.declarations[position]);
    } else if (other->is_rddl() && !file().is_rddl()) {
      for (const Declaration& each : index.declarations) {
        if (each.can_be_named() && spells(use.name, {other, &each})) consider(each);
      }
    } else if (use.role == Use::Role::domain && other->path.stem() == "domain") {
      // pyRDDLGym's instances need not know the domain's name.
      if (!best && !index.declarations.empty()) best = {other, &index.declarations.front()};
    }
  }
  return best;
}

}  // namespace fmdp::lsp
