// The names that one file declares and uses, and the scopes of its local ones.
//
// An editor asks about text that is half written, of which the parsers keep nothing. So the index is read
// from the lexers' tokens alone. It never fails, and a slip costs no more than the statement that holds it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "frontend/compile.hpp"

namespace fmdp::frontend::navigation {

// Offsets in the text. A cursor just past the end still touches it.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  bool touches(std::uint32_t offset) const { return begin <= offset && offset <= end; }
  std::string_view of(std::string_view text) const { return text.substr(begin, end - begin); }
};

struct Declaration {
  enum class Kind : std::uint8_t {
    local,  // A parameter, a loop's variable or a `let`.
    type,
    label,  // An enumeration's value, or an object.
    constant,
    state,
    action,
    intermediate,
    observation,
    function,
    procedure,  // A `def` of statements.
    domain,
    non_fluents,
    // Only an outline shows the rest.
    instance,
    policy,
    section,  // A measure, a `default` block, a CPF or a reward.
  };

  Kind kind = Kind::local;
  std::string_view name;  // Without backquotes or `@`.
  Span where;             // Of the name as written.
  Span whole;
  Span head;  // What says most about it: the whole, without any block.
  std::size_t arity = 0;
  std::optional<std::size_t> parent;  // The declaration that holds it.

  // A local is seen in its scope, except for the gap: the generators up to its own in `sum(e for m in T)`.
  Span scope;
  Span gap;
  std::optional<std::size_t> position;  // Among the parameters of its parent.

  bool can_be_named() const { return kind < Kind::instance; }
  bool is_seen_at(std::uint32_t offset) const {
    return scope.touches(offset) && !(gap.begin <= offset && offset < gap.end);
  }
};

struct Use {
  enum class Role : std::uint8_t {
    bare,
    call,       // Arguments follow.
    aggregate,  // With generators, so it is built in.
    type,
    label,
    domain,
    non_fluents,
  };

  std::string_view name;
  Span where;
  Role role = Role::bare;
};

struct Import {
  std::string_view target;  // A path, or the name after `std.`.
  Span where;
  Span statement;
  bool is_library = false;
};

// It holds views into the text.
struct Index {
  std::vector<Declaration> declarations;  // Each after its parent.
  std::vector<Use> uses;
  std::vector<Import> imports;
  std::vector<Span> prose;  // Comments and strings, up to the last offset at which typing adds to them.
  std::unordered_map<std::string_view, std::vector<std::size_t>> by_name;  // Positions in `declarations`.

  // The innermost local of this name, or null.
  const Declaration* local(std::string_view name, std::uint32_t offset) const;
};

// `text` is a Source's. Other languages than .fmdp and RDDL have an empty index.
Index index_text(std::string_view text, Language language);

// What a language has without any declaration.
struct Lexicon {
  std::vector<std::string> keywords;
  std::vector<std::string> builtins;
  std::vector<std::string> types{"bool", "int", "real"};
};
const Lexicon& lexicon_of(Language language);

}  // namespace fmdp::frontend::navigation
