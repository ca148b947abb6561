// From the IR back to text. Each throws Fault::unsupported, naming what its target cannot express.
#pragma once

#include <string>

#include "ir/budget.hpp"
#include "ir/model.hpp"

namespace fmdp::frontend {

std::string write_fmdp(const ir::Model& model, const ir::Budget& budget = {});
std::string write_rddl(const ir::Model& model, const ir::Budget& budget = {});
std::string write_spudd(const ir::Model& model, const ir::Budget& budget = {});
std::string write_dot(const ir::Model& model, const ir::Budget& budget = {});

}  // namespace fmdp::frontend
