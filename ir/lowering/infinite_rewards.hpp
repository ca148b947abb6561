// A reward of minus infinity forbids the action.
#pragma once

#include "ir/model.hpp"

namespace fmdp::ir {

// Makes the rewards 0 where they are minus infinity, and returns the conditions under which they were. Only
// an infinite constant or the logarithm of 0 counts: division by zero and overflow stay, to be met as errors.
// Zero times infinity is 0.
std::vector<Term> extract_infinite_rewards(Model& draft, const Budget& budget);

}  // namespace fmdp::ir
