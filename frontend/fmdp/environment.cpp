#include "frontend/fmdp/environment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "ir/evaluate.hpp"

namespace fmdp::frontend::language {
namespace {

constexpr double most_searched_entries = 1 << 20;

}  // namespace

Environment::Scope::~Scope() {
  for (auto& frames = environment_.frames_; frames.size() > frames_; frames.pop_back()) {
    frames.back().symbol->in_use = false;
  }
  environment_.locals_.resize(locals_);
  environment_.assumptions_.resize(assumptions_);
}

void Environment::enter(Symbol& symbol, Location used_at) {
  if (symbol.in_use) {
    fail("recursion",
         fmt::format("'{}' is defined in terms of itself; recursion is not allowed", symbol.name), used_at);
  }
  compilation_.require(Limit::call_depth, static_cast<double>(frames_.size()), used_at);
  symbol.in_use = true;
  frames_.push_back({&symbol, used_at, locals_.size()});
}

// Where all the assumptions read too many variables, it keeps those that read no more than the condition.
ir::ExprId Environment::with_assumptions(ir::ExprId condition) {
  std::vector<ir::ExprId> parts{condition};
  for (const auto& [assumed, holds] : assumptions_)
    parts.push_back(holds ? assumed : pool().logical_not(assumed));
  if (ir::table_size(compilation_.builder().draft(), pool().scope(parts)) > most_searched_entries) {
    const ir::Scope own = pool().scope(condition);
    std::erase_if(parts, [&](ir::ExprId part) { return !std::ranges::includes(own, pool().scope(part)); });
  }
  return pool().make(ir::Op::all, std::move(parts));
}

// Takes as many as leave the condition small enough to search.
ir::ExprId Environment::with_requirements(ir::ExprId condition, Requirements::Reach reach, Location where) {
  ir::Scope scope = pool().scope(condition);
  std::vector<ir::ExprId> parts{condition};
  for (const Requirements::Conjunct* required : requirements_.find(scope, reach, compilation_, where)) {
    if (reach != Requirements::Reach::within) {
      ir::Scope wider;
      std::ranges::set_union(scope, required->scope, std::back_inserter(wider));
      if (ir::table_size(compilation_.builder().draft(), wider) > most_searched_entries) continue;
      scope = std::move(wider);
    }
    parts.push_back(required->condition);
  }
  return pool().make(ir::Op::all, std::move(parts));
}

// The nearest requirements are cheap to search, and most often enough.
std::optional<std::string> Environment::example_of(ir::ExprId condition, Location where) {
  using enum Requirements::Reach;
  if (condition == ir::ExprPool::zero) return std::nullopt;
  ++examples_sought_;
  if (requirements_.impossible()) return std::nullopt;
  const ir::ExprId near = with_requirements(with_assumptions(condition), within, where);
  std::optional<std::string> example = search(near, where);
  if (!example) return example;
  const ir::ExprId wider = with_requirements(near, around, where);
  if (wider != near) example = search(wider, where);
  if (!example) return example;
  const ir::ExprId widest = with_requirements(wider, everywhere, where);
  return widest == wider || search(widest, where) ? example : std::nullopt;
}

std::optional<std::string> Environment::search(ir::ExprId condition, Location where) {
  const ir::Model& draft = compilation_.builder().draft();
  const ir::Scope scope = pool().scope(condition);
  const double entries = ir::table_size(draft, scope);
  if (entries > most_searched_entries) return "";
  constexpr double entries_per_step = 32;
  const auto nodes = static_cast<double>(pool().reachable({&condition, 1}).size());
  compilation_.work(where, nodes * (1 + entries / entries_per_step));
  const std::vector<double> table = std::move(ir::tabulate(draft, pool(), {&condition, 1}, scope)[0]);
  std::size_t entry = std::ranges::find(table, 1.0) - table.begin();
  if (entry == table.size()) return std::nullopt;
  std::vector<ir::Setting> settings;
  for (const ir::VarId id : scope) {
    settings.push_back({id, static_cast<ir::Value>(entry % draft.domain(id).size)});
    entry /= draft.domain(id).size;
  }
  return settings.empty() ? " here" : " where " + ir::describe(draft, settings);
}

std::string Environment::spell(const Value& value) const {
  if (!value.known) return "...";
  switch (value.kind) {
    case Value::Kind::boolean: return value.number != 0 ? "true" : "false";
    case Value::Kind::number: return fmt::format("{}", value.number);
    case Value::Kind::member: return value.enumeration->domain.label(static_cast<ir::Value>(value.number));
    case Value::Kind::label: return names_.label(value.number).name;
    case Value::Kind::type: return value.type->describe();
    default: return value.function->name;
  }
}

std::string Environment::spell_indices(std::size_t count) const {
  std::vector<std::string> parts;
  for (const Local& local : std::span(locals_).last(count)) parts.push_back(spell(local.value));
  return parts.empty() ? "" : fmt::format("({})", fmt::join(parts, ","));
}

std::string Environment::spell_locals(std::size_t first, std::size_t end) const {
  std::vector<std::string> parts;
  for (const Local& local : std::span(locals_).subspan(first, end - first)) {
    if (!local.value.known) continue;
    parts.push_back(fmt::format("{} = {}", local.name.empty() ? "index" : local.name, spell(local.value)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

void Environment::fail(std::string code, std::string message, Location where,
                       std::vector<ir::Note> notes) const {
  constexpr std::size_t most_frames_shown = 6;
  std::size_t end = locals_.size();
  for (std::size_t depth = frames_.size(); depth-- > 0; end = frames_[depth].first_local) {
    const Frame& frame = frames_[depth];
    if (depth > 1 && frames_.size() - depth > most_frames_shown) continue;
    if (const std::string values = spell_locals(frame.first_local, end); !values.empty()) {
      notes.push_back({"where " + values, nullptr});
    }
    if (frame.symbol != nullptr && frame.used_at.origin() != frame.symbol->location.origin()) {
      notes.push_back(
          {fmt::format("in '{}', which is used here", frame.symbol->name), frame.used_at.origin()});
    }
  }
  throw ir::Error(ir::Fault::input, {{ir::Severity::error, std::move(code), std::move(message),
                                      where.origin(), std::move(notes)}});
}

}  // namespace fmdp::frontend::language
