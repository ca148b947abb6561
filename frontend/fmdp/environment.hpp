// Where grounding is: the local values, the definitions in use, and what enclosing conditions let it assume.
// Errors carry the first two as notes, so they name the ground instance that failed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/fmdp/names.hpp"
#include "frontend/fmdp/requirements.hpp"

namespace fmdp::frontend::language {

class Environment {
 public:
  Environment(Compilation& compilation, const Names& names) : compilation_(compilation), names_(names) {}

  Compilation& compilation() const { return compilation_; }
  ir::ExprPool& pool() const { return compilation_.pool(); }
  const Names& names() const { return names_; }

  // Undoes, when it ends, every `bind`, `enter` and `assume` since it began.
  class Scope {
   public:
    explicit Scope(Environment& environment)
        : environment_(environment),
          locals_(environment.locals_.size()),
          frames_(environment.frames_.size()),
          assumptions_(environment.assumptions_.size()) {}
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Environment& environment_;
    std::size_t locals_;
    std::size_t frames_;
    std::size_t assumptions_;
  };

  void bind(std::string_view name, const Value& value) { locals_.push_back({name, value}); }
  Value local(int slot) const { return locals_[frames_.back().first_local + slot].value; }
  // "(3,good)": the last so many, as a ground name has them. Nothing for none.
  std::string spell_indices(std::size_t count) const;
  // Starts on a definition, with no locals. Refuses recursion.
  void enter(Symbol& symbol, Location used_at);
  void assume(ir::ExprId condition, bool holds = true) { assumptions_.push_back({condition, holds}); }
  // These are assumed too, and outlast every Scope.
  Requirements& requirements() { return requirements_; }

  // Nothing if `condition` never holds under the assumptions. Otherwise the values at which it does, such as
  // " where x = 3", or no text if they are too many to search.
  std::optional<std::string> example_of(ir::ExprId condition, Location where);
  std::size_t examples_sought() const { return examples_sought_; }

  // Throws an ir::Error, which no one has recorded yet.
  [[noreturn]] void fail(std::string code, std::string message, Location where,
                         std::vector<ir::Note> notes = {}) const;
  // "3", "true" or "good".
  std::string spell(const Value& value) const;

 private:
  struct Local {
    std::string_view name;
    Value value;
  };
  struct Frame {
    Symbol* symbol = nullptr;
    Location used_at;
    std::size_t first_local = 0;
  };
  struct Assumption {
    ir::ExprId condition{};
    bool holds = true;
  };

  std::string spell_locals(std::size_t first, std::size_t end) const;
  ir::ExprId with_assumptions(ir::ExprId condition);
  ir::ExprId with_requirements(ir::ExprId condition, Requirements::Reach reach, Location where);
  std::optional<std::string> search(ir::ExprId condition, Location where);

  Compilation& compilation_;
  const Names& names_;
  std::vector<Local> locals_;
  std::vector<Frame> frames_{1};
  std::vector<Assumption> assumptions_;
  Requirements requirements_;
  std::size_t examples_sought_ = 0;
};

}  // namespace fmdp::frontend::language
