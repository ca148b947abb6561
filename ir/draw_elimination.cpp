#include "ir/draw_elimination.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace fmdp::ir {
namespace {

// Per expression, counted in operands visited and nodes made.
constexpr std::size_t most_elimination_work = 20'000'000;

}  // namespace

DrawElimination::DrawElimination(const Model& model, std::span<const Draw> draws, ExprPool& pool,
                                 Budget budget)
    : model_(model),
      pool_(pool),
      draws_(draws.begin(), draws.end()),
      budget_(budget),
      position_(model.variables.size(), -1) {
  for (std::size_t i = 0; i < draws_.size(); ++i)
    position_[index(draws_[i].variable)] = static_cast<std::int32_t>(i);
}

const DrawElimination::Positions& DrawElimination::ancestors(ExprId expr) {
  std::vector<ExprId> open;
  if (!ancestors_.contains(expr)) open.push_back(expr);
  while (!open.empty()) {
    const ExprId id = open.back();
    const std::int32_t draw = pool_.op(id) == Op::variable ? position_[index(pool_.variable_of(id))] : -1;
    const auto parts = draw < 0 ? pool_.operands(id) : std::span<const ExprId>(&draws_[draw].distribution, 1);
    const std::size_t waiting = open.size();
    for (const ExprId part : parts) {
      if (!ancestors_.contains(part)) open.push_back(part);
    }
    if (open.size() > waiting) continue;
    open.pop_back();
    Positions merged;
    if (draw >= 0) merged.push_back(draw);
    for (const ExprId part : parts)
      merged.insert(merged.end(), ancestors_[part].begin(), ancestors_[part].end());
    work_ += merged.size();
    std::ranges::sort(merged);
    merged.erase(std::unique(merged.begin(), merged.end()), merged.end());
    ancestors_.emplace(id, std::move(merged));
  }
  return ancestors_[expr];
}

ExprId DrawElimination::lookup(ExprId expr) {
  if (ancestors(expr).empty()) return expr;
  if (const auto found = known_.find(expr); found != known_.end()) return found->second;
  missing_.push_back(expr);
  return ExprPool::zero;
}

ExprId DrawElimination::of(ExprId expr) {
  // `reduce` runs again once all that it looked up is known, so deep expressions need no deep stack.
  missing_.clear();
  work_ = 0;
  lookup(expr);
  for (std::size_t rounds = 1; !missing_.empty(); ++rounds) {
    if (rounds % 64 == 0) budget_.check("taking an expectation over the next state");
    if (rounds % 16384 == 0)
      budget_.require_memory(100.0 * pool_.size(), "an expectation over the next state");
    if (work_ > most_elimination_work) {
      throw Error(Fault::limit, "too-entangled",
                  "too many random variables depend on each other within one step for an exact expectation");
    }
    const ExprId next = missing_.back();
    const std::size_t waiting = missing_.size();
    const std::size_t nodes = pool_.size();
    const ExprId result = known_.contains(next) ? known_[next] : reduce(next);
    work_ += 10 * (pool_.size() - nodes + 1);
    if (missing_.size() > waiting) continue;
    known_[next] = result;
    missing_.pop_back();
  }
  return lookup(expr);
}

std::vector<std::vector<ExprId>> DrawElimination::independent_groups(const std::vector<ExprId>& parts) {
  std::vector<std::size_t> leader(parts.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](std::size_t i) {
    while (leader[i] != i) i = leader[i] = leader[leader[i]];
    return i;
  };
  std::map<std::int64_t, std::size_t> first_reader;  // Operands without draws gather under -1.
  const auto join = [&](std::size_t i, std::int64_t draw) {
    leader[find(i)] = find(first_reader.try_emplace(draw, i).first->second);
  };
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (ancestors(parts[i]).empty()) join(i, -1);
    for (const std::uint32_t draw : ancestors(parts[i])) join(i, draw);
  }
  std::map<std::size_t, std::vector<ExprId>> groups;
  for (std::size_t i = 0; i < parts.size(); ++i) groups[find(i)].push_back(parts[i]);
  std::vector<std::vector<ExprId>> result;
  result.reserve(groups.size());
  for (auto& [first, members] : groups) result.push_back(std::move(members));
  return result;
}

// No other draw in the expression depends on the last one, so that can go first.
ExprId DrawElimination::split_on_last_draw(ExprId expr, Op join,
                                           const std::function<ExprId(ExprId, ExprId)>& term) {
  const std::uint32_t position = ancestors(expr).back();
  const Draw& draw = draws_[position];
  const Domain& domain = model_.domain(draw.variable);
  const std::size_t size = pool_.reachable({&expr, 1}).size();
  const auto with = [&](ExprId value) {
    work_ += size;
    return pool_.rewrite(pool_, {&expr, 1}, [&](ExprId node) {
      return pool_.variable_of(node) == draw.variable ? value : node;
    })[0];
  };
  if (!pool_.is_distribution(draw.distribution))
    return lookup(with(outcome(pool_, draw, domain, ExprPool::zero)));

  std::vector<ExprId>& chances = probabilities_[position];
  if (chances.empty()) chances = probabilities(pool_, draw, domain);
  std::vector<ExprId> terms;
  for (Value value = 0; value < domain.size; ++value) {
    if (chances[value] == ExprPool::zero) continue;
    terms.push_back(term(chances[value], with(pool_.constant(domain.number(value)))));
  }
  return lookup(pool_.make(join, terms));
}

}  // namespace fmdp::ir
