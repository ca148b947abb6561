// A kernel is a decision written once, in C99. Here it is compiled within the struct that holds its arrays,
// and the C export prints the same text after the same arrays.
#pragma once

#include <cfloat>
#include <cstdint>

#include "solver/agents/agent.hpp"
#include "solver/presolve/state_merger.hpp"

namespace fmdp::solver {

struct KernelArrays {
  std::string_view names;  // Between ", ".
  std::vector<std::vector<std::int32_t>> values;
};
#define FMDP_KERNEL
#define FMDP_KERNEL_ARRAYS(...)          \
  std::vector<std::int32_t> __VA_ARGS__; \
  KernelArrays arrays() const { return {#__VA_ARGS__, {__VA_ARGS__}}; }

// One table lookup per distinct scope, instead of one test per rule. A digit is a variable and its stride,
// and a test a variable and its value.
struct ListKernel {
  ListKernel(const ir::Model& model, const DecisionList& list);
  FMDP_KERNEL_ARRAYS(fmdp_earliest_rule, fmdp_table_start, fmdp_tables, fmdp_digits_end, fmdp_digits,
                     fmdp_tested_rule, fmdp_tests_start, fmdp_tests, fmdp_rule_action)
#include "solver/agents/kernels/list.h"
};

// Binary search over the packed states. The table must outlive it.
struct TableKernel : MergeKernel {
  TableKernel(const ir::Model& model, const TablePolicy& table);
  const std::uint64_t* fmdp_keys;
  const std::uint32_t *fmdp_row_of_key, *fmdp_row_start, *fmdp_steps;
  FMDP_KERNEL_ARRAYS(fmdp_field_word, fmdp_field_shift)
#include "solver/agents/kernels/table.h"
};

// Follows a diagram's edges. The diagrams must outlive it.
struct DiagramKernel {
  const std::uint32_t* fmdp_nodes;
#include "solver/agents/kernels/diagram.h"
};

// An elimination tree over the action variables, whose tables are read at the state.
struct CoordinationKernel {
  // Throws Fault::limit where the actions are too entangled.
  CoordinationKernel(const ir::Model& model, const CoordinatedPolicy& policy, const ir::Budget& budget);
  std::vector<ir::Action> settings;  // What `listed` picks from.
  std::vector<double> fmdp_values;
  FMDP_KERNEL_ARRAYS(fmdp_entries, fmdp_parent, fmdp_from_parent, fmdp_first_message, fmdp_first_listed,
                     fmdp_first_child, fmdp_children, fmdp_first_term, fmdp_term_values, fmdp_term_offsets,
                     fmdp_offsets, fmdp_first_read, fmdp_read_variable, fmdp_read_stride)
#include "solver/agents/kernels/coordinated.h"
};

}  // namespace fmdp::solver
