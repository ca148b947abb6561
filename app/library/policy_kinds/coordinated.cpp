// A coordinated policy in a file, in words and in C.

#include "app/library/c_export/parts.hpp"
#include "app/library/policy_file/parts.hpp"
#include "app/library/wording/policy_text.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_coordinated_decision = R"c(
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  FMDP_SCRATCH double table[FMDP_WIDEST], messages[FMDP_MESSAGES];
  FMDP_SCRATCH int32_t chosen[FMDP_MESSAGES], taken[FMDP_NODES], listed[FMDP_NODES];
  int32_t node;
  (void)steps_left;
  if (!fmdp_coordinate(state, FMDP_NODES, table, messages, chosen, taken, listed)) return;
  for (node = 0; node < FMDP_NODES - 1; ++node) fmdp_take_listed(listed[node], action);
}
)c";

}  // namespace

void write_members(const solver::CoordinatedPolicy& policy, int /*version*/, SealingWriter& out) {
  out.key("discount").number(policy.discount);
  out.key("kind").text(policy.traits().name);
  write_value(policy.value, out);
}

void read_members(solver::CoordinatedPolicy& policy, const StoredPolicy& stored) {
  const auto& [field, version, model, budget] = stored;
  policy = {read_factored_value(field["value"], model), field["discount"].number(0, 1)};
}

PolicyText word_kind(const ir::Model& model, const solver::CoordinatedPolicy& policy, std::size_t most_rows) {
  return {.title = "the best joint action for a factored value function",
          .introduction =
              "A coordinated policy. It takes the legal joint action with the best reward plus value one "
              "step ahead.\nA state's value is the sum of the terms that apply, largest first:",
          .terms = largest_entries(model, policy.value, most_rows)};
}

void write_c_decision(CSource& source, const ir::Model& model, const solver::CoordinatedPolicy& policy,
                      const ir::Budget& budget) {
  const solver::CoordinationKernel kernel(model, policy, budget);
  const std::size_t messages = kernel.fmdp_first_message.back();
  const std::size_t widest = std::ranges::max(kernel.fmdp_entries);
  source.define("FMDP_NODES", kernel.fmdp_entries.size());
  source.define("FMDP_MESSAGES", messages);
  source.define("FMDP_WIDEST", widest);
  source.use_scratch(sizeof(double) * (widest + 2 * messages + kernel.fmdp_entries.size()));
  source.reals("fmdp_values", kernel.fmdp_values);
  source.actions("listed", model, kernel.settings);
  write_c_kernel(source, "coordinated", kernel.arrays());
  source.code(c_coordinated_decision);
}

}  // namespace fmdp::app
