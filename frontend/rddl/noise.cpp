#include "frontend/rddl/noise.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ir/assumption.hpp"

namespace fmdp::frontend::rddl {

using ir::ExprId;
using ir::ExprPool;
using ir::Op;

ir::VarId Noise::add(Standard standard) {
  compilation_.reserve_variables(1, standard.where);
  const ir::VarId id = builder_.add_intermediate("noise", ir::Domain::boolean(), standard.where.origin());
  standards_.emplace(id, std::move(standard));
  return id;
}

bool Noise::is_noisy(ExprId expr) {
  if (standards_.empty()) return false;
  while (is_noisy_.size() <= ir::index(expr)) {
    const auto id = static_cast<ExprId>(is_noisy_.size());
    const auto is_known_noisy = [&](ExprId part) -> bool { return is_noisy_[ir::index(part)]; };
    is_noisy_.push_back(pool_.op(id) == Op::variable
                            ? standards_.contains(pool_.variable_of(id))
                            : std::ranges::any_of(pool_.operands(id), is_known_noisy));
  }
  return is_noisy_[ir::index(expr)];
}

ir::VarId Noise::first_noise_in(ExprId expr) const {
  const ir::Scope scope = pool_.scope(expr);
  return *std::ranges::find_if(scope, [&](ir::VarId id) { return standards_.contains(id); });
}

void Noise::refuse(ir::VarId noise, std::string_view reason) {
  const Standard& standard = standards_.at(noise);
  compilation_.diagnostics().unsupported(
      "unsupported-distribution",
      fmt::format("{} is continuous, and {}", continuous_names[static_cast<std::size_t>(standard.family)],
                  reason),
      standard.where,
      {{"continuous noise may meet a threshold, or be added to the reward; otherwise use Discrete or "
        "Binomial"}});
}

void Noise::refuse_any_in(ExprId expr) {
  if (is_noisy(expr))
    refuse(first_noise_in(expr), "here more than its mean or its side of a threshold matters");
}

std::optional<Noise::Affine> Noise::affine_node(ExprId id, const std::map<ExprId, Affine>& known) {
  const Op op = pool_.op(id);
  if (op == Op::variable) return Affine{ExprPool::zero, {{pool_.variable_of(id), ExprPool::one}}};
  const std::vector<ExprId> parts(pool_.operands(id).begin(), pool_.operands(id).end());
  const auto noisy_parts = std::ranges::count_if(parts, [&](ExprId part) { return known.contains(part); });
  const bool scales =
      noisy_parts == 1 && (op == Op::multiply || (op == Op::divide && known.contains(parts[0])));
  if (!scales && op != Op::add && (op != Op::choose || known.contains(parts[0]))) return std::nullopt;

  // The operator is linear in its noisy operands, so it applies to each coefficient apart.
  const auto apply = [&](std::optional<ir::VarId> noise) {
    std::vector<ExprId> mapped = parts;
    for (ExprId& part : mapped) {
      if (const auto found = known.find(part); found != known.end()) {
        const auto& [offset, slopes] = found->second;
        part = !noise ? offset : slopes.contains(*noise) ? slopes.at(*noise) : ExprPool::zero;
      } else if (noise && !scales && (op == Op::add || &part != mapped.data())) {
        part = ExprPool::zero;
      }
    }
    return pool_.make(op, std::move(mapped));
  };
  Affine result{apply(std::nullopt)};
  for (const ExprId part : parts) {
    if (!known.contains(part)) continue;
    for (const auto& [noise, slope] : known.at(part).slopes) {
      ExprId& total = result.slopes[noise];
      total = op == Op::add ? pool_.add(total, slope) : apply(noise);
    }
  }
  return result;
}

std::optional<Noise::Affine> Noise::affine(ExprId expr) {
  std::map<ExprId, Affine> known;
  for (const ExprId id : pool_.reachable({&expr, 1})) {
    if (!is_noisy(id)) continue;
    std::optional<Affine> found = affine_node(id, known);
    if (!found) return std::nullopt;
    compilation_.work({}, static_cast<double>(found->slopes.size()));
    known.emplace(id, std::move(*found));
  }
  return known.at(expr);
}

ExprId Noise::compare(Op op, ExprId left, ExprId right, Location where) {
  return against_zero(op, pool_.subtract(left, right), where);
}

// Splits on the outermost branch that the noise takes.
ExprId Noise::by_cases(Op op, ExprId difference, Location where) {
  const std::vector<ExprId> nodes = pool_.reachable({&difference, 1});
  const auto branching = std::find_if(nodes.rbegin(), nodes.rend(), [&](ExprId id) {
    const Op kind = pool_.op(id);
    return is_noisy(id) &&
           (kind == Op::choose || kind == Op::minimum || kind == Op::maximum || kind == Op::abs);
  });
  if (branching == nodes.rend()) return pool_.make(op, {difference, ExprPool::zero});
  const Op kind = pool_.op(*branching);
  std::vector<ExprId> parts(pool_.operands(*branching).begin(), pool_.operands(*branching).end());
  if (kind != Op::choose) {
    const ExprId first = parts[0];
    const ExprId other =
        kind == Op::abs ? pool_.negate(first) : pool_.make(kind, {parts.begin() + 1, parts.end()});
    const ExprId is_less =
        kind == Op::abs ? against_zero(Op::less, first, where) : compare(Op::less, first, other, where);
    parts = {kind == Op::minimum ? is_less : pool_.logical_not(is_less), first, other};
  }
  const auto given = [&](ExprId branch) {
    return against_zero(op, ir::replace_nodes(pool_, {&difference, 1}, {{*branching, branch}})[0], where);
  };
  const ExprId then = given(parts[1]);
  return pool_.choose(parts[0], then, given(parts[2]));
}

ExprId Noise::against_zero(Op op, ExprId difference, Location where) {
  constexpr double work_per_case = 1000;  // Cases may multiply.
  compilation_.work(where, work_per_case);
  compilation_.check_stack(where);
  if (!is_noisy(difference)) return pool_.make(op, {difference, ExprPool::zero});
  const std::optional<Affine> line = affine(difference);
  if (!line || line->slopes.size() > 1) {
    const ExprId split = by_cases(op, difference, where);
    if (!line || !is_noisy(split)) return split;
  }
  const auto [noise, slope] = as_one(line->slopes);
  const ExprId is_flat = pool_.logical_not(slope);
  const ExprId level =
      pool_.make(Op::divide, {pool_.negate(line->offset), pool_.choose(is_flat, ExprPool::one, slope)});
  const ExprId is_below = cut(noise, share_below(noise, level), where);
  const ExprId rises = pool_.make(Op::less, {ExprPool::zero, slope});
  return pool_.choose(is_flat, pool_.make(op, {line->offset, ExprPool::zero}),
                      pool_.choose(rises, is_below, pool_.logical_not(is_below)));
}

// A sum of normal draws is one.
std::pair<ir::VarId, ExprId> Noise::as_one(const Slopes& slopes) {
  if (const auto known = sums_.find(slopes); known != sums_.end()) return known->second;
  std::vector<ExprId> squares;
  for (const auto& [noise, slope] : slopes) {
    const Standard& standard = standards_.at(noise);
    if (standard.sum ||
        (slopes.size() > 1 && (standard.family != Continuous::normal || !standard.cuts.empty())))
      refuse(noise, "here it meets a threshold together with other noise");
    squares.push_back(pool_.make(Op::power, {slope, pool_.constant(2)}));
  }
  if (slopes.size() == 1) return *slopes.begin();
  const ir::VarId sum = add({Continuous::normal, {}, standards_.at(slopes.begin()->first).where});
  for (const auto& [noise, slope] : slopes) standards_.at(noise).sum = sum;
  return sums_[slopes] = {sum, pool_.make(Op::sqrt, {pool_.make(Op::add, squares)})};
}

// The earlier cuts have left it uniform between two shares.
ExprId Noise::cut(ir::VarId noise, ExprId share, Location where) {
  std::vector<Cut>& cuts = standards_.at(noise).cuts;
  std::vector<ExprId> lows{ExprPool::zero}, highs{ExprPool::one};
  for (const Cut& earlier : cuts) {
    if (earlier.share == share) return earlier.is_below;
    lows.push_back(pool_.choose(earlier.is_below, ExprPool::zero, earlier.share));
    highs.push_back(pool_.choose(earlier.is_below, earlier.share, ExprPool::one));
  }
  constexpr double least_width = 1e-300;
  const ExprId low = pool_.make(Op::maximum, lows);
  const ExprId width = pool_.make(
      Op::maximum, {pool_.subtract(pool_.make(Op::minimum, highs), low), pool_.constant(least_width)});
  const ExprId chance =
      pool_.make(Op::maximum, {pool_.make(Op::divide, {pool_.subtract(share, low), width}), ExprPool::zero});
  cuts.push_back(
      {share,
       laws_.sample(pool_.make(Op::bernoulli, {pool_.make(Op::minimum, {chance, ExprPool::one})}), where)});
  return cuts.back().is_below;
}

bool Noise::depends_on_cuts(ExprId expr, const Standard& standard) const {
  const std::vector<Cut>& cuts = standard.sum ? standards_.at(*standard.sum).cuts : standard.cuts;
  if (cuts.empty()) return false;
  const ir::Scope causes = builder_.scope_through_draws({&expr, 1});
  return std::ranges::any_of(cuts, [&](const Cut& each) {
    return pool_.op(each.is_below) == Op::variable &&
           std::ranges::binary_search(causes, pool_.variable_of(each.is_below));
  });
}

ExprId Noise::mean(ExprId expr) {
  if (!is_noisy(expr)) return expr;
  const std::optional<Affine> line = affine(expr);
  if (!line) refuse(first_noise_in(expr), "the reward is not linear in its noise");
  std::vector<ExprId> terms{line->offset};
  for (const auto& [noise, slope] : line->slopes) {
    if (depends_on_cuts(slope, standards_.at(noise)))
      refuse(noise, "how much of it the reward takes depends on its own side of a threshold");
    terms.push_back(pool_.multiply(slope, mean_of(noise)));
  }
  return pool_.make(Op::add, std::move(terms));
}

}  // namespace fmdp::frontend::rddl
