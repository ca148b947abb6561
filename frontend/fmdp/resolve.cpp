#include "frontend/fmdp/resolve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "frontend/fmdp/builtins.hpp"
#include "frontend/fmdp/modules.hpp"

namespace fmdp::frontend::language {
namespace {

class Resolver {
 public:
  Resolver(const Names& names, Compilation& compilation, bool in_library)
      : names_(names),
        compilation_(compilation),
        diagnostics_(compilation.diagnostics()),
        in_library_(in_library) {}

  void visit(Statement& statement) {
    const std::size_t outer = locals_.size();
    visit_type(statement.type);
    if (statement.kind == Statement::Kind::loop) {
      visit_generators(statement.parameters);
    } else {
      visit_parameters(statement.parameters);
    }
    if (statement.kind == Statement::Kind::relation) locals_.resize(outer);  // Its tuples are constants.
    visit(statement.target);
    for (Expr& value : statement.values) visit(value);
    const std::size_t outer_block = std::exchange(block_start_, locals_.size());
    for (Statement& inner : statement.body) {
      if (inner.is_import() || inner.is_declaration()) {
        diagnostics_.error("misplaced-statement",
                           "imports and declarations stand outside all blocks; to declare many, give indices",
                           inner.location);
      } else {
        visit(inner);
      }
    }
    block_start_ = outer_block;
    locals_.resize(outer);
    if (statement.kind == Statement::Kind::let) bind(statement.name, statement.location, block_start_);
  }

  bool has_met_clock() const { return has_met_clock_; }

 private:
  void visit_parameters(std::vector<Binding>& parameters) {
    for (Binding& parameter : parameters) visit_type(parameter.type);
    const std::size_t first = locals_.size();
    for (const Binding& parameter : parameters) bind(parameter.name, parameter.location, first);
  }

  void visit_generators(std::vector<Binding>& generators) {
    const std::size_t first = locals_.size();
    for (Binding& generator : generators) {
      visit_type(generator.type);
      bind(generator.name, generator.location, first);
      visit(generator.filter);
    }
  }

  void bind(std::string_view name, Location where, std::size_t first_sibling) {
    if (!name.empty() && std::find(locals_.begin() + first_sibling, locals_.end(), name) != locals_.end()) {
      diagnostics_.error("duplicate-name", fmt::format("'{}' is declared twice", name), where);
    }
    locals_.push_back(name);
    compilation_.require(Limit::nesting_depth, static_cast<double>(locals_.size()), where);
  }

  bool find_local(Expr& use) const {
    const auto local = std::find(locals_.rbegin(), locals_.rend(), use.name);
    if (local == locals_.rend() || !use.generators.empty()) return false;
    use.slot = static_cast<int>(locals_.rend() - local) - 1;
    return true;
  }

  void visit_type(Expr& type) {
    if (type.symbol != nullptr) return;
    if (type.kind != Expr::Kind::name || type.called) return visit(type);
    if (find_local(type)) return;
    type.symbol = names_.find_type(type.name, in_library_);
    if (type.symbol == nullptr) type.symbol = names_.find(type, in_library_);
    if (type.symbol == nullptr) report_unknown(type, "type", names_.spellings(true));
  }

  void visit(Expr& expr) {
    if (expr.kind == Expr::Kind::name && !find_local(expr)) find_global(expr);
    const std::size_t outer = locals_.size();
    visit_generators(expr.generators);
    for (Expr& operand : expr.operands) visit(operand);
    locals_.resize(outer);
  }

  void find_global(Expr& use) {
    use.symbol = names_.find(use, in_library_);
    if (use.symbol == nullptr) {
      std::vector<std::string> candidates(locals_.rbegin(), locals_.rend());
      candidates.insert(candidates.end(), {"true", "false", "otherwise"});
      std::ranges::move(names_.spellings(false), std::back_inserter(candidates));
      return report_unknown(use, "name", candidates);
    }
    has_met_clock_ = has_met_clock_ || names_builtin(use, "steps_left") || names_builtin(use, "steps_done");
    // Without brackets, a function may be on its way to a parameter.
    if (!use.called && use.symbol->kind != Symbol::Kind::builtin) return;
    if (std::string complaint = arity_complaint(*use.symbol, use); !complaint.empty()) {
      diagnostics_.error("wrong-arguments", std::move(complaint), use.location);
    }
  }

  void report_unknown(const Expr& use, std::string_view what, const std::vector<std::string>& candidates) {
    const std::string module = library_defining(use.name);
    const std::string advice = module.empty() ? did_you_mean(use.name, candidates)
                                              : fmt::format("; it comes with 'import {};'", module);
    diagnostics_.error("unknown-name", fmt::format("unknown {} '{}'{}", what, use.name, advice),
                       use.location);
  }

  const Names& names_;
  Compilation& compilation_;
  Diagnostics& diagnostics_;
  bool in_library_;
  std::vector<std::string_view> locals_;
  std::size_t block_start_ = 0;  // The first of them that the block in hand has made.
  bool has_met_clock_ = false;
};

}  // namespace

void resolve(Module& module, const Names& names, Compilation& compilation) {
  Resolver resolver(names, compilation, module.is_library);
  for (Statement& statement : module.statements) resolver.visit(statement);
  module.reads_clock = resolver.has_met_clock();
}

std::string arity_complaint(const Symbol& symbol, const Expr& use) {
  const int wanted = symbol.builtin != nullptr ? symbol.builtin->arity : static_cast<int>(symbol.arity);
  if (wanted == Builtin::any_number) {
    return use.operands.empty() ? fmt::format("'{}' needs at least one argument", symbol.name) : "";
  }
  if (!use.generators.empty())
    return fmt::format("'{}' cannot take 'for'; 'sum' and its like can", symbol.name);
  if (std::ssize(use.operands) == wanted) return {};
  return fmt::format("'{}' takes {} argument{}, but is given {}", symbol.name, wanted, wanted == 1 ? "" : "s",
                     use.operands.size());
}

}  // namespace fmdp::frontend::language
