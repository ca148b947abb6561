// The policy file: one JSON document with the model, the policy and the result of solving.
// docs/policy-format.md describes it. Whatever a released version wrote must always load and act the same.
#pragma once

#include <iosfwd>
#include <string>
#include <string_view>

#include "app/library/data/data.hpp"
#include "ir/budget.hpp"

namespace fmdp::app {

void write_policy_file(const PolicyData& policy, std::ostream& out);

// Every error names the file.
Policy read_policy_file(std::string_view text, const std::string& name, const ir::Budget& budget);

}  // namespace fmdp::app
