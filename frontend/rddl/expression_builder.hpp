// Groups the parser's flat lists of operands and operators by RDDL's precedence, and warns where that
// grouping probably surprises the author.
#pragma once

#include <RddlParser.h>

#include "frontend/common/parse.hpp"
#include "frontend/rddl/syntax.hpp"

namespace fmdp::frontend::rddl {

using Grammar = rddl_grammar::RddlParser;

// The last token of a name or an object, which leaves out a `$`.
inline Word word_of(const ParseDriver& parse, const antlr4::ParserRuleContext* rule) {
  return {parse.text(rule->stop), parse.location(rule)};
}

inline Word word_of(const ParseDriver& parse, const antlr4::Token* token) {
  return {parse.text(token), parse.location(token)};
}

Expr build_expression(Compilation& compilation, const ParseDriver& parse, Grammar::ExpressionContext* tree);

}  // namespace fmdp::frontend::rddl
