// Mirrors ir::ActionSearch::first. Intervals only prune, so the two agree however tight each one's are.

#include "app/library/c_export/parts.hpp"
#include "ir/actions.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_legality = R"c(
/* `slots` are those of fmdp_constraints, loaded with the state. */
static inline int fmdp_legal(double *slots, const int *action) {
  int32_t i, used = 0;
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) used += action[i] != fmdp_action_default[i];
  if (used > FMDP_CONCURRENCY) return 0;
  fmdp_apply(&fmdp_constraints, slots, action);
  return slots[fmdp_constraints_roots[0]] != 0;
}

typedef struct {
  double low, high;
} fmdp_range;

static inline fmdp_range fmdp_between(double a, double b) {
  fmdp_range range;
  range.low = a < b ? a : b;
  range.high = a < b ? b : a;
  if (!(range.low > -DBL_MAX && range.high < DBL_MAX)) range.low = -(range.high = FMDP_INFINITY);
  return range;
}

static inline fmdp_range fmdp_hull(fmdp_range a, fmdp_range b) {
  return fmdp_between(a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high);
}

static inline fmdp_range fmdp_truth(fmdp_range a) {
  return fmdp_between(a.low > 0 || a.high < 0, a.low != 0 || a.high != 0);
}

static inline fmdp_range fmdp_bound_pair(int32_t op, fmdp_range a, fmdp_range b) {
  const fmdp_range x = fmdp_truth(a), y = fmdp_truth(b), anything = fmdp_between(FMDP_INFINITY, 0);
  if (op == FMDP_OP_ALL) return fmdp_between(x.low * y.low, x.high * y.high);
  if (op == FMDP_OP_ANY) return fmdp_between(x.low + y.low > 0, x.high + y.high > 0);
  if (a.high > DBL_MAX || b.high > DBL_MAX) return anything;
  switch (op) {
    case FMDP_OP_ADD: return fmdp_between(a.low + b.low, a.high + b.high);
    case FMDP_OP_MULTIPLY:
      return fmdp_hull(fmdp_between(a.low * b.low, a.high * b.high), fmdp_between(a.low * b.high, a.high * b.low));
    case FMDP_OP_DIVIDE: return b.low == b.high && b.low != 0 ? fmdp_between(a.low / b.low, a.high / b.low) : anything;
    case FMDP_OP_MINIMUM: return fmdp_between(a.low < b.low ? a.low : b.low, a.high < b.high ? a.high : b.high);
    case FMDP_OP_MAXIMUM: return fmdp_between(a.low > b.low ? a.low : b.low, a.high > b.high ? a.high : b.high);
    case FMDP_OP_EQUAL: return fmdp_between(0, a.low <= b.high && b.low <= a.high);
    case FMDP_OP_LESS: return fmdp_between(a.high < b.low, a.low < b.high);
    case FMDP_OP_LESS_EQUAL: return fmdp_between(a.high <= b.low, a.low <= b.high);
    default: return anything;
  }
}

/* Bounds an instruction of fmdp_constraints while some action variables are still open. */
static inline void fmdp_bound(int32_t instruction, double *low, double *high) {
  const int32_t op = fmdp_constraints_ops[instruction];
  const int32_t *first = fmdp_constraints_operands + fmdp_constraints_first_operand[instruction];
  const int32_t *end = fmdp_constraints_operands + fmdp_constraints_first_operand[instruction + 1];
  const int32_t *operand = first;
  fmdp_range range = fmdp_between(low[*first], high[*first]);
  const fmdp_range truth = fmdp_truth(range);
  while (operand != end && low[*operand] == high[*operand]) ++operand;
  if (operand == end) {
    const double value = fmdp_compute(&fmdp_constraints, instruction, low);
    range = fmdp_between(value, value);
  } else if (op == FMDP_OP_LOGICAL_NOT) {
    range = fmdp_between(1 - truth.high, 1 - truth.low);
  } else if (op == FMDP_OP_CHOOSE) {
    const int32_t one = first[truth.high != 0 ? 1 : 2], other = first[truth.low != 0 ? 1 : 2];
    range = fmdp_hull(fmdp_between(low[one], high[one]), fmdp_between(low[other], high[other]));
  } else if (end - first == 1) {
    range = fmdp_bound_pair(op == FMDP_OP_ALL || op == FMDP_OP_ANY ? op : -1, range, range);
  } else {
    for (operand = first + 1; operand != end; ++operand) {
      range = fmdp_bound_pair(op, range, fmdp_between(low[*operand], high[*operand]));
    }
  }
  low[fmdp_slot(&fmdp_constraints, instruction)] = range.low;
  high[fmdp_slot(&fmdp_constraints, instruction)] = range.high;
}

static inline void fmdp_confine(int32_t variable, int least, int most, double *low, double *high) {
  int32_t k;
  low[FMDP_INPUT_COUNT + variable] = fmdp_action_lowest[variable] + least;
  high[FMDP_INPUT_COUNT + variable] = fmdp_action_lowest[variable] + most;
  for (k = fmdp_constraints_cone_first[variable]; k < fmdp_constraints_cone_end[variable]; ++k) {
    fmdp_bound(fmdp_constraints_cones[k], low, high);
  }
}

/* Turns the default action into the first legal one, trying the last variable first and defaults first.
   Returns 0, and leaves the default, where it finds none. */
static inline int fmdp_first_legal(const int *state, int *action) {
  FMDP_SCRATCH double slots[FMDP_CONSTRAINTS_SLOTS], low[FMDP_CONSTRAINTS_SLOTS], high[FMDP_CONSTRAINTS_SLOTS];
  FMDP_SCRATCH int tried[FMDP_ACTION_COUNT + 1];
  int32_t i, steps, used = 0;
  fmdp_load(&fmdp_constraints, slots, state);
  if (fmdp_legal(slots, action)) return 1;
  for (i = 0; i < FMDP_CONSTRAINTS_SLOTS - 1; ++i) low[i] = high[i] = slots[i];
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) {
    tried[i] = 0;
    fmdp_confine(i, 0, fmdp_action_size[i] - 1, low, high);
  }
  for (steps = 0, i = FMDP_ACTION_COUNT - 1; i < FMDP_ACTION_COUNT && steps < 20000000; ++steps) {
    if (i < 0) {
      if (fmdp_legal(slots, action)) return 1;
      i = 0;
      continue;
    }
    used -= action[i] != fmdp_action_default[i];
    action[i] = fmdp_action_default[i];
    if (tried[i] == fmdp_action_size[i] || (tried[i] > 0 && used >= FMDP_CONCURRENCY)) {
      tried[i] = 0;
      fmdp_confine(i, 0, fmdp_action_size[i] - 1, low, high);
      ++i;
      continue;
    }
    if (tried[i] > 0) action[i] = tried[i] - (tried[i] <= fmdp_action_default[i]);
    used += tried[i]++ > 0;
    fmdp_confine(i, action[i], action[i], low, high);
    if (low[fmdp_constraints_roots[0]] != 0 || high[fmdp_constraints_roots[0]] != 0) --i;
  }
  fmdp_default_action(action);
  return 0;
}

)c";

constexpr std::string_view c_fallback = R"c(
#define FMDP_FALL_BACK(state, action) (void)fmdp_first_legal(state, action)
static inline int FMDP_IS_LEGAL(const int *state, const int *action) {
  FMDP_SCRATCH double slots[FMDP_CONSTRAINTS_SLOTS];
  fmdp_load(&fmdp_constraints, slots, state);
  return fmdp_legal(slots, action);
}
)c";

}  // namespace

void write_c_legality(CSource& source, const ir::Model& model, const ir::ExprPool& pool,
                      ir::ExprId constraints) {
  CSource::Integers sizes(model.action_count);
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = model.domain(model.action_variable(i)).size;
  source.integers("fmdp_action_size", sizes);
  source.define("FMDP_CONCURRENCY", model.concurrency ? *model.concurrency : model.action_count);
  const std::size_t slots = write_c_program(source, model, pool, {&constraints, 1}, "constraints");
  // The fourth copy is that of a caller who asks what is legal.
  source.use_scratch(4 * slots * sizeof(double) + model.action_count * sizeof(int));
  source.code(c_legality);
}

void write_c_fallback(CSource& source, const ir::Model& model) {
  if (model.constraints.empty()) {
    return source.code(
        "#define FMDP_FALL_BACK(state, action) ((void)(state), (void)(action))\n"
        "#define FMDP_IS_LEGAL(state, action) 1\n");
  }
  ir::ExprPool pool = model.pool;
  const ir::ExprId constraints = ir::all_constraints(model, pool);
  write_c_machine(source, model, pool, {&constraints, 1});
  write_c_legality(source, model, pool, constraints);
  source.code(c_fallback);
}

}  // namespace fmdp::app
