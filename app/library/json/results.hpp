// Each result as one line of JSON, with the keys that the command and the Python module promise.
#pragma once

#include <string>
#include <vector>

#include "fmdp/fmdp.hpp"

namespace fmdp::app {

struct Imitation;

std::string check_line(const Model& model, const Structure& structure);
std::string solve_line(const Policy& policy);
// `text` is the policy in words, and `tree` may be null.
std::string show_line(const Policy& policy, const std::string& text, const Imitation* tree);
std::string tree_line(const Policy& policy, const Imitation& tree);
// `alternatives` and `belief` may be null.
std::string decision_line(const Decision& decision, const std::vector<Alternative>* alternatives = nullptr,
                          const std::vector<Marginal>* belief = nullptr);
std::string alternatives_line(const std::vector<Alternative>& alternatives);
std::string step_line(const Step& step);
std::string simulation_line(const Simulation& simulation);
std::string diagnostics_line(const std::vector<Diagnostic>& diagnostics);
std::string error_line(const Error& error);

}  // namespace fmdp::app
