#include "solver/regions/successors.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace fmdp::solver {
namespace {

constexpr Slot node_mark = 1U << 31U;
constexpr std::size_t most_alternatives = 64;  // Of the distribution after one choice.

std::vector<ir::ExprId> with_roots(std::vector<ir::ExprId> roots,
                                   const std::vector<DrawReader::Draw>& draws) {
  for (const DrawReader::Draw& draw : draws)
    roots.insert(roots.end(), draw.program->roots.begin(), draw.program->roots.end());
  return roots;
}

std::vector<DrawReader::Draw> region_draws(const LocalProgram& program, const ir::Scope& state,
                                           std::size_t root) {
  std::vector<DrawReader::Draw> draws;
  for (const StepProgram::Draw* needed : program.draws_for(state)) {
    const StepProgram::Draw& draw = *needed;
    draws.push_back({&draw, std::exchange(root, root + draw.roots.size())});
    const auto found = draw.state ? std::ranges::find(state, ir::var_id(*draw.state)) : state.end();
    if (found != state.end()) draws.back().position = found - state.begin();
  }
  const ir::Scope read = program.pool.scope(with_roots({}, draws));
  for (DrawReader::Draw& draw : draws)
    draw.is_read = std::ranges::binary_search(read, draw.program->variable);
  return draws;
}

std::uint64_t hash_with(std::uint64_t hash, std::uint64_t item, double chance) {
  return ir::mix(ir::mix(hash + item + 1) + std::bit_cast<std::uint64_t>(chance));
}

void add_chance(std::vector<DrawReader::Outcome>& outcomes, ir::Value value, double chance) {
  const auto found = std::ranges::find(outcomes, value, &DrawReader::Outcome::value);
  if (found == outcomes.end()) return outcomes.push_back({value, chance});
  found->chance += chance;
}

}  // namespace

ir::Error region_too_large() { return {ir::Fault::limit, "too-wide", "a region of the model is too large"}; }

DrawReader::DrawReader(const ir::Model& model, const LocalProgram& program, const ir::Scope& state,
                       std::vector<ir::ExprId> extras)
    : model(model),
      draws(region_draws(program, state, extras.size())),
      evaluator(program.pool, with_roots(std::move(extras), draws)) {}

std::vector<ir::Value> DrawReader::read(const Draw& draw, std::vector<Outcome>& sure) const {
  const ir::Domain& domain = model.domain(draw.program->variable);
  const auto output = [&](std::size_t i) { return evaluator.output(draw.root + i); };
  std::vector<ir::Value> open;
  const auto note = [&](const ir::Range& number, const ir::Range& chance) {
    if (chance.high <= 0) return;
    const auto low = static_cast<ir::Value>(std::max(number.low - domain.number(0), 0.0));
    const auto high = static_cast<ir::Value>(std::min(number.high - domain.number(0), domain.size - 1.0));
    if (low == high && chance.low > 0) {
      // Only a list can repeat a value.
      draw.program->listed > 0 ? add_chance(sure, low, chance.low) : sure.push_back({low, chance.low});
    }
    for (ir::Value value = low; value <= high && (low < high || chance.low < chance.high); ++value)
      open.push_back(value);
  };
  sure.clear();
  if (draw.program->certain) {
    note(output(0), {1, 1});
  } else if (draw.program->listed > 0) {
    for (std::size_t i = 0; i < draw.program->listed; ++i) note(output(i), output(draw.program->listed + i));
    std::ranges::sort(open);
    open.erase(std::unique(open.begin(), open.end()), open.end());
  } else if (domain.kind == ir::Domain::Kind::boolean) {
    note({0, 0}, {1 - output(0).high, 1 - output(0).low});
    note({1, 1}, output(0));
  } else {
    for (ir::Value value = 0; value < domain.size; ++value)
      note({domain.number(value), domain.number(value)}, output(value));
  }
  return open;
}

Successors::Successors(const ir::Model& model, const ir::Scope& state, double most_arcs,
                       const ir::Budget& budget)
    : most_arcs_(most_arcs),
      packer_(model, state),
      key_(packer_.words() + 1),
      states_(packer_.words(), budget),
      expansions_(key_.size(), budget) {}

void Successors::unpack(std::size_t state, std::vector<ir::Value>& values) const {
  ir::State row;
  packer_.unpack(states_.key(state).data(), row);
  values.insert(values.end(), row.begin(), row.end());
}

void Successors::list(DrawReader& reader, std::vector<Slot>& slots) {
  slots.clear();
  list_from(reader, 0, 0, slots);
}

void Successors::list_from(DrawReader& reader, std::size_t first, std::uint32_t open,
                           std::vector<Slot>& slots) {
  std::vector<DrawReader::Outcome> sure;
  const auto settle = [&](const DrawReader::Draw& draw, const std::vector<DrawReader::Outcome>& outcomes) {
    set(draw.position.value(), outcomes.size() == 1 ? outcomes[0].value : 0);
    return outcomes.size() == 1 ? open : with_spread(open, {*draw.position, outcomes});
  };
  for (std::size_t at = first; at < reader.draws.size(); ++at) {
    const DrawReader::Draw& draw = reader.draws[at];
    const std::vector<ir::Value> unsure = reader.read(draw, sure);
    if (unsure.empty()) {
      if (draw.is_read) return slots.push_back(mix_over(reader, at, sure, open));
      open = settle(draw, sure);
      continue;
    }
    double left = 1;
    for (const DrawReader::Outcome& outcome : sure) left -= outcome.chance;
    for (const ir::Value value : unsure) {
      std::vector<DrawReader::Outcome> outcomes = sure;
      if (left > 0) add_chance(outcomes, value, left);
      if (draw.is_read) {
        slots.push_back(mix_over(reader, at, outcomes, open));
      } else {
        list_from(reader, at + 1, settle(draw, outcomes), slots);
      }
      if (slots.size() > most_alternatives) throw region_too_large();
    }
    return;
  }
  slots.push_back(expand(open));
}

Slot Successors::mix_over(DrawReader& reader, std::size_t at,
                          const std::vector<DrawReader::Outcome>& outcomes, std::uint32_t open) {
  const DrawReader::Draw& draw = reader.draws[at];
  Arcs arcs;
  std::vector<Slot> after;
  for (const auto& [value, chance] : outcomes) {
    const std::size_t mark = reader.evaluator.changes().size();
    const double number = reader.model.domain(draw.program->variable).number(value);
    reader.evaluator.set(draw.program->variable, {number, number});
    reader.evaluator.update();
    if (draw.position) set(*draw.position, value);
    after.clear();
    list_from(reader, at + 1, open, after);
    reader.evaluator.undo(mark);
    // A choice after chance has no place in the graph.
    if (after.size() != 1) throw region_too_large();
    const auto same = std::ranges::find(arcs, after[0], &Arcs::value_type::first);
    same == arcs.end() ? arcs.push_back({after[0], chance}) : void(same->second += chance);
  }
  if (arcs.size() == 1) return arcs[0].first;
  std::uint64_t hash = 0;
  for (const auto& [head, chance] : arcs) hash = hash_with(hash, head, chance);
  for (auto [found, end] = mixtures_by_hash_.equal_range(hash); found != end; ++found) {
    std::size_t arc = graph_.first_arc[found->second - node_mark];
    const auto is_next = [&](const auto& own) {
      return own == std::pair(graph_.heads[arc], graph_.chances[arc]) && ++arc > 0;
    };
    if (graph_.first_arc[found->second - node_mark + 1] - arc == arcs.size() &&
        std::ranges::all_of(arcs, is_next))
      return found->second;
  }
  return mixtures_by_hash_.emplace(hash, add_node(arcs))->second;
}

std::uint32_t Successors::with_spread(std::uint32_t open, Spread spread) {
  std::uint64_t hash = hash_with(open, spread.position << 32U, 0);
  for (const auto& [value, chance] : spread.outcomes) hash = hash_with(hash, value, chance);
  const auto is_same = [](const DrawReader::Outcome& a, const DrawReader::Outcome& b) {
    return a.value == b.value && a.chance == b.chance;
  };
  for (auto [found, end] = lists_by_hash_.equal_range(hash); found != end; ++found) {
    const auto& [last, before] = lists_[found->second];
    if (before == open && last.position == spread.position &&
        std::ranges::equal(last.outcomes, spread.outcomes, is_same))
      return found->second;
  }
  lists_.emplace_back(std::move(spread), open);
  return lists_by_hash_.emplace(hash, lists_.size() - 1)->second;
}

Slot Successors::expand(std::uint32_t open) {
  if (open == 0) return 1 + states_.insert(key_.data()).first;
  key_.back() = open;
  const auto [expansion, is_new] = expansions_.insert(key_.data());
  if (!is_new) return slot_of_expansion_[expansion];
  slot_of_expansion_.push_back(0);
  const auto& [spread, before] = lists_[open];
  Arcs arcs;
  for (const auto& [value, chance] : spread.outcomes) {
    set(spread.position, value);
    arcs.emplace_back(expand(before), chance);
  }
  set(spread.position, 0);
  return slot_of_expansion_[expansion] = add_node(arcs);
}

Slot Successors::add_node(const Arcs& arcs) {
  if (static_cast<double>(graph_.heads.size()) > most_arcs_) throw region_too_large();
  for (const auto& [head, chance] : arcs) {
    graph_.heads.push_back(head);
    graph_.chances.push_back(chance);
  }
  graph_.first_arc.push_back(graph_.heads.size());
  return node_mark + graph_.size() - 1;
}

Slot Successors::settled(Slot slot) const {
  return slot < node_mark ? slot : slot - node_mark + 1 + states_.size();
}

ChanceGraph Successors::take_graph() {
  for (Slot& head : graph_.heads) head = settled(head);
  return std::move(graph_);
}

}  // namespace fmdp::solver
