// The task that pyRDDLGym's server really plays, which is not quite the one that it sends.
#pragma once

#include <vector>

#include "fmdp/model.hpp"
#include "ir/budget.hpp"

namespace fmdp::play {

// One step shorter, undiscounted, and with every action fluent that the server cannot read held at its
// default, for which it appends to `warnings`. Throws Fault::unsupported where no round could be played.
Model as_gym_plays(const Model& task, std::vector<Diagnostic>& warnings, const ir::Budget& budget);

// A state with no legal action need not be the task's fault once actions are held. Other errors stay.
Error blame_held_actions(const Error& error, const std::vector<Diagnostic>& warnings);

}  // namespace fmdp::play
