// The four operations that kernels/climb.h asks for, as solver/agents/lookahead has them but without its
// tables. A product stands in a statement of its own, so that a conforming compiler cannot fuse it with a
// sum.
#include "app/library/c_export/parts.hpp"
#include "solver/agents/greedy_program.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_climb_state = R"c(
/* The roots of fmdp_effects are the expected features, and then the parts of the reward. Those of fmdp_rules
   say whether the state is terminal, whether the joint constraints hold, and which values are allowed. */
typedef struct {
  double gain, future;
  float sums[FMDP_WIDTH + 1];
} fmdp_parts;

typedef struct {
  const int32_t *size, *usual, *ordered, *group_start, *group_members, *listed_start, *listed_pairs;
  int32_t variables, groups, listed, count, chosen_count, ranked_count, has_rival;
  int32_t action[FMDP_ACTION_COUNT + 1], changed[FMDP_ACTION_COUNT + 1], changed_to[FMDP_ACTION_COUNT + 1];
  int32_t chosen[FMDP_ACTION_COUNT + 1], best_value[FMDP_ACTION_COUNT + 1], ranked[FMDP_ACTION_COUNT + 1];
  int32_t marks[FMDP_ACTION_COUNT + 1], rival[FMDP_ACTION_COUNT + 1];
  int trial[FMDP_ACTION_COUNT + 1], has_future;
  double score, best_score[FMDP_ACTION_COUNT + 1], listed_score[FMDP_LISTED + 1];
  double effects[FMDP_EFFECTS_SLOTS], rules[FMDP_RULES_SLOTS], outputs[FMDP_OUTPUTS + 1];
  const double *weights;
  fmdp_parts held, probed;
} fmdp_climb;

static inline int fmdp_allows(const fmdp_climb *c, int32_t variable, int32_t value) {
  const int32_t rule = fmdp_first_rule[variable];
  return rule >= 0 ? c->rules[fmdp_rules_roots[rule + value]] != 0 : rule == -1 || value == c->usual[variable];
}

static inline int32_t fmdp_make_trial(fmdp_climb *c) {
  int32_t i, used = 0;
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) c->trial[i] = (int)c->action[i];
  for (i = 0; i < c->count; ++i) c->trial[c->changed[i]] = (int)c->changed_to[i];
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) used += c->trial[i] != c->usual[i];
  return used;
}

static inline int fmdp_is_legal(fmdp_climb *c) {
  if (fmdp_make_trial(c) > FMDP_CONCURRENCY) return 0;
  fmdp_apply(&fmdp_rules, c->rules, c->trial);
  return c->rules[fmdp_rules_roots[1]] != 0;
}

static inline double fmdp_probe(fmdp_climb *c) {
  double reward = 0, value = 0;
  int32_t i, moved = 0;
  fmdp_make_trial(c);
  fmdp_apply(&fmdp_effects, c->effects, c->trial);
  c->probed = c->held;
  for (i = 0; i < FMDP_OUTPUTS; ++i) {
    const double now = c->effects[fmdp_effects_roots[i]], difference = now - c->outputs[i];
    if (now == c->outputs[i]) continue;
    if (i >= FMDP_FEATURES) {
      reward += difference;
      continue;
    }
    if (c->weights) {
      const double term = c->weights[i] * difference;
      value += term;
    }
#if FMDP_WIDTH > 0
    fmdp_add_input(c->probed.sums, i, difference);
#endif
    moved = 1;
  }
  value *= FMDP_DISCOUNT;
  c->probed.gain += reward + value;
#if FMDP_WIDTH > 0
  if (moved && c->has_future) c->probed.future = FMDP_DISCOUNT * fmdp_mlp(c->probed.sums);
#endif
  (void)moved;
  return c->probed.gain + c->probed.future;
}

static inline void fmdp_accept(fmdp_climb *c) {
  int32_t i;
  for (i = 0; i < FMDP_OUTPUTS; ++i) c->outputs[i] = c->effects[fmdp_effects_roots[i]];
  c->held = c->probed;
  c->score = c->held.gain + c->held.future;
}

)c";

constexpr std::string_view c_climbing_decision = R"c(
/* A legal action with a high reward plus discounted value of the expected next features. */
static inline void fmdp_look_ahead(const int *state, int steps_left, int *action) {
  FMDP_SCRATCH fmdp_climb climb;
  fmdp_climb *c = &climb;
  const int steps_after = (steps_left <= 0 || steps_left > FMDP_HORIZON ? FMDP_HORIZON : steps_left) - 1;
  int32_t i;
  fmdp_load(&fmdp_rules, c->rules, state);
  if (c->rules[fmdp_rules_roots[0]] != 0 || !fmdp_first_legal(state, action)) return;
  c->size = fmdp_size;
  c->usual = fmdp_usual;
  c->ordered = fmdp_ordered;
  c->group_start = fmdp_group_start;
  c->group_members = fmdp_group_members;
  c->listed_start = fmdp_listed_start;
  c->listed_pairs = fmdp_listed_pairs;
  c->variables = FMDP_ACTION_COUNT;
  c->groups = FMDP_GROUPS;
  c->listed = FMDP_LISTED;
  c->has_future = steps_after != 0;
  c->weights = c->has_future && FMDP_HAS_WEIGHTS ? fmdp_weights + steps_after * FMDP_WEIGHTS_PER_STEP : 0;
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) c->action[i] = action[i];
  fmdp_load(&fmdp_effects, c->effects, state);
  fmdp_apply(&fmdp_effects, c->effects, action);
  c->probed.gain = c->probed.future = 0;
#if FMDP_WIDTH > 0
  for (i = 0; i < FMDP_WIDTH; ++i) c->probed.sums[i] = 0;
  for (i = 0; i < FMDP_FEATURES; ++i) fmdp_add_input(c->probed.sums, i, c->effects[fmdp_effects_roots[i]]);
  fmdp_add_clock(c->probed.sums, steps_after);
  if (c->has_future) c->probed.future = FMDP_DISCOUNT * fmdp_mlp(c->probed.sums);
#else
  c->probed.sums[0] = 0;
#endif
  fmdp_accept(c);
  fmdp_improve(c);
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) action[i] = (int)c->action[i];
}
)c";

std::vector<ir::ExprId> joined(const std::vector<solver::TableEvaluator::Block>& blocks) {
  std::vector<ir::ExprId> roots;
  for (const solver::TableEvaluator::Block& block : blocks)
    roots.insert(roots.end(), block.begin(), block.end());
  return roots;
}

void write_c_climb(CSource& source, const ir::Model& model, const solver::GreedyPolicy& policy,
                   const ir::Budget& budget) {
  const solver::GreedyProgram program(model, policy, budget);
  const ir::ExprPool& pool = program.step.pool;
  const std::vector<ir::ExprId> effects = joined(program.effects), rules = joined(program.rules);
  write_c_machine(source, model, pool, joined({effects, rules, {program.step.constraints}}));
  write_c_legality(source, model, pool, program.step.constraints);
  std::size_t numbers = write_c_program(source, model, pool, effects, "effects");
  numbers += write_c_program(source, model, pool, rules, "rules");
  constexpr std::size_t numbers_per_action = 6;  // Nine integers and a score.
  source.use_scratch(sizeof(double) *
                     (numbers + effects.size() + policy.mlp.width + program.listed_start.size() +
                      numbers_per_action * model.action_count));
  const auto array = [&](const char* name, const std::vector<std::int32_t>& values) {
    source.indices(name, {values.begin(), values.end()});
  };
  array("fmdp_size", program.size);
  array("fmdp_usual", program.usual);
  array("fmdp_ordered", program.ordered);
  array("fmdp_first_rule", program.first_rule);
  array("fmdp_group_start", program.group_start);
  array("fmdp_group_members", program.group_members);
  array("fmdp_listed_start", program.listed_start);
  array("fmdp_listed_pairs", program.listed_pairs);
  source.define("FMDP_GROUPS", program.group_start.size() - 1);
  source.define("FMDP_LISTED", program.listed_start.size() - 1);
  source.define("FMDP_OUTPUTS", effects.size());
  source.define("FMDP_HAS_WEIGHTS", policy.weights.empty() ? 0 : 1);
  source.define("FMDP_WEIGHTS_PER_STEP", policy.has_stages() ? policy.features.size() : 0);
  source.reals("fmdp_weights", policy.weights);
  if (policy.mlp.width > 0) write_c_mlp(source, policy);
  source.code(c_climb_state);
  write_c_kernel(source, "climb", {});
  source.code(c_climbing_decision);
}

}  // namespace

void write_c_look_ahead(CSource& source, const ir::Model& model, const solver::GreedyPolicy& policy,
                        const ir::Budget& budget) {
  if (policy.search_work > 0) {
    throw ir::Error(
        ir::Fault::unsupported, "cannot-export",
        "this policy searches ahead at each step, which the C export does not do; solve with --method "
        "sampled --basis network, or with alp, pi or exact, for one that exports");
  }
  source.define("FMDP_FEATURES", policy.features.size());
  source.define("FMDP_WIDTH", policy.mlp.width);
  source.define_real("FMDP_DISCOUNT", policy.discount);
  return policy.is_plain ? write_c_plain_look_ahead(source, model, policy, budget)
                         : write_c_climb(source, model, policy, budget);
}

}  // namespace fmdp::app
