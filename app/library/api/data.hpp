// What stands behind the public Model and Policy, for the rest of app/.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "fmdp/policy.hpp"
#include "ir/model.hpp"
#include "solver/policy/policy.hpp"

namespace fmdp::app {

struct ModelData {
  ir::Model ir;
  std::vector<Diagnostic> warnings;
  std::vector<std::string> files;                     // That it was compiled from.
  std::unordered_map<std::string, ir::VarId> states;  // By ground name.
  std::unordered_map<std::string, ir::VarId> actions;
};

struct PolicyData {
  Model model;
  solver::Policy policy;
  SolveResult result;

  const ir::Model& ir() const { return model.data().ir; }
};

Model make_model(ir::Model model, std::vector<Diagnostic> warnings = {}, std::vector<std::string> files = {});
Policy make_policy(Model model, solver::Policy policy, SolveResult result);

}  // namespace fmdp::app
