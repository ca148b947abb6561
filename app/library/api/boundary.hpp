// Errors and budgets, as they cross between the public API and the layers below it.
#pragma once

#include <new>
#include <stdexcept>
#include <string>
#include <system_error>
#include <vector>

#include "fmdp/budget.hpp"
#include "fmdp/error.hpp"
#include "ir/budget.hpp"
#include "ir/error.hpp"

namespace fmdp::app {

std::vector<Diagnostic> publish(const std::vector<ir::Diagnostic>& diagnostics);
Error out_of_memory();

// Runs `work`, and turns the failures of the inner layers into fmdp::Error.
template <typename Work>
decltype(auto) guarded(Work&& work) {
  try {
    return work();
  } catch (const ir::Error& error) {
    throw Error(static_cast<Fault>(error.fault()), publish(error.diagnostics()));
  } catch (const std::bad_alloc&) {
    throw out_of_memory();
  } catch (const std::length_error&) {
    throw out_of_memory();
  } catch (const std::system_error& error) {
    // This is how starting a thread fails where ulimit leaves no room for its stack.
    if (error.code() == std::errc::resource_unavailable_try_again) throw out_of_memory();
    throw;
  }
}

// Throws Fault::usage with the message unless the condition holds.
void require_option(bool condition, const std::string& message);

ir::Budget start_budget(const Budget& budget);

// What `threads` in the public options stands for.
int thread_count(int threads);

}  // namespace fmdp::app
