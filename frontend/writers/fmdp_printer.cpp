#include "frontend/writers/fmdp_printer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace fmdp::frontend::writers {
namespace {

using ir::ExprId;
using ir::Op;

bool is_plain_fmdp_word(std::string_view name) {
  constexpr std::string_view keywords =
      " _ action and basis case concurrency const control cost def default discount else false for horizon "
      "if import in initial not of or otherwise param random relation require reward state terminal then "
      "true type weight ";
  const auto plain = [](unsigned char c) { return c < 0x80 && (std::isalnum(c) != 0 || c == '_'); };
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
         std::ranges::all_of(name, plain) &&
         keywords.find(fmt::format(" {} ", name)) == std::string_view::npos;
}

[[noreturn]] void refuse_in_fmdp(std::string_view what) {
  throw ir::Error(ir::Fault::unsupported, "cannot-export",
                  fmt::format("the .fmdp language cannot express {}", what));
}

}  // namespace

std::string fmdp_name(std::string_view name) {
  if (is_plain_fmdp_word(name)) return std::string(name);
  std::string quoted = "`";
  for (const char c : ir::printable(std::string(name))) quoted.append(c == '`' ? 2 : 1, c == '\n' ? ' ' : c);
  return quoted + (name.empty() ? " `" : "`");
}

FmdpPrinter::FmdpPrinter(const ir::Model& model, Pace& pace) : model_(model), pool_(model.pool), pace_(pace) {
  std::map<std::vector<std::string>, Wanted> seen;
  for (const ir::Variable& variable : model.variables) {
    const ir::Domain& domain = variable.domain;
    wanted_.push_back(domain.kind == ir::Domain::Kind::boolean ? Wanted::condition : Wanted::number);
    if (domain.kind != ir::Domain::Kind::enumeration) continue;
    pace_.step();
    const auto next = static_cast<Wanted>(static_cast<std::size_t>(Wanted::first_enumeration) + seen.size());
    const auto [entry, is_new] = seen.try_emplace(*domain.labels, next);
    wanted_.back() = entry->second;
    if (!is_new) continue;
    enumerations_.push_back({{}, domain});
    taken_.insert(domain.labels->begin(), domain.labels->end());
  }
  // Nothing may hide the clock, whose own name is the language's.
  if (model.has_clock && !taken_.insert("steps_left").second)
    refuse_in_fmdp("a clock beside a value named steps_left");
  for (const ir::Variable& variable : model.variables) {
    pace_.step();
    if (model.has_clock && ir::var_id(names_.size()) == model.clock()) {
      names_.emplace_back("steps_left");
      continue;
    }
    const bool is_next = variable.role == ir::Role::next;
    names_.push_back(is_next ? name(model.current(ir::var_id(names_.size()))) + "'" : unique(variable.name));
  }
  for (std::size_t i = 0; i < enumerations_.size(); ++i)
    enumerations_[i].name = unique(fmt::format("Type{}", i + 1));
}

std::string FmdpPrinter::unique(std::string name) {
  while (!taken_.insert(name).second) name += '_';
  return fmdp_name(name);
}

const FmdpPrinter::Enumeration& FmdpPrinter::enumeration(Wanted wanted) const {
  return enumerations_[static_cast<std::size_t>(wanted) -
                       static_cast<std::size_t>(Wanted::first_enumeration)];
}

std::string FmdpPrinter::type(ir::VarId id) const {
  const ir::Domain& domain = model_.domain(id);
  if (wanted_by(id) == Wanted::number)
    return fmt::format("{}..{}", domain.label(0), domain.label(domain.size - 1));
  return wanted_by(id) == Wanted::condition ? "bool" : enumeration(wanted_by(id)).name;
}

std::string FmdpPrinter::type_declarations() const {
  std::string text;
  for (const auto& [name, domain] : enumerations_) {
    std::vector<std::string> labels;
    for (const std::string& label : *domain.labels) labels.push_back(fmdp_name(label));
    text += fmt::format("type {} = {{{}}};\n", name, fmt::join(labels, ", "));
  }
  return text;
}

std::string FmdpPrinter::constant(double number, Wanted wanted) const {
  if (!std::isfinite(number)) refuse_in_fmdp(fmt::format("the number {}", number));
  if (wanted == Wanted::number) return fmt::format("{}", number);
  if (wanted == Wanted::condition) return number != 0 ? "true" : "false";
  const ir::Domain& domain = enumeration(wanted).domain;
  return fmdp_name(
      domain.label(static_cast<ir::Value>(std::clamp(std::round(number), 0.0, domain.size - 1.0))));
}

// Whether it can be written in that type without a conversion.
bool FmdpPrinter::takes_type(ExprId id, Wanted wanted) const {
  const Op op = pool_.op(id);
  if (op == Op::constant || op >= Op::choose) return true;
  if (op == Op::variable) {
    const Wanted own = wanted_by(pool_.variable_of(id));
    return own == wanted || (own == Wanted::condition && wanted == Wanted::number);
  }
  return wanted == Wanted::number || (wanted == Wanted::condition && ir::yields_condition(op));
}

std::string FmdpPrinter::operand(ExprId id, Wanted wanted, Level level) {
  Phrase own;
  const Phrase* found = &own;
  if (!takes_type(id, wanted)) {
    own = converted(id, wanted);
  } else if (pool_.op(id) <= Op::variable) {
    own.text = pool_.is_constant(id) ? constant(pool_.value(id), wanted) : name(pool_.variable_of(id));
  } else {
    // Only choices and distributions read differently from one type to another.
    Phrase& stored =
        phrases_[{id, static_cast<std::uint32_t>(pool_.op(id) >= Op::choose ? wanted : Wanted::number)}];
    ++stored.uses;
    found = &stored;
  }
  deepest_operand_ = std::max(deepest_operand_, found->depth);
  pace_.step();
  return found->level < level ? fmt::format("({})", found->text) : found->text;
}

FmdpPrinter::Phrase FmdpPrinter::converted(ExprId id, Wanted wanted) {
  if (wanted == Wanted::number) return {fmt::format("ord({})", name(pool_.variable_of(id)))};
  if (wanted == Wanted::condition)
    return {operand(id, Wanted::number, Level::sum) + " != 0", Level::comparison};
  const Enumeration& target = enumeration(wanted);
  const ir::Range range = pool_.range(id);
  std::string position = text(id, Wanted::number);
  if (!range.integral || range.low < 0 || range.high >= target.domain.size) {
    position = fmt::format("clamp(round({}), 0, {})", position, target.domain.size - 1);
  }
  return {fmt::format("nth({}, {})", target.name, position)};
}

std::string FmdpPrinter::joined(std::span<const ExprId> parts, const char* separator, Wanted wanted,
                                Level level) {
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i)
    result.append(i > 0 ? separator : "").append(operand(parts[i], wanted, level));
  return result;
}

FmdpPrinter::Phrase FmdpPrinter::comparison(ExprId id, const char* sign) {
  const std::span<const ExprId> sides = pool_.operands(id);
  Wanted wanted = Wanted::number;
  if (pool_.op(id) == Op::equal && pool_.op(sides[0]) == Op::variable && pool_.is_constant(sides[1])) {
    const ir::VarId variable = pool_.variable_of(sides[0]);
    const ir::Range value = pool_.range(sides[1]);
    if (value.integral && value.low >= 0 && value.low < model_.domain(variable).size)
      wanted = wanted_by(variable);
  }
  return {joined(sides, sign, wanted, Level::sum), Level::comparison};
}

// With its constant factor first, times `scale`.
FmdpPrinter::Phrase FmdpPrinter::product(ExprId id, double scale) {
  std::vector<ExprId> factors;
  for (const ExprId factor : pool_.operands(id)) {
    if (pool_.is_constant(factor)) {
      scale *= pool_.value(factor);
    } else {
      factors.push_back(factor);
    }
  }
  const std::string rest = joined(factors, " * ", Wanted::number, Level::atom);
  if (factors.empty()) return {constant(scale, Wanted::number)};
  return {scale == 1 ? rest : fmt::format("{} * {}", constant(scale, Wanted::number), rest), Level::product};
}

FmdpPrinter::Phrase FmdpPrinter::sum(ExprId id) {
  const auto is_negative = [&](ExprId part) { return pool_.is_constant(part) && pool_.value(part) < 0; };
  std::string result = operand(pool_.operands(id).front(), Wanted::number, Level::product);
  for (const ExprId term : pool_.operands(id).subspan(1)) {
    const std::span<const ExprId> factors = pool_.operands(term);
    if (is_negative(term)) {
      result.append(" - ").append(constant(-pool_.value(term), Wanted::number));
    } else if (pool_.op(term) == Op::multiply && factors.size() == 2 &&
               std::ranges::any_of(factors, is_negative)) {
      result.append(" - ").append(product(term, -1).text);
    } else {
      result.append(" + ").append(operand(term, Wanted::number, Level::product));
    }
  }
  return {result, Level::sum};
}

FmdpPrinter::Phrase FmdpPrinter::distribution(ExprId id, Wanted wanted) {
  const std::span<const ExprId> parts = pool_.operands(id);
  if (pool_.op(id) == Op::bernoulli) {
    const std::string chance = text(parts[0], Wanted::number);
    if (wanted < Wanted::first_enumeration) return {fmt::format("bernoulli({})", chance)};
    return {fmt::format("discrete({}: {}, {}: otherwise)", constant(1, wanted), chance, constant(0, wanted))};
  }
  std::vector<std::string> outcomes;
  for (std::size_t i = 0; i < parts.size(); i += 2) {
    outcomes.push_back(fmt::format("{}: {}", operand(parts[i], wanted, Level::disjunction),
                                   text(parts[i + 1], Wanted::number)));
  }
  return {fmt::format("discrete({})", fmt::join(outcomes, ", "))};
}

FmdpPrinter::Phrase FmdpPrinter::phrase(ExprId id, Wanted wanted) {
  const std::span<const ExprId> parts = pool_.operands(id);
  const auto function = [&](std::string_view called) {
    return Phrase{fmt::format("{}({})", called, joined(parts, ", ", Wanted::number, Level::conditional))};
  };
  switch (const Op op = pool_.op(id)) {
    case Op::add: return sum(id);
    case Op::multiply: return product(id, 1);
    case Op::minimum: return function("min");
    case Op::maximum: return function("max");
    case Op::power: return function("pow");
    case Op::all: return {joined(parts, " and ", Wanted::condition, Level::negation), Level::conjunction};
    case Op::any: return {joined(parts, " or ", Wanted::condition, Level::conjunction), Level::disjunction};
    case Op::divide:
    case Op::modulo:
      if (parts[1] == ir::ExprPool::zero) refuse_in_fmdp("a division by zero");
      return {joined(parts, op == Op::divide ? " / " : " % ", Wanted::number, Level::atom), Level::product};
    case Op::equal: return comparison(id, " == ");
    case Op::less: return comparison(id, " < ");
    case Op::less_equal: return comparison(id, " <= ");
    case Op::logical_not:
      if (pool_.op(parts[0]) == Op::equal) return comparison(parts[0], " != ");
      return {fmt::format("not {}", operand(parts[0], Wanted::condition, Level::atom)), Level::negation};
    case Op::choose:
      return {fmt::format("if {} then {} else {}", operand(parts[0], Wanted::condition, Level::disjunction),
                          operand(parts[1], wanted, Level::disjunction), text(parts[2], wanted)),
              Level::conditional};
    case Op::bernoulli:
    case Op::discrete: return distribution(id, wanted);
    default: return function(ir::name(op));
  }
}

std::string FmdpPrinter::define_shared() {
  constexpr std::size_t longest_repeated = 48;
  constexpr int deepest = 24;
  for (auto entry = phrases_.end(); entry != phrases_.begin();) {
    --entry;
    phrase(entry->first.first, static_cast<Wanted>(entry->first.second));
  }
  std::string definitions;
  std::size_t count = 0;
  for (auto& [key, stored] : phrases_) {
    const bool shared = stored.uses > 1;
    deepest_operand_ = 0;
    stored = phrase(key.first, static_cast<Wanted>(key.second));
    stored.depth = deepest_operand_ + 1;
    if (stored.depth < deepest && !(shared && stored.text.size() > longest_repeated)) continue;
    const std::string called = unique(fmt::format("e{}", ++count));
    definitions += fmt::format("def {} = {};\n", called, stored.text);
    stored = {called};
  }
  return definitions;
}

}  // namespace fmdp::frontend::writers
