// A language server for .fmdp and RDDL.
#pragma once

#include <functional>
#include <istream>
#include <string>
#include <string_view>

#include "app/lsp/checking/limits.hpp"

namespace fmdp::lsp {

struct ServerOptions {
  std::string version;
  CheckLimits limits;
};

// Answers until it is told to exit, or the input ends. `write` gets whole messages, one at a time.
// False if the client said `exit` without `shutdown`.
bool serve(std::istream& input, const std::function<void(std::string_view)>& write,
           const ServerOptions& options);

}  // namespace fmdp::lsp
