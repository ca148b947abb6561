// Returns in words. A model that has only costs is spoken of in costs, as positive numbers.
#pragma once

#include <string>

#include "app/library/wording/summary.hpp"
#include "ir/model.hpp"

namespace fmdp::app {

// Whether its values are those of dynamic programming, and no fit.
bool is_exact(const SolveResult& result);

class ReturnWords {
 public:
  explicit ReturnWords(const ir::Model& model)
      : objective_(model.objective), in_costs_(ir::has_only_costs(model)) {}

  bool in_costs() const { return in_costs_; }
  const char* noun() const { return in_costs_ ? "cost" : "return"; }
  double shown(double reward) const { return in_costs_ ? 0 - reward : reward; }
  std::string amount(double reward) const;  // "4.39533 per step"
  std::string objective() const;            // "40 steps, discount 0.9"
  // What becomes of episodes that had not ended when they were stopped.
  static std::string capped(std::size_t count, std::size_t episodes);

  void add_certificate(const SolveResult& result, Summary& summary) const;
  void add_comparisons(const SolveResult& result, Summary& summary) const;
  // "an estimated 3.1% (standard error 0.2%) cheaper than"
  std::string standing(const Comparison& other) const;

  // The answer in plain sentences: what the policy earns, whom it beats, and how far from optimal it can be.
  std::vector<std::string> answer(const SolveResult& result) const;

 private:
  const char* rate() const { return objective_.is_average ? " per step" : ""; }
  void add_bounds(const Certificate& certificate, Summary& summary) const;
  std::string earnings(const SolveResult& result) const;

  ir::Objective objective_;
  bool in_costs_;
};

}  // namespace fmdp::app
