// The greedy step where joint actions are too many to list: given the state, variable elimination finds the
// best legal action. The plan is plain data, so that it can also be exported.
#pragma once

#include <memory>

#include "ir/budget.hpp"
#include "solver/agents/agent.hpp"
#include "solver/factor/algebra.hpp"

namespace fmdp::solver {

// To decide, go through the steps in order. Entry e of a step's table is the sum, from 0, first of its terms
// and then of its children's messages. Entry m of its message is the largest of the entries e with
// e % message_entries == m, and the first such e is the one chosen for m. The last step has one entry, which
// is `impossible` where no action is legal. Then go back: a step takes the entry that is chosen for
// m = from_parent[the entry of its parent], and with it the settings at e / message_entries.
struct CoordinationPlan {
  struct Term {
    // Adds table[offsets[e] + the sum over `reads` of stride * state[variable]].
    struct Read {
      std::uint32_t variable = 0;
      std::uint32_t stride = 0;
    };
    std::vector<Read> reads;
    std::vector<std::uint32_t> offsets;
    std::vector<double> table;  // May hold `impossible`.
  };
  struct Step {
    std::size_t entries = 1;
    std::size_t message_entries = 1;
    std::vector<Term> terms;
    std::vector<std::size_t> children;       // Earlier steps.
    std::size_t parent = 0;                  // A later step; unused in the last.
    std::vector<std::uint32_t> from_parent;  // For each entry of the parent, that of this step's message.
    std::vector<ir::Action> settings;
  };
  std::vector<Step> steps;
};

// Throws Fault::limit where the actions are too entangled.
CoordinationPlan plan_coordination(const ir::Model& model, const CoordinatedPolicy& policy,
                                   const ir::Budget& budget = {});

// The model and the policy must outlive the agent.
std::unique_ptr<Agent> make_coordinated_agent(const ir::Model& model, const CoordinatedPolicy& policy,
                                              const ir::Budget& budget);

}  // namespace fmdp::solver
