// Mirrors solver/agents/plain_lookahead, whose incremental and vectorised form is not C99. A product stands
// in a statement of its own, so that a conforming compiler cannot fuse it with the sum that follows.
#include "solver/agents/plain_lookahead.hpp"
#include "app/library/c_export/parts.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_chooser = R"c(
/* The roots of fmdp_step are the reward, and then the expectation of each feature in the next state. */
typedef struct {
  double step[FMDP_STEP_SLOTS], constraints[FMDP_CONSTRAINTS_SLOTS];
  double features[FMDP_FEATURES + 1], default_future; /* Under the default action. */
  float default_sums[FMDP_WIDTH + 1], sums[FMDP_WIDTH + 1];
  double trend, best_score;
  int is_last_step, has_best;
  int trial[FMDP_ACTION_COUNT + 1];
} fmdp_lookahead;

static inline double fmdp_change(const fmdp_lookahead *lookahead, int32_t feature) {
  const double now = lookahead->step[fmdp_step_roots[1 + feature]];
  return now == lookahead->features[feature] ? 0 : now - lookahead->features[feature];
}
)c";

constexpr std::string_view c_linear_value = R"c(
static inline void fmdp_prepare(fmdp_lookahead *lookahead, int steps_after) {
  int32_t i;
  (void)steps_after;
  lookahead->default_future = 0;
  for (i = 0; i < FMDP_FEATURES; ++i) {
    const double term = fmdp_weights[i] * lookahead->features[i];
    lookahead->default_future += term;
  }
}

static inline double fmdp_future(fmdp_lookahead *lookahead) {
  double value = lookahead->default_future;
  int32_t i;
  for (i = 0; i < FMDP_FEATURES; ++i) {
    const double term = fmdp_weights[i] * fmdp_change(lookahead, i);
    value += term;
  }
  return value;
}
)c";

constexpr std::string_view c_mlp_value = R"c(
static inline double fmdp_discounted_steps(int steps) {
  double power = 1, square = FMDP_DISCOUNT, rest = 1 - FMDP_DISCOUNT;
  if (FMDP_HORIZON == 0) return 1 / rest;
  if (rest == 0) return steps;
  for (; steps > 0; steps /= 2, square *= square) power *= steps % 2 == 1 ? square : 1;
  return (1 - power) / rest;
}

static inline void fmdp_prepare(fmdp_lookahead *lookahead, int steps_after) {
  float *sums = lookahead->default_sums;
  int32_t i;
  for (i = 0; i < FMDP_WIDTH; ++i) sums[i] = 0;
  for (i = 0; i < FMDP_FEATURES; ++i) fmdp_add_input(sums, i, lookahead->features[i]);
  fmdp_add_clock(sums, steps_after);
  lookahead->trend = FMDP_REWARD_RATE * fmdp_discounted_steps(steps_after);
}

static inline double fmdp_future(fmdp_lookahead *lookahead) {
  double value;
  int32_t i;
  for (i = 0; i < FMDP_WIDTH; ++i) lookahead->sums[i] = lookahead->default_sums[i];
  for (i = 0; i < FMDP_FEATURES; ++i) fmdp_add_input(lookahead->sums, i, fmdp_change(lookahead, i));
  value = fmdp_mlp(lookahead->sums);
  return value + lookahead->trend;
}
)c";

constexpr std::string_view c_scoring = R"c(
static inline void fmdp_copy_action(int *to, const int *from) {
  int32_t i;
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) to[i] = from[i];
}

/* Scores the trial action, which becomes `best` if it beats all before it. */
static inline double fmdp_score(fmdp_lookahead *lookahead, int *best) {
  double score;
  fmdp_apply(&fmdp_step, lookahead->step, lookahead->trial);
  score = FMDP_DISCOUNT * (lookahead->is_last_step ? 0 : fmdp_future(lookahead));
  score += lookahead->step[fmdp_step_roots[0]];
  if (!lookahead->has_best || score > lookahead->best_score) {
    lookahead->has_best = 1;
    lookahead->best_score = score;
    fmdp_copy_action(best, lookahead->trial);
  }
  return score;
}

)c";

constexpr std::string_view c_choose_listed = R"c(
static inline void fmdp_choose(fmdp_lookahead *lookahead, const int *state, int *best) {
  int32_t listed;
  (void)state;
  for (listed = 0; listed < FMDP_LISTED; ++listed) {
    fmdp_default_action(lookahead->trial);
    fmdp_take_joint(listed, lookahead->trial);
    if (fmdp_legal(lookahead->constraints, lookahead->trial)) fmdp_score(lookahead, best);
  }
}
)c";

constexpr std::string_view c_choose_by_climbing = R"c(
/* The trial becomes `from` with the move made, or taken back. If that is illegal, one other setting gives way. */
static inline int fmdp_try_move(fmdp_lookahead *lookahead, const int *from, int32_t move) {
  const int32_t moved = fmdp_move_variable[move];
  int *trial = lookahead->trial;
  int32_t i;
  fmdp_copy_action(trial, from);
  trial[moved] = from[moved] == fmdp_move_value[move] ? fmdp_action_default[moved] : fmdp_move_value[move];
  if (fmdp_legal(lookahead->constraints, trial)) return 1;
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) {
    if (i == moved || from[i] == fmdp_action_default[i]) continue;
    trial[i] = fmdp_action_default[i];
    if (fmdp_legal(lookahead->constraints, trial)) return 1;
    trial[i] = from[i];
  }
  return 0;
}

/* A round scores every move, and then makes those that gained again, largest first, from the best by then. */
static inline void fmdp_choose(fmdp_lookahead *lookahead, const int *state, int *best) {
  FMDP_SCRATCH int start[FMDP_ACTION_COUNT + 1];
  FMDP_SCRATCH double reached[FMDP_MOVES + 1];
  int32_t rounds, move, made;
  if (!fmdp_first_legal(state, best)) return;
  fmdp_copy_action(lookahead->trial, best);
  fmdp_score(lookahead, best);
  for (rounds = 0; rounds < FMDP_ROUNDS; ++rounds) {
    const double start_score = lookahead->best_score;
    fmdp_copy_action(start, best);
    for (move = 0; move < FMDP_MOVES; ++move) {
      reached[move] = fmdp_try_move(lookahead, start, move) ? fmdp_score(lookahead, best) : start_score;
    }
    reached[FMDP_MOVES] = start_score;
    for (made = 0;; ++made) {
      int32_t largest = FMDP_MOVES;
      for (move = 0; move < FMDP_MOVES; ++move) largest = reached[move] > reached[largest] ? move : largest;
      if (largest == FMDP_MOVES) break;
      reached[largest] = start_score;
      if (made > 0 && fmdp_try_move(lookahead, best, largest)) fmdp_score(lookahead, best);
    }
    if (made == 0) return;
  }
}
)c";

constexpr std::string_view c_greedy_decision = R"c(
/* The legal action with the best reward plus discounted value of the expected next features. */
static inline void fmdp_look_ahead(const int *state, int steps_left, int *action) {
  FMDP_SCRATCH fmdp_lookahead lookahead;
  const int steps = steps_left <= 0 || steps_left > FMDP_HORIZON ? FMDP_HORIZON : steps_left;
  int32_t i;
  fmdp_load(&fmdp_step, lookahead.step, state);
  fmdp_load(&fmdp_constraints, lookahead.constraints, state);
  for (i = 0; i < FMDP_FEATURES; ++i) lookahead.features[i] = lookahead.step[fmdp_step_roots[1 + i]];
  lookahead.is_last_step = steps == 1;
  lookahead.has_best = 0;
  lookahead.best_score = 0;
  fmdp_prepare(&lookahead, steps - 1);
  fmdp_choose(&lookahead, state, action);
}
)c";

void write_c_future(CSource& source, const solver::GreedyPolicy& policy) {
  if (policy.mlp.width == 0) {
    source.reals("fmdp_weights", policy.weights);
    return source.code(c_linear_value);
  }
  write_c_mlp(source, policy);
  source.define_real("FMDP_REWARD_RATE", policy.reward_rate);
  source.code(c_mlp_value);
}

void write_c_choice(CSource& source, const ir::Model& model, const solver::PlainProgram& program) {
  source.code(c_scoring);
  if (program.actions) {
    source.define("FMDP_LISTED", program.actions->size());
    source.actions("joint", model, *program.actions);
    return source.code(c_choose_listed);
  }
  CSource::Integers variables;
  CSource::Integers values;
  for (const ir::Setting& move : program.moves) {
    variables.push_back(ir::index(move.variable) - model.state_count);
    values.push_back(move.value);
  }
  source.define("FMDP_ROUNDS", solver::climbing_rounds);
  source.define("FMDP_MOVES", program.moves.size());
  source.integers("fmdp_move_variable", variables);
  source.integers("fmdp_move_value", values);
  source.code(c_choose_by_climbing);
}

}  // namespace

void write_c_plain_look_ahead(CSource& source, const ir::Model& model, const solver::GreedyPolicy& policy,
                              const ir::Budget& budget) {
  const solver::PlainProgram program = solver::compile_plain(model, policy, budget);
  const solver::StepProgram& step = program.step;
  std::vector<ir::ExprId> roots{step.constraints, step.reward};
  roots.insert(roots.end(), step.expected_features.begin(), step.expected_features.end());
  write_c_machine(source, model, step.pool, roots);
  write_c_legality(source, model, step.pool, step.constraints);
  const std::size_t slots = write_c_program(source, model, step.pool, std::span(roots).subspan(1), "step");
  source.use_scratch(sizeof(double) *
                     (slots + roots.size() + policy.mlp.width + model.action_count + program.moves.size()));
  source.code(c_chooser);
  write_c_future(source, policy);
  write_c_choice(source, model, program);
  source.code(c_greedy_decision);
}

}  // namespace fmdp::app
