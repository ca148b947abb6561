// For work whose failure should not spoil the rest of an answer.
#pragma once

#include <string>

#include "ir/error.hpp"

namespace fmdp::app {

// Runs `work`, and returns why it failed, or nothing. An interruption and a bug still end everything.
template <class Work>
std::string failure_of(Work work) {
  try {
    work();
    return "";
  } catch (const ir::Error& error) {
    if (error.fault() == ir::Fault::interrupted || error.fault() == ir::Fault::internal) throw;
    return error.what();
  }
}

}  // namespace fmdp::app
