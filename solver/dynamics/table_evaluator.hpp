// Evaluates blocks of expressions by one lookup where they read few variables, and incrementally where they
// read many. Either way gives the same bits.
#pragma once

#include <memory>

#include "ir/incremental_evaluator.hpp"
#include "ir/model.hpp"

namespace fmdp::solver {

// Copies share their tables, and each serves one thread.
class TableEvaluator {
 public:
  using Block = std::vector<ir::ExprId>;  // Outputs that read much the same variables.
  struct Change {
    std::uint32_t output;
    double difference;
  };

  // Every variable starts at its default. With `one_action`, no two action variables will ever be off their
  // defaults at once, which makes tables far smaller.
  TableEvaluator(const ir::Model& model, const ir::ExprPool& pool, const std::vector<Block>& blocks,
                 bool one_action, const ir::Budget& budget);

  // Outputs are stale from `set` until `update`.
  void set(ir::VarId id, ir::Value value) {
    if (values_[ir::index(id)] != value) change(id, value);
  }
  void set_state(const ir::State& state) {
    for (std::size_t i = 0; i < state.size(); ++i) set(ir::var_id(i), state[i]);
  }
  void update();
  const std::vector<double>& outputs() const { return outputs_; }  // Block after block.

  // How the outputs would differ under these settings of distinct variables, in ascending order.
  std::span<const Change> probe(std::span<const ir::Setting> settings);

  double work() const { return work_; }  // So far, in rough nanoseconds that are the same on every machine.

 private:
  struct Program;
  class Compiler;

  void change(ir::VarId id, ir::Value value);
  void move_keys(ir::VarId id, ir::Value to);
  void probe_untabled(std::span<const ir::Setting> settings);

  const ir::Model* model_;
  std::shared_ptr<const Program> program_;
  ir::IncrementalEvaluator<double> untabled_;
  std::vector<ir::Value> values_;  // By variable.
  std::vector<double> outputs_;
  struct Cursor {
    std::uint32_t key;
    std::uint32_t next_key;  // After the changes since then, or those of a probe.
    std::uint32_t row;       // That the outputs hold.
    std::uint32_t first_output;
    std::uint32_t width;
    bool is_touched;
  };
  std::vector<Cursor> cursors_;  // By table.
  std::vector<std::uint32_t> touched_;
  std::size_t touched_count_ = 0;
  std::vector<Change> changes_;
  std::size_t change_count_ = 0;
  std::size_t work_ = 0;
};

}  // namespace fmdp::solver
