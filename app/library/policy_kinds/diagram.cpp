// Decision diagrams in a file, in words and in C.
#include <fmt/core.h>

#include "app/library/c_export/parts.hpp"
#include "app/library/policy_file/parts.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/tree_text.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_diagram_decision = R"c(
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  const int stage = steps_left <= 0 || steps_left > FMDP_STAGES ? FMDP_STAGES : steps_left;
  const uint32_t choice = fmdp_find_leaf(fmdp_roots[stage - 1], state);
  if (choice != FMDP_NO_CHOICE) {
    fmdp_take_listed(choice, action);
    if (FMDP_IS_LEGAL(state, action)) return;
    fmdp_default_action(action);
  }
  FMDP_FALL_BACK(state, action);
}
)c";

void write_diagrams(const solver::StateDiagrams& diagrams, SealingWriter& out) {
  out.object([&] {
    out.key("nodes").packed(diagrams.nodes);
    out.key("roots").packed(diagrams.roots);
  });
}

solver::StateDiagrams read_diagrams(const Field& field, const ir::Model& model, std::size_t leaves) {
  solver::StateDiagrams diagrams{unpack_numbers<std::uint32_t>(field["nodes"]),
                                 unpack_numbers<std::uint32_t>(field["roots"])};
  const std::vector<std::uint32_t>& nodes = diagrams.nodes;
  std::vector<bool> starts_node(nodes.size());
  const auto is_valid = [&](std::uint32_t edge) {
    return solver::StateDiagrams::is_leaf(edge) ? edge / 2 < leaves
                                                : edge / 2 < nodes.size() && starts_node[edge / 2];
  };
  for (std::size_t at = 0; at < nodes.size();) {
    field.require(nodes[at] < model.state_count, "tests no state variable");
    const std::size_t count = model.variables[nodes[at]].domain.size;
    field.require(
        at + count < nodes.size() && std::ranges::all_of(std::span(nodes).subspan(at + 1, count), is_valid),
        "has an edge that leads to no leaf or earlier node");
    starts_node[at] = true;
    at += 1 + count;
  }
  field.require(!diagrams.roots.empty() && std::ssize(diagrams.roots) <= model.objective.horizon.value_or(1),
                "has too many roots, or none");
  field.require(std::ranges::all_of(diagrams.roots, is_valid), "has a root that is no leaf or node");
  return diagrams;
}

std::size_t count_tests(const ir::Model& model, const solver::StateDiagrams& diagrams) {
  std::size_t count = 0;
  for (std::size_t at = 0; at < diagrams.nodes.size();
       at += 1 + model.variables[diagrams.nodes[at]].domain.size)
    ++count;
  return count;
}

// The runs of steps left that have one root, the most steps first.
std::vector<TreeRoot> stages_of(const solver::DiagramPolicy& policy) {
  const std::vector<std::uint32_t>& roots = policy.choices.roots;
  std::vector<TreeRoot> stages;
  for (std::size_t end = roots.size(), first = 0; end > 0; end = first) {
    for (first = end - 1; first > 0 && roots[first - 1] == roots[first];) --first;
    const std::size_t most = end == roots.size() ? std::max(policy.horizon, 1) : end;
    const std::string from = first + 1 < most ? fmt::format("{} to ", first + 1) : "";
    stages.push_back({fmt::format("with {}{} left", from, counted(most, "step")), roots[first]});
  }
  return stages;
}

}  // namespace

void write_members(const solver::DiagramPolicy& policy, int /*version*/, SealingWriter& out) {
  write_actions(policy.actions, out);
  write_diagrams(policy.choices, out.key("choices"));
  out.key("gain").number(policy.gain);
  out.key("kind").text(policy.traits().name);
  out.key("numbers").packed(policy.numbers);
  write_diagrams(policy.solved, out.key("solved"));
  write_diagrams(policy.values, out.key("values"));
}

void read_members(solver::DiagramPolicy& policy, const StoredPolicy& stored) {
  const auto& [field, version, model, budget] = stored;
  policy.actions = read_actions(field["actions"], model);
  policy.numbers = unpack_numbers<double>(field["numbers"]);
  policy.choices = read_diagrams(field["choices"], model, policy.actions.size() + 1);
  policy.solved = read_diagrams(field["solved"], model, 2);
  policy.values = read_diagrams(field["values"], model, policy.numbers.size() + 1);
  policy.gain = field["gain"].number();
  policy.horizon = model.objective.horizon.value_or(0);
}

PolicyText word_kind(const ir::Model& model, const solver::DiagramPolicy& policy, std::size_t most_rows) {
  const std::string tests = counted(count_tests(model, policy.choices), "test");
  std::vector<std::string> leaves;
  for (const ir::Action& action : policy.actions) leaves.push_back(ir::describe_action(model, action));
  leaves.push_back(default_behaviour(model));
  PolicyText text{.title = "a decision diagram of " + tests,
                  .introduction = fmt::format("A decision diagram of {}, shown as a tree.", tests),
                  .rows_are = PolicyText::Rows::branches};
  add_tree(model, policy.choices, stages_of(policy), leaves, most_rows, text);
  constexpr std::uint32_t everywhere = 3;  // The edge to leaf 1.
  if (std::ranges::count(policy.solved.roots, everywhere) < std::ssize(policy.solved.roots))
    text.conclusion +=
        "It was solved for the states that can be reached. In others it falls back on what the "
        "tree says, which may not be optimal.";
  return text;
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::DiagramPolicy& policy,
                      const ir::Budget&) {
  write_c_fallback(source, model);
  source.actions("listed", model, policy.actions);
  source.define("FMDP_NO_CHOICE", policy.actions.size());
  source.define("FMDP_STAGES", policy.choices.roots.size());
  source.indices("fmdp_nodes", {policy.choices.nodes.begin(), policy.choices.nodes.end()});
  source.indices("fmdp_roots", {policy.choices.roots.begin(), policy.choices.roots.end()});
  write_c_kernel(source, "diagram", {});
  source.code(c_diagram_decision);
}

}  // namespace fmdp::app
