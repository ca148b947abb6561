// RDDL as it was written, with its operators grouped and no name yet resolved.
#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "frontend/common/source.hpp"

namespace fmdp::frontend::rddl {

struct Word {
  std::string_view text;
  Location where;
};

struct Expr {
  enum class Kind {
    number,
    truth,
    variable,
    object,       // `@high` or `$c1`.
    call,         // A fluent, a distribution or a bare object.
    function,     // `min[a, b]`.
    default_of,   // `f.default`.
    unary,        // `word` is the operator.
    chain,        // `words` are the operators between the operands, all of one precedence.
    aggregate,    // `words` are variable, type, variable, type, ...
    conditional,  // Test, result, test, result, ..., and the last `else`.
    selection,    // The subject, then key, result, ..., and the default if there is one.
    discrete,     // `words` are the type and the values, and the operands their probabilities.
    otherwise,    // The probability that the others leave.
  };

  Kind kind = Kind::number;
  Word word;
  bool primed = false;
  std::vector<Word> words;
  std::vector<Expr> operands;
};

struct Literal {
  enum class Kind { number, truth, object };

  Kind kind = Kind::truth;
  Word word;
  double number = 0;
};

struct TypeDefinition {
  Word name;
  std::optional<Word> parent;  // Nothing for an enumeration.
  std::vector<Word> labels;
  bool is_range = false;  // `{@1 .. @9}`
};

struct ObjectList {
  Word type;
  std::vector<Word> objects;
};

struct Declaration {
  Word name;
  std::vector<Word> parameters;
  Word kind;
  Word type;
  std::optional<Literal> default_value;
};

struct Cpf {
  Word name;
  bool primed = false;
  std::vector<Word> variables;
  Expr body;
};

struct Assignment {
  Word name;
  std::vector<Word> arguments;
  Literal value;
};

struct Statement {
  Location where;
  Expr expr;
};

// A domain, a non-fluents block or an instance.
struct Block {
  std::string_view kind;
  Word name;
  std::string_view text;

  std::map<std::string_view, Word> references;                    // `domain = ...;`
  std::map<std::string_view, Statement> settings;                 // `horizon = ...;`
  std::map<std::string_view, std::vector<Statement>> conditions;  // By section.
  std::vector<TypeDefinition> types;
  std::vector<ObjectList> objects;
  std::vector<Declaration> declarations;
  std::vector<Cpf> cpfs;
  std::vector<Assignment> non_fluents;
  std::vector<Assignment> initial_state;
};

}  // namespace fmdp::frontend::rddl
