// A session's outcome, for programs and for people.
#pragma once

#include <string>

#include "app/library/wording/summary.hpp"
#include "app/play/session.hpp"

namespace fmdp::play {

std::string session_line(const Session& session);  // One line of JSON.
app::Summary summarise(const Session& session);

}  // namespace fmdp::play
