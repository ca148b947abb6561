#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "app/library/c_export/parts.hpp"
#include "ir/tape.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_machine = R"c(
/* Expressions as instructions. The slots hold the variables, the constants, and then each instruction's
   result. The cone of an action variable lists the instructions that may depend on it. */
typedef struct {
  int32_t constant_count, instruction_count;
  const double *constants;
  const int32_t *ops, *first_operand, *operands, *cone_first, *cone_end, *cones;
} fmdp_program;

static inline int32_t fmdp_slot(const fmdp_program *program, int32_t instruction) {
  return FMDP_INPUT_COUNT + FMDP_ACTION_COUNT + program->constant_count + instruction;
}

static inline double fmdp_floor(double x) {
  const double whole = x > -4e18 && x < 4e18 ? (double)(int64_t)x : x;
  return whole > x ? whole - 1 : whole;
}

static inline double fmdp_modulo(double a, double b) {
  int64_t rest;
  if (!(a > -1e15 && a < 1e15 && b > -1e15 && b < 1e15) || b == 0 || fmdp_floor(a) != a || fmdp_floor(b) != b) {
    return fmdp_function(FMDP_OP_MODULO, a, b);
  }
  rest = (int64_t)a % (int64_t)b;
  return rest != 0 && (rest < 0) != (b < 0) ? (double)rest + b : (double)rest;
}

static inline double fmdp_compute(const fmdp_program *program, int32_t instruction, const double *slots) {
  const int32_t *operand = program->operands + program->first_operand[instruction];
  const int32_t *end = program->operands + program->first_operand[instruction + 1];
  double a = slots[*operand];
  const double b = slots[end[-1]];
  switch (program->ops[instruction]) {
    case FMDP_OP_ADD:
      while (++operand != end) a += slots[*operand];
      return a;
    case FMDP_OP_MULTIPLY:
      while (++operand != end) a *= slots[*operand];
      return a;
    case FMDP_OP_MINIMUM:
      while (++operand != end) a = slots[*operand] < a || a != a ? slots[*operand] : a;
      return a;
    case FMDP_OP_MAXIMUM:
      while (++operand != end) a = slots[*operand] > a || a != a ? slots[*operand] : a;
      return a;
    case FMDP_OP_ALL:
      while (operand != end && slots[*operand] != 0) ++operand;
      return operand == end;
    case FMDP_OP_ANY:
      while (operand != end && slots[*operand] == 0) ++operand;
      return operand != end;
    case FMDP_OP_DIVIDE: return a / b;
    case FMDP_OP_MODULO: return fmdp_modulo(a, b);
    case FMDP_OP_EQUAL: return a == b;
    case FMDP_OP_LESS: return a < b;
    case FMDP_OP_LESS_EQUAL: return a <= b;
    case FMDP_OP_LOGICAL_NOT: return a == 0;
    case FMDP_OP_ABS: return a < 0 ? -a : a;
    case FMDP_OP_SIGN: return (a > 0) - (a < 0);
    case FMDP_OP_FLOOR: return fmdp_floor(a);
    case FMDP_OP_CEIL: return -fmdp_floor(-a);
    case FMDP_OP_ROUND: return fmdp_floor(a + 0.5);
    case FMDP_OP_CHOOSE: return a != 0 ? slots[operand[1]] : b;
    default: return fmdp_function((int)program->ops[instruction], a, b);
  }
}

/* Runs a program in a state, with the default action. */
static inline void fmdp_load(const fmdp_program *program, double *slots, const int *state) {
  int32_t i;
  for (i = 0; i < FMDP_INPUT_COUNT; ++i) slots[i] = fmdp_state_lowest[i] + state[i];
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) slots[FMDP_INPUT_COUNT + i] = fmdp_action_lowest[i] + fmdp_action_default[i];
  for (i = 0; i < program->constant_count; ++i) slots[FMDP_INPUT_COUNT + FMDP_ACTION_COUNT + i] = program->constants[i];
  for (i = 0; i < program->instruction_count; ++i) slots[fmdp_slot(program, i)] = fmdp_compute(program, i, slots);
}

/* Brings the slots up to date for another action. */
static inline void fmdp_apply(const fmdp_program *program, double *slots, const int *action) {
  int32_t i, k;
  for (i = 0; i < FMDP_ACTION_COUNT; ++i) {
    const double number = fmdp_action_lowest[i] + action[i];
    if (slots[FMDP_INPUT_COUNT + i] == number) continue;
    slots[FMDP_INPUT_COUNT + i] = number;
    for (k = program->cone_first[i]; k < program->cone_end[i]; ++k) {
      slots[fmdp_slot(program, program->cones[k])] = fmdp_compute(program, program->cones[k], slots);
    }
  }
}

)c";

// A tape with its nodes moved into the machine's slots.
struct CProgram {
  std::vector<double> constants;
  CSource::Integers ops;
  CSource::Integers first_operand{0};
  CSource::Integers operands;
  CSource::Integers roots;
  std::size_t first_result = 0;  // The slot of instruction 0.

  CProgram(const ir::Model& model, const ir::Tape& tape) {
    const std::size_t variables = model.state_count + model.action_count;
    first_result = variables + std::ranges::count(tape.nodes, ir::Op::constant, &ir::Tape::Node::op);
    std::vector<std::int64_t> slots;
    for (const ir::Tape::Node& node : tape.nodes) {
      if (node.op == ir::Op::variable) {
        slots.push_back(node.first);
      } else if (node.op == ir::Op::constant) {
        constants.push_back(tape.ranges[slots.size()].low);
        slots.push_back(variables + constants.size() - 1);
      } else {
        slots.push_back(first_result + ops.size());
        ops.push_back(static_cast<std::int64_t>(node.op));
        for (const std::uint32_t operand : tape.operands_of(node)) operands.push_back(slots[operand]);
        first_operand.push_back(std::ssize(operands));
      }
    }
    for (const std::uint32_t root : tape.roots) roots.push_back(slots[root]);
  }

  std::size_t slot_count() const { return first_result + ops.size(); }
};

// Large cones would make the header quadratic, so they share the list of all that any action reaches.
void write_c_cones(CSource& source, const ir::Model& model, const CProgram& program,
                   const std::string& name) {
  std::vector<CSource::Integers> readers(program.slot_count());
  for (std::size_t instruction = 0; instruction < program.ops.size(); ++instruction) {
    for (auto k = program.first_operand[instruction]; k < program.first_operand[instruction + 1]; ++k) {
      readers[program.operands[k]].push_back(instruction);
    }
  }
  const auto reach = [&](std::size_t first_action, std::size_t end_action, std::size_t most) {
    std::set<std::int64_t> cone;
    std::vector<std::size_t> open;
    for (std::size_t i = first_action; i < end_action; ++i) open.push_back(model.state_count + i);
    while (!open.empty() && cone.size() <= most) {
      const std::size_t slot = open.back();
      open.pop_back();
      for (const std::int64_t reader : readers[slot]) {
        if (cone.insert(reader).second) open.push_back(program.first_result + reader);
      }
    }
    return CSource::Integers(cone.begin(), cone.end());
  };
  CSource::Integers cones = reach(0, model.action_count, SIZE_MAX);
  const std::int64_t shared = std::ssize(cones);
  const std::size_t most = std::min(cones.size() / 2, 64 + 16 * cones.size() / (model.action_count + 1));
  CSource::Integers first;
  CSource::Integers end;
  for (std::size_t i = 0; i < model.action_count; ++i) {
    const CSource::Integers own = reach(i, i + 1, most);
    const bool small = own.size() <= most;
    first.push_back(small ? std::ssize(cones) : 0);
    if (small) cones.insert(cones.end(), own.begin(), own.end());
    end.push_back(small ? std::ssize(cones) : shared);
  }
  source.indices(name + "_cone_first", first);
  source.indices(name + "_cone_end", end);
  source.indices(name + "_cones", cones);
}

}  // namespace

void write_c_machine(CSource& source, const ir::Model& model, const ir::ExprPool& pool,
                     std::span<const ir::ExprId> roots) {
  for (auto code = static_cast<std::size_t>(ir::Op::add); code <= static_cast<std::size_t>(ir::Op::choose);
       ++code) {
    source.define("FMDP_OP_" + upper_case(std::string(ir::name(static_cast<ir::Op>(code)))), code);
  }
  std::vector<double> lowest(model.state_count + model.action_count);
  for (std::size_t i = 0; i < lowest.size(); ++i) lowest[i] = model.variables[i].domain.number(0);
  source.reals("fmdp_state_lowest", std::span(lowest).first(model.state_count));
  source.reals("fmdp_action_lowest", std::span(lowest).subspan(model.state_count));
  write_c_functions(source, model, pool, roots);
  source.code(c_machine);
}

std::size_t write_c_program(CSource& source, const ir::Model& model, const ir::ExprPool& pool,
                            std::span<const ir::ExprId> roots, const std::string& name) {
  constexpr std::size_t fan_in = 16;
  const CProgram program(model, ir::Tape(pool, roots, fan_in));
  const std::string prefix = "fmdp_" + name;
  // With no instructions and no spare slot, compilers warn of a write that never happens.
  source.define(upper_case(prefix) + "_SLOTS", program.slot_count() + 1);
  source.reals(prefix + "_constants", program.constants);
  source.indices(prefix + "_ops", program.ops);
  source.indices(prefix + "_first_operand", program.first_operand);
  source.indices(prefix + "_operands", program.operands);
  source.integers(prefix + "_roots", program.roots);
  write_c_cones(source, model, program, prefix);
  source.code(
      fmt::format("static const fmdp_program {0} = {{\n  {1}, {2}, {0}_constants, {0}_ops, "
                  "{0}_first_operand, {0}_operands,\n"
                  "  {0}_cone_first, {0}_cone_end, {0}_cones}};\n",
                  prefix, program.constants.size(), program.ops.size()));
  return program.slot_count();
}

}  // namespace fmdp::app
