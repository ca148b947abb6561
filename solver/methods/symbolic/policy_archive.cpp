#include "solver/methods/symbolic/policy_archive.hpp"

#include <cmath>
#include <utility>

namespace fmdp::solver {
namespace {

constexpr std::size_t most_value_nodes = 500'000;  // Some 10 MB of a file.

std::vector<std::uint32_t> state_sizes(const ir::Model& model) {
  std::vector<std::uint32_t> sizes(model.state_count);
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = model.variables[i].domain.size;
  return sizes;
}

// `leaf_number(x)` is asked once for each leaf.
template <class LeafNumber>
StateDiagrams write_out(const dd::Store& store, std::span<const dd::Node> roots,
                        const LeafNumber& leaf_number) {
  constexpr std::uint32_t unwritten = UINT32_MAX;
  StateDiagrams diagrams;
  std::vector<std::uint32_t> edges(store.extent(), unwritten);
  const auto edge = [&](dd::Node node) -> std::uint32_t& { return edges[dd::index(node)]; };
  for (const dd::Node root : roots) {
    for (std::vector<dd::Node> open{root}; !open.empty();) {
      const dd::Node node = open.back();
      if (edge(node) == unwritten && store.is_leaf(node)) edge(node) = 2 * leaf_number(store.value(node)) + 1;
      const std::uint32_t size = edge(node) == unwritten ? store.size_of(store.level(node)) : 0;
      for (std::uint32_t value = 0; value < size; ++value) {
        if (edge(store.child(node, value)) == unwritten) open.push_back(store.child(node, value));
      }
      if (open.back() != node) continue;
      open.pop_back();
      if (size == 0) continue;
      edge(node) = 2 * diagrams.nodes.size();
      diagrams.nodes.push_back(store.level(node));
      for (std::uint32_t value = 0; value < size; ++value)
        diagrams.nodes.push_back(edge(store.child(node, value)));
    }
    diagrams.roots.push_back(edge(root));
  }
  return diagrams;
}

// A member of a group that holds in no solved state does as none does, so that it needs no test.
dd::Node without_idle_members(DiagramModel& model, dd::Node choices, dd::Node solved) {
  for (dd::Level level = 0; level < model.levels.size(); ++level) {
    if (!model.levels[level].is_group()) continue;
    const dd::Node is_used = model.store.build(level, [&](std::uint32_t value) {
      return dd::cofactor(model.store, solved, level, value) == dd::never ? dd::never : dd::always;
    });
    choices = dd::mix(model.store, is_used, choices, dd::cofactor(model.store, choices, level, 0));
  }
  return choices;
}

}  // namespace

PolicyArchive::PolicyArchive(const ir::Model& model, const ir::Budget& budget)
    : model_(model), store_(state_sizes(model), budget.bytes_left() / 4, ir::Budget()) {}

double PolicyArchive::leaf_for(const ir::Action& action) {
  const auto [entry, is_new] = leaves_.try_emplace(action, actions_.size());
  if (is_new) actions_.push_back(action);
  return entry->second;
}

dd::Node PolicyArchive::first_choices(DiagramModel& model, dd::Node best) {
  dd::Store& store = model.store;
  // Partial actions are numbered apart, so that the policy lists only those that it takes.
  std::vector<ir::Action> partial(1);
  dd::Node chosen =
      dd::mix(store, dd::maximise_over(store, best, model.action_levels), dd::zero, dd::minus_infinity);
  for (std::span<const dd::Level> rest = model.action_levels; !rest.empty(); rest = rest.subspan(1)) {
    const std::vector<ir::Action>& options = model.levels[rest[0]].options;
    dd::Node option = dd::zero, remaining = dd::never;
    for (auto value = static_cast<std::uint32_t>(options.size()); value-- > 0;) {
      const dd::Node part = dd::cofactor(store, best, rest[0], value);
      const dd::Node is_open = dd::maximise_over(store, part, rest.subspan(1));
      option = dd::mix(store, is_open, store.leaf(value), option);
      if (rest.size() > 1) remaining = dd::mix(store, is_open, part, remaining);
    }
    best = remaining;
    std::map<std::pair<double, double>, double> longer;
    chosen = dd::combine(store, chosen, option, [&](double before, double value) {
      if (before < 0 || options[static_cast<std::size_t>(value)].empty()) return before;
      const auto [entry, is_new] = longer.try_emplace({before, value}, partial.size());
      if (!is_new) return entry->second;
      ir::Action action = partial[static_cast<std::size_t>(before)];
      for (const ir::Setting& setting : options[static_cast<std::size_t>(value)])
        ir::set_in_action(model_, action, setting);
      store.charge(4.0 * sizeof(ir::Setting) * static_cast<double>(action.size()));
      partial.push_back(std::move(action));
      return entry->second;
    });
  }
  return dd::map(store, chosen,
                 [&](double x) { return x < 0 ? x : leaf_for(partial[static_cast<std::size_t>(x)]); });
}

dd::Node PolicyArchive::only_if(ir::Setting setting, dd::Node then, dd::Node otherwise) {
  return store_.build(ir::index(setting.variable), [&](std::uint32_t value) {
    return std::cmp_equal(value, setting.value) ? then : otherwise;
  });
}

dd::Node PolicyArchive::copy(const DiagramModel& model, dd::Node root) {
  const dd::Store& source = model.store;
  return dd::fold<dd::Node>(root, [&](dd::Node node, const auto& copy_of) {
    if (source.is_leaf(node)) return store_.leaf(source.value(node));
    const Coordinate& own = model.levels[source.level(node)];
    const auto below = [&](std::uint32_t value) { return copy_of(source.child(node, value)); };
    if (!own.is_group()) return store_.build(ir::index(own.variables[0]), below);
    dd::Node made = below(0);
    for (std::uint32_t value = own.size; value-- > 1;) {
      if (below(value) != below(0)) made = only_if({own.variables[value - 1], 1}, below(value), made);
    }
    return made;
  });
}

// The levels stand only for states with the constants as they start, and with one member of a group at most.
dd::Node PolicyArchive::within_encoding(const DiagramModel& model, dd::Node solved) {
  for (const Coordinate& own : model.levels) {
    if (!own.is_group()) continue;
    dd::Node with_none = solved;
    for (const ir::VarId id : own.variables) {
      solved = only_if({id, 1}, with_none, solved);
      with_none = only_if({id, 1}, dd::never, with_none);
    }
  }
  for (const ir::VarId id : model.encoding.relevance().constant)
    solved = only_if({id, model.encoding.fixed_state()[ir::index(id)]}, solved, dd::never);
  return solved;
}

void PolicyArchive::add_stage(DiagramModel& model, dd::Node choices, dd::Node values, dd::Node solved,
                              bool is_last) {
  choices = without_idle_members(model, choices, solved);
  const std::size_t nodes = dd::count_nodes(model.store, values);
  const bool keeps_values = nodes + (is_last ? 0 : value_nodes_) <= most_value_nodes;
  const dd::Node kept_choices = copy(model, choices),
                 kept_solved = within_encoding(model, copy(model, solved));
  const dd::Node kept_values = keeps_values ? copy(model, values) : dd::minus_infinity;
  value_nodes_ += keeps_values ? nodes : 0;
  choices_.push_back(kept_choices);
  solved_.push_back(kept_solved);
  values_.push_back(kept_values);
}

DiagramPolicy PolicyArchive::policy() const {
  DiagramPolicy policy{.actions = actions_, .horizon = model_.objective.horizon.value_or(0)};
  policy.choices = write_out(store_, choices_,
                             [&](double x) { return x < 0 ? actions_.size() : static_cast<std::size_t>(x); });
  policy.solved = write_out(store_, solved_, [](double x) { return x > 0 ? 1 : 0; });
  std::vector<double>& numbers = policy.numbers;
  for (const dd::Node root : values_) {
    if (root != dd::minus_infinity)
      std::ranges::copy(dd::leaves_of(store_, root), std::back_inserter(numbers));
  }
  std::erase(numbers, -HUGE_VAL);
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  policy.values = write_out(store_, values_, [&](double x) {
    return x == -HUGE_VAL ? std::ssize(numbers) : std::ranges::lower_bound(numbers, x) - numbers.begin();
  });
  return policy;
}

}  // namespace fmdp::solver
