#include "app/cli/watchdog.hpp"

#include <doctest/doctest.h>

#include <string>

namespace fmdp::cli {

TEST_CASE("the watchdog warns of memory while there is still slack") {
  const std::string ballast(std::size_t{256} << 20U, 'x');  // So that the slack is wide.
  constexpr double ample = 1e12;
  const double before = ir::Budget(1, ample).bytes_left();
  if (before < ample / 2) return;  // Under `ulimit -v` this does not tell what the process holds.
  const double held = (ample - before) / 0x1p20;

  // The slack is a tenth plus 8 MB, and the process stands at three quarters of it.
  std::atomic<bool> warned = false;
  Watchdog watchdog({.seconds = 60, .megabytes = (held - 6) / 1.075}, false);
  watchdog.warn_of_memory([&] { warned = true; });
  while (!warned) std::this_thread::sleep_for(std::chrono::milliseconds(1));  // Or it ends the process.
  CHECK(held > static_cast<double>(ballast.size()) / 0x1p20);
}

}  // namespace fmdp::cli
