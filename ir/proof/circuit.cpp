#include "ir/proof/circuit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "ir/distribution.hpp"

namespace fmdp::ir {
namespace {

constexpr std::size_t most_cases = 2048;
constexpr std::size_t most_case_pairs = 20'000;
constexpr Literal always = SatSolver::always;

using Cases = Circuit::Cases;

Cases zero_or_one(Literal truth) {
  if (std::abs(truth) == always) return {{truth == always ? 1.0 : 0.0, always}};
  return {{0, -truth}, {1, truth}};
}

std::vector<double> sorted_distinct(std::vector<double> numbers) {
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  return numbers;
}

bool is_connective(Op op) { return op == Op::all || op == Op::any || op == Op::logical_not; }

bool is_never_zero(const Range& range) { return range.low > 0 || range.high < 0; }

}  // namespace

Literal Circuit::literal_of(const Cases& cases, double number) {
  const auto found = std::ranges::lower_bound(cases, number, {}, &Case::number);
  return found != cases.end() && found->number == number ? found->literal : -always;
}

Literal Circuit::holds(ExprId condition) {
  encode(condition, false);
  return truths_.at(condition);
}

const Cases& Circuit::values_of(VarId id) {
  const auto [entry, is_new] = variables_.try_emplace(id);
  const Domain& domain = model_.domain(id);
  if (!is_new || static_cast<std::size_t>(domain.size) > most_cases) return entry->second;
  std::vector<double> numbers(domain.size);
  for (Value value = 0; value < domain.size; ++value) numbers[value] = domain.number(value);
  entry->second = fresh_cases(numbers);
  if (domain.size <= 2) return entry->second;
  std::vector<Literal> literals;
  for (const Case& each : entry->second) literals.push_back(each.literal);
  solver_.require_any(literals);
  require_at_most(literals, 1);
  return entry->second;
}

void Circuit::define(const Draw& draw) {
  const Domain& domain = model_.domain(draw.variable);
  if (!pool_.is_distribution(draw.distribution)) {
    const ExprId value = outcome(pool_, draw, domain, ExprPool::zero);
    encode(value, true);
    if (!numbers_.at(value).empty()) variables_[draw.variable] = numbers_.at(value);
    return;
  }
  const Cases& cases = values_of(draw.variable);
  if (cases.empty() || !solver_.affords(static_cast<double>(cases.size() * cases.size()))) return;
  const std::vector<ExprId> chances = probabilities(pool_, draw, domain);
  for (std::size_t i = 0; i < cases.size(); ++i) solver_.require_any({-cases[i].literal, holds(chances[i])});
}

// A sequential counter (Sinz 2005): reached[k] is forced once more than k of the literals so far hold.
void Circuit::require_at_most(std::span<const Literal> literals, std::size_t most) {
  std::vector<Literal> reached(most + 1, -always);
  for (const Literal literal : literals) {
    for (std::size_t k = most + 1; k-- > 0;) {
      const Literal now = k == most ? -always : solver_.fresh();
      if (reached[k] != -always) solver_.require_any({-reached[k], now});
      solver_.require_any({-literal, k == 0 ? -always : -reached[k - 1], now});
      reached[k] = now;
    }
  }
}

// Of many an expression only the truth matters, as of a probability, and that is far cheaper than its number.
void Circuit::encode(ExprId root, bool as_number) {
  using Need = std::pair<ExprId, bool>;
  const auto is_met = [&](Need need) {
    return need.second ? numbers_.contains(need.first) : truths_.contains(need.first);
  };
  for (std::vector<Need> open{{root, as_number}}; !open.empty();) {
    const auto [id, number] = open.back();
    const std::size_t waiting = open.size();
    const auto need = [&](ExprId other, bool its_number) {
      if (!is_met({other, its_number})) open.emplace_back(other, its_number);
    };
    const Op op = pool_.op(id);
    const std::span<const ExprId> parts = pool_.operands(id);
    if (is_met(open.back()) || (!number && is_never_zero(pool_.range(id)))) {
      // Nothing more is needed.
    } else if (op == Op::choose) {
      for (std::size_t i = 0; i < 3; ++i) need(parts[i], number && i > 0);
    } else if (is_connective(op) == number) {
      need(id, !number);
    } else {
      for (const ExprId part : parts) need(part, number);
    }
    if (open.size() > waiting) continue;
    open.pop_back();
    if (is_met({id, number})) continue;
    if (number) {
      numbers_.emplace(id, encode_number(id));
    } else {
      truths_.emplace(id, encode_truth(id));
    }
  }
}

Literal Circuit::encode_truth(ExprId id) {
  if (is_never_zero(pool_.range(id))) return always;
  const Op op = pool_.op(id);
  if (op != Op::choose && !is_connective(op)) {
    const Cases& cases = numbers_.at(id);
    return cases.empty() ? solver_.fresh() : -literal_of(cases, 0);
  }
  std::vector<Literal> parts;
  for (const ExprId part : pool_.operands(id))
    parts.push_back(op == Op::any ? -truths_.at(part) : truths_.at(part));
  if (op == Op::choose) return either(parts[0], parts[1], parts[2]);
  return op == Op::all ? conjunction(parts) : -conjunction(parts);
}

Cases Circuit::encode_number(ExprId id) {
  const Op op = pool_.op(id);
  const std::span<const ExprId> parts = pool_.operands(id);
  if (op == Op::constant) return std::isnan(pool_.value(id)) ? Cases() : Cases{{pool_.value(id), always}};
  if (op == Op::variable) return values_of(pool_.variable_of(id));
  if (is_connective(op)) return zero_or_one(truths_.at(id));
  Cases result = numbers_.at(parts[op == Op::choose ? 1 : 0]);
  if (op == Op::choose) {
    result = select(truths_.at(parts[0]), result, numbers_.at(parts[2]));
  } else if (op > Op::logical_not) {
    result = combine(op, result, {{0, always}});
  } else {
    for (const ExprId part : parts.subspan(1)) result = combine(op, result, numbers_.at(part));
  }
  return result.empty() && pool_.range(id).is_boolean() ? zero_or_one(solver_.fresh()) : result;
}

Cases Circuit::combine(Op op, const Cases& left, const Cases& right) {
  const std::size_t pairs = left.size() * right.size();
  if (pairs == 0 || pairs > most_case_pairs) return {};
  std::vector<double> results;
  for (const Case& a : left) {
    for (const Case& b : right) results.push_back(compute(op, std::array{a.number, b.number}) + 0.0);
  }
  if (std::ranges::any_of(results, [](double number) { return std::isnan(number); })) return {};
  const std::vector<double> numbers = sorted_distinct(results);
  const bool left_is_fewer = left.size() < right.size();
  const Cases& few = left_is_fewer ? left : right;
  const Cases& many = left_is_fewer ? right : left;
  if (numbers.size() > most_cases ||
      !solver_.affords(static_cast<double>(pairs + few.size() * numbers.size())))
    return {};

  Cases cases = fresh_cases(numbers);
  for (std::size_t i = 0; numbers.size() > 1 && i < few.size(); ++i) {
    // Given this value of one operand, each result holds just where one of its causes does.
    std::vector<std::vector<Literal>> causes(numbers.size());
    for (std::size_t j = 0; j < many.size(); ++j) {
      const double result = results[left_is_fewer ? i * many.size() + j : j * few.size() + i];
      const std::size_t at = std::ranges::lower_bound(numbers, result) - numbers.begin();
      solver_.require_any({-few[i].literal, -many[j].literal, cases[at].literal});
      causes[at].push_back(many[j].literal);
    }
    for (std::size_t at = 0; numbers.size() > 2 && at < numbers.size(); ++at) {
      causes[at].insert(causes[at].end(), {-few[i].literal, -cases[at].literal});
      solver_.require_any(causes[at]);
    }
  }
  return cases;
}

Cases Circuit::select(Literal condition, const Cases& then, const Cases& otherwise) {
  if (then.empty() || otherwise.empty()) return {};
  std::vector<double> numbers;
  for (const Cases* branch : {&then, &otherwise}) {
    for (const Case& each : *branch) numbers.push_back(each.number);
  }
  numbers = sorted_distinct(std::move(numbers));
  if (numbers.size() > most_cases || !solver_.affords(4.0 * static_cast<double>(numbers.size()))) return {};
  Cases cases;
  for (const double number : numbers)
    cases.push_back({number, either(condition, literal_of(then, number), literal_of(otherwise, number))});
  return cases;
}

// Of more than two, the caller must see to it that exactly one holds.
Cases Circuit::fresh_cases(const std::vector<double>& numbers) {
  Cases cases;
  for (const double number : numbers) {
    const bool is_second_of_two = numbers.size() == 2 && !cases.empty();
    cases.push_back({number, numbers.size() == 1 ? always
                             : is_second_of_two  ? -cases[0].literal
                                                 : solver_.fresh()});
  }
  return cases;
}

Literal Circuit::conjunction(std::vector<Literal> parts) {
  if (parts.size() == 1) return parts[0];
  const Literal whole = solver_.fresh();
  if (!solver_.affords(static_cast<double>(parts.size()))) return whole;
  for (Literal& part : parts) {
    solver_.require_any({-whole, part});
    part = -part;
  }
  parts.push_back(whole);
  solver_.require_any(parts);
  return whole;
}

Literal Circuit::either(Literal condition, Literal then, Literal otherwise) {
  if (then == otherwise) return then;
  if (std::abs(then) == always && then == -otherwise) return then == always ? condition : -condition;
  const Literal result = solver_.fresh();
  for (const int sign : {1, -1}) {
    solver_.require_any({-condition, -sign * then, sign * result});
    solver_.require_any({condition, -sign * otherwise, sign * result});
  }
  return result;
}

}  // namespace fmdp::ir
