// Times a decision list through the public API, on states that range from all healthy to half failed.
#include <chrono>
#include <iostream>
#include <random>
#include <vector>

#include "fmdp/fmdp.hpp"

namespace {

double nanoseconds_per_decision(const fmdp::Policy& policy) {
  constexpr int state_count = 1000;
  constexpr int passes = 2000;
  const std::size_t width = policy.model().state_variables().size();
  std::mt19937 random(1);
  std::vector<std::vector<int>> states(state_count, std::vector<int>(width));
  for (std::vector<int>& state : states) {
    std::bernoulli_distribution healthy(std::uniform_real_distribution(0.5, 1.0)(random));
    for (int& value : state) value = healthy(random);
  }
  fmdp::Agent agent(policy);
  std::vector<int> action(policy.model().action_variables().size());
  const auto start = std::chrono::steady_clock::now();
  for (int pass = 0; pass < passes; ++pass) {
    for (const std::vector<int>& state : states) agent.act(state, 0, action);
  }
  const std::chrono::duration<double, std::nano> spent = std::chrono::steady_clock::now() - start;
  return spent.count() / (state_count * passes);
}

}  // namespace

int main(int count, char** words) try {
  if (count != 2) throw std::invalid_argument("usage: fmdp_decision_bench RING_MODEL");
  const fmdp::Model model = fmdp::compile_files({words[1]}, {.defines = {{"n", "100"}}});
  const fmdp::Policy policy = fmdp::solve(model, {.method = fmdp::Method::pi, .certificate = false});
  std::cout << "{\"nanoseconds\": " << nanoseconds_per_decision(policy) << "}\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
