// A linear program whose rows come in blocks that form a tree, as those of a cost network do.
#pragma once

#include <cstdint>
#include <vector>

namespace fmdp::solver {

// Minimise objective · x, where each row's coefficients times x is at least its entry of `lows`.
struct TreeProgram {
  struct Block {
    std::size_t first_row = 0;
    std::size_t end_row = 0;
    std::vector<std::size_t> children;  // Earlier blocks. The last block is the root.
  };

  std::vector<double> objective;
  std::vector<Block> blocks;
  std::vector<double> lows;
  std::vector<std::size_t> starts{0};  // Of each row, in `columns` and `values`. No row repeats a column.
  std::vector<std::uint32_t> columns;
  std::vector<double> values;
};

}  // namespace fmdp::solver
