// Whether a policy made for one model belongs with another.
#pragma once

#include <optional>
#include <string>

#include "ir/model.hpp"

namespace fmdp::app {

// In words, or nothing where the two have the same variables, dynamics, rewards, constraints and start. The
// objective, the basis, the weights and the places in the source do not count.
std::optional<std::string> first_difference(const ir::Model& solved, const ir::Model& given);

}  // namespace fmdp::app
