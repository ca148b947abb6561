#include "solver/regions/local_program.hpp"

#include <set>

namespace fmdp::solver {

LocalProgram::LocalProgram(StepProgram program) : StepProgram(std::move(program)) {
  for (std::size_t i = 0; i < draws.size(); ++i) {
    drawing_[draws[i].variable] = i;
    if (const std::optional<std::size_t> state = draws[i].state) setting_[ir::var_id(*state)] = i;
  }
}

std::vector<const StepProgram::Draw*> LocalProgram::draws_for(const ir::Scope& variables) const {
  std::set<std::size_t> open;
  for (const ir::VarId id : variables) open.insert(setting_.at(id));
  std::vector<const Draw*> needed;
  while (!open.empty()) {
    needed.push_back(&draws[open.extract(std::prev(open.end())).value()]);
    for (const ir::VarId id : pool.scope(needed.back()->roots)) {
      if (drawing_.contains(id)) open.insert(drawing_.at(id));
    }
  }
  return {needed.rbegin(), needed.rend()};
}

}  // namespace fmdp::solver
