#include "frontend/navigation/index.hpp"

#include "frontend/fmdp/builtins.hpp"
#include "frontend/navigation/indexer.hpp"
#include "frontend/rddl/checker.hpp"

namespace fmdp::frontend::navigation {
namespace {

Lexicon fmdp_lexicon() {
  Lexicon lexicon{keywords_of(Language::fmdp)};
  lexicon.keywords.emplace_back("average");
  for (const language::Builtin& builtin : language::builtins()) {
    if (!builtin.is_for_library) lexicon.builtins.emplace_back(builtin.name);
  }
  return lexicon;
}

Lexicon rddl_lexicon() {
  Lexicon lexicon{keywords_of(Language::rddl), rddl::builtin_spellings()};
  lexicon.keywords.insert(lexicon.keywords.end(), {"non-fluent", "state-fluent", "action-fluent",
                                                   "interm-fluent", "observ-fluent", "object", "pos-inf"});
  return lexicon;
}

}  // namespace

const Declaration* Index::local(std::string_view name, std::uint32_t offset) const {
  const auto named = by_name.find(name);
  if (named == by_name.end()) return nullptr;
  const Declaration* innermost = nullptr;
  for (const std::size_t position : named->second) {
    const Declaration& each = declarations[position];
    if (each.kind != Declaration::Kind::local || !each.is_seen_at(offset)) continue;
    if (innermost == nullptr || each.scope.begin >= innermost->scope.begin) innermost = &each;
  }
  return innermost;
}

Index index_text(std::string_view text, Language language) {
  if (language != Language::fmdp && language != Language::rddl) return {};
  Index found = language == Language::fmdp ? index_fmdp(text) : index_rddl(text);
  for (std::size_t i = 0; i < found.declarations.size(); ++i) {
    if (found.declarations[i].can_be_named()) found.by_name[found.declarations[i].name].push_back(i);
  }
  return found;
}

const Lexicon& lexicon_of(Language language) {
  static const Lexicon ours = fmdp_lexicon();
  static const Lexicon theirs = rddl_lexicon();
  return language == Language::rddl ? theirs : ours;
}

}  // namespace fmdp::frontend::navigation
