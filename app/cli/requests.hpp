// The stream of `act` and `step`: one JSON request per line in, one JSON answer per line out.
#pragma once

#include <functional>
#include <string>

#include "app/cli/session.hpp"
#include "app/library/json/field.hpp"

namespace fmdp::cli {

// Accepts --json, so that a script may pass it to every command.
Option always_json_option();

int steps_left_in(const app::Field& request);  // 0 where it has none.

// A bad line gets {"error": ...} and the stream goes on; the end of such a stream throws Fault::input.
void answer_requests(Session& session, const std::function<std::string(const app::Field&)>& answer);

}  // namespace fmdp::cli
