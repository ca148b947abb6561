// FILE.inputs, beside a results file, says what its rows were solved from, so that a sweep does not go on
// with another model or other options unnoticed. Without it, the rows are taken on trust.
#pragma once

#include <string>
#include <vector>

#include "app/library/sweep/row.hpp"
#include "app/library/sweep/sources.hpp"

namespace fmdp::app::sweep {

// Throws Fault::input where the solved ones among `rows` rest on something that has changed. Otherwise it
// brings the record up to date.
void check_and_record_inputs(const Study& study, const Sources& sources, const std::vector<Row>& rows);

}  // namespace fmdp::app::sweep
