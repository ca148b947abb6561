#include "frontend/rddl/sparsity.hpp"

#include <algorithm>

namespace fmdp::frontend::rddl {
namespace {

std::optional<ir::Value> known_value(const Formula& formula, std::span<const ir::Value> bound) {
  if (formula.kind == Formula::Kind::constant) return static_cast<ir::Value>(formula.number);
  if (formula.kind == Formula::Kind::variable && formula.index < bound.size()) return bound[formula.index];
  return std::nullopt;
}

bool is_slot(const Formula* formula, std::size_t slot) {
  return formula->kind == Formula::Kind::variable && formula->index == slot;
}

void sort_candidates(std::vector<ir::Value>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace

std::optional<double> neutral_of(ir::Op op) {
  if (op == ir::Op::add || op == ir::Op::any) return 0;
  if (op == ir::Op::multiply || op == ir::Op::all) return 1;
  return std::nullopt;
}

Sparsity::Candidates Sparsity::differs(const Formula& formula, double neutral,
                                       std::span<const ir::Value> bound) {
  compilation_.work(formula.where);
  compilation_.check_stack(formula.where);
  if (!std::ranges::binary_search(formula.free_slots, bound.size())) return std::nullopt;
  const std::vector<const Formula*>& operands = formula.operands;
  switch (formula.kind) {
    case Formula::Kind::operation: return in_operation(formula, neutral, bound);
    case Formula::Kind::aggregate:
      return neutral_of(formula.op) == neutral ? differs(*operands[0], neutral, bound) : std::nullopt;
    case Formula::Kind::conditional:
      if (operands.size() != 3 || operands[2]->kind != Formula::Kind::constant ||
          operands[2]->number != neutral)
        break;
      return differs(*operands[0], 0, bound);
    case Formula::Kind::fluent:
      if (fluents_[formula.index].kind != Fluent::Kind::constant ||
          fluents_[formula.index].default_value != neutral)
        break;
      return in_table(formula, bound);
    default: break;
  }
  return std::nullopt;
}

Sparsity::Candidates Sparsity::in_operation(const Formula& formula, double neutral,
                                            std::span<const ir::Value> bound) {
  const std::vector<const Formula*>& operands = formula.operands;
  if (formula.op == ir::Op::logical_not) return differs(*operands[0], 1 - neutral, bound);
  if (formula.op == ir::Op::equal && neutral == 0) {
    for (const std::size_t side : {0, 1}) {
      if (!is_slot(operands[side], bound.size())) continue;
      if (const std::optional<ir::Value> other = known_value(*operands[1 - side], bound))
        return std::vector{*other};
    }
  }
  if (neutral_of(formula.op) == neutral) {  // Some operand must differ.
    std::vector<ir::Value> all;
    for (const Formula* operand : operands) {
      const Candidates some = differs(*operand, neutral, bound);
      if (!some) return std::nullopt;
      all.insert(all.end(), some->begin(), some->end());
    }
    sort_candidates(all);
    return all;
  }
  if (!neutral_of(formula.op) || formula.op == ir::Op::add) return std::nullopt;
  Candidates fewest;  // Every operand must differ.
  for (const Formula* operand : operands) {
    Candidates some = differs(*operand, neutral, bound);
    if (some && (!fewest || some->size() < fewest->size())) fewest = std::move(some);
  }
  return fewest;
}

Sparsity::Candidates Sparsity::in_table(const Formula& formula, std::span<const ir::Value> bound) {
  const std::vector<const Formula*>& arguments = formula.operands;
  const auto sought =
      std::ranges::find_if(arguments, [&](const Formula* each) { return is_slot(each, bound.size()); });
  if (sought == arguments.end()) return std::nullopt;
  const Fluent& fluent = fluents_[formula.index];
  const auto key = [&](const auto& value_at) {
    GroundIndex sum = 0;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (const std::optional<ir::Value> known = known_value(*arguments[i], bound))
        sum += fluent.strides[i] * value_at(i, *known);
    }
    return sum;
  };
  const auto [entry, fresh] = indexes_.try_emplace({&formula, bound.size()});
  Index& index = entry->second;
  if (fresh) {
    compilation_.work(formula.where, static_cast<double>(fluent.given.size()));
    for (const auto& given : fluent.given) {
      if (given.second == fluent.default_value) continue;
      index[key([&](std::size_t i, ir::Value /*known*/) { return fluent.argument(given.first, i); })]
          .push_back(fluent.argument(given.first, sought - arguments.begin()));
    }
    for (auto& bucket : index) sort_candidates(bucket.second);
  }
  const auto found = index.find(key([](std::size_t /*i*/, ir::Value known) { return known; }));
  return found == index.end() ? std::vector<ir::Value>() : found->second;
}

}  // namespace fmdp::frontend::rddl
