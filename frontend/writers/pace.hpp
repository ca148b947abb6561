// Holds a writer to its budget of time and memory.
#pragma once

#include "ir/budget.hpp"
#include "ir/expr.hpp"

namespace fmdp::frontend::writers {

class Pace {
 public:
  Pace(const ir::Budget& budget, const ir::ExprPool& pool) : budget_(budget), pool_(pool) {}

  // Call in every loop. It throws Fault::limit or Fault::interrupted.
  void step();
  // The same for a loop that only adds text, and cheaper.
  void wrote(std::size_t bytes);

  std::size_t bytes_written() const { return written_; }

 private:
  ir::Budget budget_;
  const ir::ExprPool& pool_;
  std::size_t written_ = 0;
  double next_memory_check_ = 0;  // In the budget's seconds.
};

}  // namespace fmdp::frontend::writers
