// The distributions of a region's next state, as one graph in which they share their work. A chance node
// settles one variable, so an expectation over n independent ones costs far less than their 2^n outcomes.
#pragma once

#include <unordered_map>

#include "ir/incremental_evaluator.hpp"
#include "ir/state_packer.hpp"
#include "solver/regions/local_model.hpp"
#include "solver/tabular/key_table.hpp"

namespace fmdp::solver {

// A place in an array of values: 0 for a stopped episode, then the states, then the chance nodes.
using Slot = std::uint32_t;

struct Layer {
  std::size_t states = 0;
  std::size_t nodes = 0;
};

struct ChanceGraph {
  std::size_t size() const { return first_arc.size() - 1; }

  std::vector<std::uint32_t> first_arc{0};
  std::vector<Slot> heads;  // States, and earlier nodes.
  std::vector<double> chances;
};

// Reads a region's draws, with some of their parents known only as ranges.
class DrawReader {
 public:
  struct Draw {
    const StepProgram::Draw* program;
    std::size_t root;
    std::optional<std::size_t> position;  // In the region's state.
    bool is_read;                         // By a later draw of the region.
  };
  struct Outcome {
    ir::Value value;
    double chance;
  };

  // The first outputs of `evaluator` are the `extras`.
  DrawReader(const ir::Model& model, const LocalProgram& program, const ir::Scope& state,
             std::vector<ir::ExprId> extras);

  // Sets the chances that are sure, and returns the values that may get what they leave.
  std::vector<ir::Value> read(const Draw& draw, std::vector<Outcome>& sure) const;

  const ir::Model& model;
  std::vector<Draw> draws;
  ir::IncrementalEvaluator<ir::Range> evaluator;
};

class Successors {
 public:
  // Throws Fault::limit once the graph has `most_arcs`.
  Successors(const ir::Model& model, const ir::Scope& state, double most_arcs, const ir::Budget& budget);

  // The distributions that the draws can give. The true one is a mixture of them.
  void list(DrawReader& reader, std::vector<Slot>& slots);

  Layer size() const { return {states_.size(), graph_.size()}; }
  void unpack(std::size_t state, std::vector<ir::Value>& values) const;

  // Until all states are known, the slots of the nodes are provisional.
  Slot settled(Slot slot) const;
  ChanceGraph take_graph();

 private:
  struct Spread {
    std::size_t position;
    std::vector<DrawReader::Outcome> outcomes;
  };
  using Arcs = std::vector<std::pair<Slot, double>>;

  void list_from(DrawReader& reader, std::size_t first, std::uint32_t open, std::vector<Slot>& slots);
  Slot mix_over(DrawReader& reader, std::size_t at, const std::vector<DrawReader::Outcome>& outcomes,
                std::uint32_t open);
  std::uint32_t with_spread(std::uint32_t open, Spread spread);
  Slot expand(std::uint32_t open);
  Slot add_node(const Arcs& arcs);
  void set(std::size_t position, ir::Value value) { packer_.set(key_.data(), position, value); }

  double most_arcs_;
  ir::StatePacker packer_;
  std::vector<std::uint64_t> key_;  // The packed state, and then the list of variables that are still open.
  KeyTable states_;
  // A list is its last spread and the list before; 0 is the empty one.
  std::vector<std::pair<Spread, std::uint32_t>> lists_{1};
  std::unordered_multimap<std::uint64_t, std::uint32_t> lists_by_hash_;
  KeyTable expansions_;
  std::vector<Slot> slot_of_expansion_;
  std::unordered_multimap<std::uint64_t, Slot> mixtures_by_hash_;
  ChanceGraph graph_;
};

ir::Error region_too_large();

}  // namespace fmdp::solver
