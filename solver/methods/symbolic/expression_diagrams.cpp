#include "solver/methods/symbolic/expression_diagrams.hpp"

#include "ir/operators.hpp"
#include "solver/diagram/operations.hpp"

namespace fmdp::solver {

ExpressionDiagrams::ExpressionDiagrams(const Encoding& encoding, const StepProgram& program,
                                       std::span<const Coordinate> levels, dd::Store& store)
    : encoding_(encoding),
      pool_(program.pool),
      levels_(levels),
      store_(store),
      level_of_(encoding.model().variables.size(), dd::leaf_level),
      known_(pool_.size()) {
  for (dd::Level level = 0; level < levels.size(); ++level) {
    if ((levels[level].kind == Coordinate::Kind::start_draw) != program.is_start) continue;
    for (const ir::VarId id : levels[level].variables) level_of_[ir::index(id)] = level;
  }
}

dd::Node ExpressionDiagrams::variable(ir::VarId id) {
  const ir::Model& model = encoding_.model();
  const ir::Domain& domain = model.domain(id);
  const dd::Level level = level_of(id);
  if (level == dd::leaf_level) {
    return store_.leaf(domain.number(model.is_state(id) ? encoding_.fixed_state()[ir::index(id)]
                                                        : model.variable(id).default_value));
  }
  const Coordinate& own = levels_[level];
  const std::size_t position = std::ranges::lower_bound(own.variables, id) - own.variables.begin();
  return store_.build(level, [&](std::uint32_t value) {
    return store_.leaf(domain.number(own.value_of(model, position, value)));
  });
}

dd::Node ExpressionDiagrams::join(ir::Op op, dd::Node a, dd::Node b) {
  const dd::Node one = store_.leaf(1);
  return dd::apply(store_, store_.fresh_operation(), a, b,
                   [&](dd::Node x, dd::Node y) -> std::optional<dd::Node> {
                     if (op == ir::Op::all && (x == dd::zero || y == dd::zero)) return dd::zero;
                     if (op == ir::Op::any && (x == one || y == one)) return one;
                     if (op == ir::Op::add && (x == dd::zero || y == dd::zero)) return x == dd::zero ? y : x;
                     if (!store_.is_leaf(x) || !store_.is_leaf(y)) return std::nullopt;
                     const auto operand = [&](std::size_t i) { return store_.value(i == 0 ? x : y); };
                     return store_.leaf(ir::compute_with(op, 2, operand) + 0.0);  // There is only one zero.
                   });
}

dd::Node ExpressionDiagrams::compute(ir::ExprId expr) {
  const ir::Op op = pool_.op(expr);
  if (op == ir::Op::constant) return store_.leaf(pool_.value(expr) + 0.0);
  if (op == ir::Op::variable) return variable(pool_.variable_of(expr));
  const std::span<const ir::ExprId> parts = pool_.operands(expr);
  const auto part = [&](std::size_t i) { return known_[ir::index(parts[i])].value(); };
  if (op == ir::Op::choose)
    return dd::mix(store_, dd::where(store_, part(0), [](double x) { return x != 0; }), part(1), part(2));
  if (parts.size() == 1)
    return dd::map(store_, part(0), [&](double x) { return ir::compute(op, {&x, 1}) + 0.0; });
  dd::Node result = part(0);
  for (std::size_t i = 1; i < parts.size(); ++i) result = join(op, result, part(i));
  return result;
}

dd::Node ExpressionDiagrams::number(ir::ExprId expr) {
  for (std::vector<ir::ExprId> open{expr}; !open.empty();) {
    const ir::ExprId last = open.back();
    for (const ir::ExprId part : pool_.operands(last)) {
      if (!known_[ir::index(part)]) open.push_back(part);
    }
    if (open.back() != last) continue;
    store_.count_step();
    if (!known_[ir::index(last)]) known_[ir::index(last)] = compute(last);
    open.pop_back();
  }
  return known_[ir::index(expr)].value();
}

dd::Node ExpressionDiagrams::set(ir::ExprId condition) {
  return dd::where(store_, number(condition), [](double x) { return x != 0; });
}

std::vector<dd::Node> ExpressionDiagrams::chances(const StepProgram::Draw& draw) {
  const ir::Domain& domain = encoding_.model().domain(draw.variable);
  std::vector<dd::Node> found(domain.size, dd::zero);
  if (draw.certain || draw.listed > 0) {
    for (std::size_t i = 0; i < std::max<std::size_t>(draw.listed, 1); ++i) {
      const dd::Node drawn = number(draw.roots[i]);
      const dd::Node chance = draw.certain ? store_.leaf(1) : number(draw.roots[draw.listed + i]);
      for (ir::Value value = 0; value < domain.size; ++value) {
        const dd::Node is_drawn =
            dd::where(store_, drawn, [&](double x) { return x == domain.number(value); });
        found[value] = dd::add(store_, found[value], dd::mix(store_, is_drawn, chance, dd::zero));
      }
    }
  } else if (domain.kind == ir::Domain::Kind::boolean) {
    found[1] = number(draw.roots[0]);
    found[0] = dd::map(store_, found[1], [](double chance) { return 1 - chance; });
  } else {
    std::ranges::transform(draw.roots, found.begin(), [&](ir::ExprId root) { return number(root); });
  }
  return found;
}

}  // namespace fmdp::solver
