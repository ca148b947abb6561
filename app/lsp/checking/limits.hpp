// What the check of one document may take.
#pragma once

namespace fmdp::lsp {

struct CheckLimits {
  int seconds = 30;
  int megabytes = 2000;  // Of the whole process.
};

}  // namespace fmdp::lsp
