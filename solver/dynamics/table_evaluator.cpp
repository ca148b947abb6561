#include "solver/dynamics/table_evaluator.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>
#include <utility>

#include "ir/batch_evaluator.hpp"
#include "ir/random.hpp"

namespace fmdp::solver {
namespace {

constexpr std::uint32_t no_output = UINT32_MAX;
constexpr std::size_t work_per_table = 12, work_per_node = 10;  // Rough nanoseconds.

// What a variable adds to the key of a table.
struct KeyDigit {
  std::uint32_t table;
  std::uint32_t stride;
  std::uint32_t first;  // Where action variables share a digit, that of its first value; otherwise 0.

  std::uint32_t offset(ir::Value value, ir::Value default_value) const {
    if (first == 0) return stride * value;
    return value == default_value ? 0 : stride * (first + value - (value > default_value));
  }
};

}  // namespace

struct TableEvaluator::Program {
  std::vector<std::vector<KeyDigit>> digits;  // By variable, in order of table.
  std::vector<std::uint32_t> row_of_key;      // Where it starts in `rows`. Equal rows of a table are one.
  std::vector<double> rows;
  // Equal outputs share a node of the incremental evaluator, so each node heads a list.
  std::vector<std::uint32_t> first_output_at;
  std::vector<std::uint32_t> next_output;
};

class TableEvaluator::Compiler {
 public:
  Compiler(const ir::Model& model, const ir::ExprPool& pool, bool one_action, const ir::Budget& budget)
      : model_(model), pool_(pool), one_action_(one_action), budget_(budget), visitor_(pool.size()) {
    program.digits.resize(model.variables.size());
  }

  // False where a table would be too large to pay.
  bool tabulate(const Block& block, std::uint32_t first_output) {
    constexpr double keys_per_operand = 64;  // A larger table would miss the cache for longer than it saves.
    budget_.check("tabulating a step");
    if (!measure(block)) return false;
    const double keys = own_keys_ * shared_keys_;
    const double entries = keys * static_cast<double>(block.size());
    if (keys > keys_per_operand * (operands_ + 1) || entries > entries_left_ || keys * operands_ > work_left_)
      return false;
    entries_left_ -= entries;
    work_left_ -= keys * operands_;

    const auto table = static_cast<std::uint32_t>(cursors.size());
    Cursor cursor{0,
                  static_cast<std::uint32_t>(program.row_of_key.size()),
                  no_output,
                  first_output,
                  static_cast<std::uint32_t>(block.size()),
                  true};
    auto stride = static_cast<std::uint32_t>(shared_keys_);
    std::uint32_t first = 1;
    for (const ir::VarId id : scope_) {
      const ir::Variable& variable = model_.variable(id);
      const ir::Value size = variable.domain.size;
      const KeyDigit digit = shares_digit(id) ? KeyDigit{table, 1, std::exchange(first, first + size - 1)}
                                              : KeyDigit{table, std::exchange(stride, stride * size), 0};
      program.digits[ir::index(id)].push_back(digit);
      cursor.next_key += digit.offset(variable.default_value, variable.default_value);
    }
    cursors.push_back(cursor);
    fill(block, stride);
    return true;
  }

  Program program;
  std::vector<Cursor> cursors;

 private:
  bool shares_digit(ir::VarId id) const { return one_action_ && model_.is_action(id); }

  // Stops as soon as the keys are too many, so that a wide sum is not walked for each of its users.
  bool measure(const Block& block) {
    constexpr double most_keys = 1 << 17;
    ++visit_;
    scope_.clear();
    own_keys_ = shared_keys_ = 1;
    operands_ = 0;
    for (std::vector<ir::ExprId> open = block; !open.empty();) {
      const ir::ExprId id = open.back();
      open.pop_back();
      if (std::exchange(visitor_[ir::index(id)], visit_) == visit_) continue;
      open.insert(open.end(), pool_.operands(id).begin(), pool_.operands(id).end());
      operands_ += static_cast<double>(pool_.operands(id).size());
      if (pool_.op(id) != ir::Op::variable) continue;
      const ir::Value size = model_.domain(scope_.emplace_back(pool_.variable_of(id))).size;
      if (shares_digit(scope_.back())) {
        shared_keys_ += size - 1;
      } else {
        own_keys_ *= size;
      }
      if (own_keys_ * shared_keys_ > most_keys) return false;
    }
    return true;
  }

  ir::Value value_at(ir::VarId id, std::uint32_t key) const {
    const KeyDigit& digit = program.digits[ir::index(id)].back();
    const ir::Variable& variable = model_.variable(id);
    if (digit.first == 0) return static_cast<ir::Value>(key / digit.stride) % variable.domain.size;
    const auto rank = static_cast<ir::Value>(key % static_cast<std::uint32_t>(shared_keys_) - digit.first);
    return rank < 0 || rank >= variable.domain.size - 1 ? variable.default_value
                                                        : rank + (rank >= variable.default_value);
  }

  void fill(const Block& block, std::uint32_t keys) {
    constexpr std::uint32_t lanes = ir::BatchEvaluator::lanes;
    ir::BatchEvaluator batch(pool_, block);
    std::vector<std::uint32_t> slots(std::bit_ceil(2 * keys), no_output);
    for (std::uint32_t first = 0; first < keys; first += lanes) {
      const std::uint32_t count = std::min(lanes, keys - first);
      for (const ir::VarId id : scope_) {
        double* input = batch.input(id)->lane;
        for (std::uint32_t k = 0; k < count; ++k)
          input[k] = model_.domain(id).number(value_at(id, first + k));
      }
      batch.run();
      for (std::uint32_t k = 0; k < count; ++k) {
        for (std::size_t i = 0; i < block.size(); ++i) program.rows.push_back(batch.output(i).lane[k]);
        program.row_of_key.push_back(merge_last_row(block.size(), slots));
      }
    }
  }

  std::uint32_t merge_last_row(std::size_t width, std::vector<std::uint32_t>& slots) {
    std::vector<double>& rows = program.rows;
    const auto last = static_cast<std::uint32_t>(rows.size() - width);
    std::uint64_t hash = 0;
    for (std::size_t i = last; i < rows.size(); ++i)
      hash = ir::mix(hash + std::bit_cast<std::uint64_t>(rows[i]));
    for (;; ++hash) {
      std::uint32_t& slot = slots[hash & (slots.size() - 1)];
      if (slot == no_output) return slot = last;
      if (std::memcmp(&rows[slot], &rows[last], width * sizeof(double)) != 0) continue;
      rows.resize(last);
      return slot;
    }
  }

  const ir::Model& model_;
  const ir::ExprPool& pool_;
  bool one_action_;
  const ir::Budget& budget_;
  double entries_left_ = 1 << 20;       // Some megabytes.
  double work_left_ = 6e8;              // A tenth of a second or two.
  std::vector<std::uint32_t> visitor_;  // By node: the last walk that met it.
  std::uint32_t visit_ = 0;
  // Of the block in hand.
  std::vector<ir::VarId> scope_;
  double own_keys_ = 1, shared_keys_ = 1, operands_ = 0;
};

TableEvaluator::TableEvaluator(const ir::Model& model, const ir::ExprPool& pool,
                               const std::vector<Block>& blocks, bool one_action, const ir::Budget& budget)
    : model_(&model), untabled_(pool, {}) {
  Compiler compiler(model, pool, one_action, budget);
  std::vector<ir::ExprId> roots;
  std::vector<std::uint32_t> output_of_root;
  std::uint32_t count = 0;
  for (const Block& block : blocks) {
    if (!block.empty() && !compiler.tabulate(block, count)) {
      roots.insert(roots.end(), block.begin(), block.end());
      for (std::uint32_t i = 0; i < block.size(); ++i) output_of_root.push_back(count + i);
    }
    count += block.size();
  }
  outputs_.resize(count);
  changes_.resize(count + 1);
  cursors_ = std::move(compiler.cursors);
  touched_count_ = cursors_.size();
  touched_.resize(touched_count_ + 1);
  std::iota(touched_.begin(), touched_.end(), 0);

  untabled_ = {pool, roots};
  for (const ir::Variable& variable : model.variables) {
    untabled_.set(ir::var_id(values_.size()), variable.domain.number(variable.default_value));
    values_.push_back(variable.default_value);
  }
  untabled_.update();
  Program& program = compiler.program;
  program.first_output_at.resize(untabled_.tape().nodes.size(), no_output);
  program.next_output.resize(count);
  for (std::size_t i = 0; i < roots.size(); ++i) {
    const std::uint32_t output = output_of_root[i];
    program.next_output[output] = std::exchange(program.first_output_at[untabled_.tape().roots[i]], output);
    outputs_[output] = untabled_.output(i);
  }
  program_ = std::make_shared<const Program>(std::move(program));
  update();
}

// The table of each digit gets `next_key`.
[[gnu::always_inline]] inline void TableEvaluator::move_keys(ir::VarId id, ir::Value to) {
  const ir::Value from = values_[ir::index(id)], default_value = model_->variable(id).default_value;
  for (const KeyDigit& digit : program_->digits[ir::index(id)]) {
    Cursor& cursor = cursors_[digit.table];
    cursor.next_key += digit.offset(to, default_value) - digit.offset(from, default_value);
    touched_[touched_count_] = digit.table;
    touched_count_ += std::exchange(cursor.is_touched, true) ? 0 : 1;
  }
}

void TableEvaluator::change(ir::VarId id, ir::Value value) {
  move_keys(id, value);
  values_[ir::index(id)] = value;
  if (untabled_.reads(id)) untabled_.set(id, model_->domain(id).number(value));
}

void TableEvaluator::update() {
  const Program& program = *program_;
  for (const std::uint32_t table : std::span(touched_).first(touched_count_)) {
    Cursor& cursor = cursors_[table];
    cursor.is_touched = false;
    const std::uint32_t row = program.row_of_key[cursor.key = cursor.next_key];
    if (std::exchange(cursor.row, row) == row) continue;
    for (std::uint32_t i = 0; i < cursor.width; ++i)
      outputs_[cursor.first_output + i] = program.rows[row + i];
  }
  work_ += work_per_table * std::exchange(touched_count_, 0);
  if (untabled_.changes().empty()) return;
  untabled_.update();
  for (const auto& changed : untabled_.changes()) {
    for (std::uint32_t i = program.first_output_at[changed.node]; i != no_output; i = program.next_output[i])
      outputs_[i] = untabled_.at_node(changed.node);
  }
  work_ += work_per_node * untabled_.changes().size();
  untabled_.commit();
}

void TableEvaluator::probe_untabled(std::span<const ir::Setting> settings) {
  for (const ir::Setting& each : settings)
    untabled_.set(each.variable, model_->domain(each.variable).number(each.value));
  untabled_.update();
  const Program& program = *program_;
  for (const auto& changed : untabled_.changes()) {
    for (std::uint32_t i = program.first_output_at[changed.node]; i != no_output;
         i = program.next_output[i]) {
      const double now = untabled_.at_node(changed.node);
      if (now != changed.before) changes_[change_count_++] = {i, now - changed.before};
    }
  }
  work_ += work_per_node * untabled_.changes().size();
  untabled_.undo();
}

std::span<const TableEvaluator::Change> TableEvaluator::probe(std::span<const ir::Setting> settings) {
  const Program& program = *program_;
  bool reaches_untabled = false;
  for (const ir::Setting& each : settings) {
    move_keys(each.variable, each.value);
    reaches_untabled = reaches_untabled || untabled_.reads(each.variable);
  }
  Change* end = changes_.data();
  for (const std::uint32_t table : std::span(touched_).first(touched_count_)) {
    Cursor& cursor = cursors_[table];
    cursor.is_touched = false;
    const std::uint32_t row = program.row_of_key[std::exchange(cursor.next_key, cursor.key)];
    if (row == cursor.row) continue;
    const double* now = &program.rows[row];
    const double* before = &outputs_[cursor.first_output];
    for (std::uint32_t i = 0, width = cursor.width, first = cursor.first_output; i < width; ++i) {
      *end = {first + i, now[i] - before[i]};
      end += now[i] != before[i];
    }
  }
  work_ += work_per_table * std::exchange(touched_count_, 0);
  change_count_ = end - changes_.data();
  if (reaches_untabled) probe_untabled(settings);
  const std::span<Change> changes = std::span(changes_).first(change_count_);
  // One variable's tables are in order already.
  if ((reaches_untabled || settings.size() > 1) && !std::ranges::is_sorted(changes, {}, &Change::output))
    std::ranges::sort(changes, {}, &Change::output);
  return changes;
}

}  // namespace fmdp::solver
