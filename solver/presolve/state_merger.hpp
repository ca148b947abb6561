// Maps packed states that differ only in what can no longer matter to one of them.
#pragma once

#include "ir/state_packer.hpp"
#include "solver/presolve/relevance.hpp"

namespace fmdp::solver {

// A kernel, as in agents/kernels.hpp. It also marks each idle action variable, after the words of the state.
struct MergeKernel {
  MergeKernel(const ir::Model& model, std::span<const Context> contexts);
  std::vector<std::uint64_t> fmdp_merges;
#define FMDP_KERNEL
#include "solver/presolve/kernels/merge.h"
};

class StateMerger {
 public:
  StateMerger(const ir::Model& model, std::span<const Context> contexts);

  void merge(std::uint64_t* key);
  // These describe the state that was merged last.
  bool ignores(std::size_t variable) const {
    const ir::StatePacker::Field& field = packer_.fields()[variable];
    return (dead_[field.word] >> field.shift & field.mask) != 0;
  }
  bool is_idle(const ir::Action& action) const;  // One of its settings cannot pay.

 private:
  ir::StatePacker packer_;
  MergeKernel kernel_;
  std::vector<std::uint64_t> dead_;
};

}  // namespace fmdp::solver
