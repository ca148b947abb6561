#include "app/library/api/same_model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "app/library/io/digest.hpp"

namespace fmdp::app {
namespace {

// A digest of each expression that does not depend on how the pool happens to number them.
class Fingerprints {
 public:
  explicit Fingerprints(const ir::Model& model) : model_(model) {
    digests_.reserve(model.pool.size());
    for (std::size_t i = 0; i < model.pool.size(); ++i)
      digests_.push_back(of_node(static_cast<ir::ExprId>(i)));
  }

  // Sums, because the order of terms and draws does not matter.
  std::uint64_t of(const std::vector<ir::Term>& terms) const {
    std::uint64_t sum = 0;
    for (const ir::Term& term : terms) sum += digests_[ir::index(term.expr)];
    return sum;
  }
  std::uint64_t of(const std::vector<ir::Draw>& draws) const {
    std::uint64_t sum = 0;
    for (const ir::Draw& draw : draws) {
      sum += Digest().word(ir::index(draw.variable)).word(digests_[ir::index(draw.distribution)]).value();
    }
    return sum;
  }

 private:
  std::uint64_t of_node(ir::ExprId id) const {
    const ir::ExprPool& pool = model_.pool;
    const ir::Op op = pool.op(id);
    Digest digest;
    digest.word(static_cast<std::uint64_t>(op));
    if (op == ir::Op::constant) return digest.number(pool.value(id)).value();
    if (op == ir::Op::variable) return digest.word(ir::index(pool.variable_of(id))).value();

    std::vector<std::uint64_t> operands;
    for (const ir::ExprId operand : pool.operands(id)) operands.push_back(digests_[ir::index(operand)]);
    const bool commutes = (op >= ir::Op::add && op <= ir::Op::any) || op == ir::Op::equal;
    if (commutes) std::sort(operands.begin(), operands.end());
    for (const std::uint64_t operand : operands) digest.word(operand);
    return digest.value();
  }

  const ir::Model& model_;
  std::vector<std::uint64_t> digests_;
};

// A limit that cannot bind is the same as none.
std::size_t most_at_once(const ir::Model& model) {
  return model.concurrency ? std::min<std::size_t>(*model.concurrency, model.action_count)
                           : model.action_count;
}

bool same_values(const ir::Variable& a, const ir::Variable& b) {
  const ir::Domain& left = a.domain;
  const ir::Domain& right = b.domain;
  return left.kind == right.kind && left.size == right.size && left.lowest == right.lowest &&
         a.default_value == b.default_value &&
         (left.kind != ir::Domain::Kind::enumeration || *left.labels == *right.labels);
}

std::optional<std::string> different_variables(const ir::Model& solved, const ir::Model& given) {
  if (solved.state_count != given.state_count || solved.action_count != given.action_count) {
    return fmt::format("it has {} state and {} action variables, and this model has {} and {}",
                       solved.state_count, solved.action_count, given.state_count, given.action_count);
  }
  for (std::size_t i = 0; i < solved.state_count + solved.action_count; ++i) {
    const ir::Variable& ours = solved.variables[i];
    const ir::Variable& theirs = given.variables[i];
    if (ours.name != theirs.name) {
      return fmt::format("it has the variable '{}' where this model has '{}'", ours.name, theirs.name);
    }
    if (!same_values(ours, theirs)) return fmt::format("the values or the default of '{}' differ", ours.name);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> first_difference(const ir::Model& solved, const ir::Model& given) {
  if (auto difference = different_variables(solved, given)) return difference;
  const Fingerprints ours(solved);
  const Fingerprints theirs(given);
  if (ours.of(solved.transition) != theirs.of(given.transition)) return "the transitions differ";
  if (ours.of(solved.rewards) != theirs.of(given.rewards)) return "the rewards differ";
  if (ours.of(solved.constraints) != theirs.of(given.constraints) ||
      most_at_once(solved) != most_at_once(given)) {
    return "the legal actions differ";
  }
  if (ours.of(solved.initial) != theirs.of(given.initial)) return "the initial states differ";
  return std::nullopt;
}

}  // namespace fmdp::app
