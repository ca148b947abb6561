// Holds a writer to its budget of time and memory, where it does not work on a pool that is watched.
#pragma once

#include "ir/budget.hpp"

namespace fmdp::frontend::writers {

class Pace {
 public:
  static constexpr const char* activity = "exporting the model";

  explicit Pace(const ir::Budget& budget) : budget_(budget) {}

  // Call in every loop. It throws Fault::limit or Fault::interrupted.
  void step();
  // The same for a loop that only adds text, and cheaper.
  void wrote(std::size_t bytes);

  const ir::Budget& budget() const { return budget_; }
  std::size_t bytes_written() const { return written_; }

 private:
  ir::Budget budget_;
  std::size_t written_ = 0;
  double next_memory_check_ = 0;  // In the budget's seconds.
};

}  // namespace fmdp::frontend::writers
