// A policy as one HTML file that needs no network: the certificate first, then how the policy came about.
#pragma once

#include <string>

#include "fmdp/policy.hpp"
#include "solver/simulation/simulate.hpp"

namespace fmdp::app {

std::string write_report(const Policy& policy, const solver::SimulationOptions& options);

}  // namespace fmdp::app
