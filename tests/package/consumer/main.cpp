#include <cmath>
#include <fmdp/fmdp.hpp>
#include <iostream>

namespace {

// Switching on at once earns 0 + 1/2 + 1/4 + ... = 1.
bool solves() {
  const fmdp::Policy policy = fmdp::solve(
      fmdp::compile_text("state lit: bool = false; action light { lit' = true; } reward lit; discount 0.5;"));
  const fmdp::Decision decision = fmdp::Agent(policy).act({{"lit", false}});
  return decision.action.contains("light") && std::abs(decision.value.value_or(0) - 1) < 1e-6;
}

bool reports_errors() {
  try {
    fmdp::compile_text("reward unknown;");
  } catch (const fmdp::Error& error) {
    return error.fault() == fmdp::Fault::input;
  }
  return false;
}

}  // namespace

int main() {
  const bool works = solves() && reports_errors();
  std::cout << "fmdp " << fmdp::version() << (works ? " works\n" : " gave a wrong answer\n");
  return works ? 0 : 1;
}
