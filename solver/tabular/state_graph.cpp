#include "solver/tabular/state_graph.hpp"

#include <fmt/format.h>

#include <climits>
#include <cmath>
#include <map>

#include "ir/actions.hpp"
#include "ir/step_errors.hpp"
#include "solver/core/objective.hpp"
#include "solver/tabular/outcome_table.hpp"

namespace fmdp::solver {
namespace {

// Rough nanoseconds for each thing that the search does.
constexpr struct {
  double listed = 8, node = 10, successor = 40, waiting_state = 2000, outcome = 200, draw = 5;
  double asked_variable = 20, searched_variable = 100;
} cost;
constexpr double work_per_check = 1e6;  // A millisecond.
constexpr double most_entries = 4e9;    // They are numbered in 32 bits.
constexpr int typical_sweeps = 100;     // Without a horizon.

class Explorer {
 public:
  Explorer(const ir::Model& model, const Relevance& relevance, const ActionsOf& actions_of,
           std::optional<int> steps, const ExactLimits& limits, const ir::Budget& budget)
      : model_(model),
        steps_(steps),
        relevance_(relevance),
        actions_of_(actions_of),
        limits_(limits),
        budget_(budget),
        packer_(model),
        graph_{KeyTable(packer_.words(), budget)},
        outcomes_(
            model, graph_, budget, [this](double successors) { reserve(successors); }, relevance.contexts),
        merger_(model, relevance.contexts),
        key_(packer_.words()),
        dynamics_(model, compile_successors(model, relevance.ignored, budget)),
        search_(model, budget),
        state_(model.state_count) {
    graph_.horizon = counted_horizon(model, relevance.ignored);
    for (const ir::VarId id : relevance.idle_actions) search_.freeze(id);
    if (actions_of) return;
    if (auto all = search_.list(model.constraints.empty() ? most_legal_actions : most_tried_actions)) {
      graph_.actions = std::move(*all);
      tries_all_ = true;
    }
  }

  StateGraph run() && {
    Dynamics start(model_, compile_start(model_, relevance_.ignored, budget_));
    start.require_valid({});
    outcomes_.add(start);
    for (std::size_t state = 0; state < graph_.states.size();) {
      graph_.states_within.push_back(graph_.states.size());
      graph_.outcomes_within.push_back(graph_.outcomes.size());
      extrapolate_states();
      graph_.closed = !steps_ || std::ssize(graph_.states_within) < *steps_;
      for (; state < graph_.states_within.back(); ++state) expand(state);
    }
    if (graph_.closed) {
      graph_.states_within.push_back(graph_.states.size());
      graph_.outcomes_within.push_back(graph_.outcomes.size());
    }
    return std::move(graph_);
  }

 private:
  // With constraints, listing each state's legal actions beats trying more than this many.
  static constexpr std::size_t most_tried_actions = 512;
  static constexpr std::size_t most_legal_actions = 100'000;  // Listing them takes a while in every state.

  void reserve(double successors) {
    constexpr double copies = 3;  // A successor is listed, and then stored in arrays that double.
    const double listed =
        successors * (sizeof(std::uint32_t) + sizeof(double) + sizeof(std::uint64_t) * packer_.words());
    const double bytes = copies * listed + graph_.states.bytes() + outcomes_.bytes() +
                         bytes_of(graph_.choices) + bytes_of(graph_.outcomes) + bytes_of(graph_.successors) +
                         bytes_of(graph_.chances);
    work_ += cost.listed * successors;
    const double work = work_ + cost.node * dynamics_.work() + cost.successor * graph_.successors.size();
    const double largest = std::max({graph_.successors.size(), graph_.chances.size(), graph_.choices.size()});
    const double foreseen = foreseen_growth(work);
    const double waiting = std::max(successors, 1.0 * graph_.states.size() - graph_.first_choice.size());
    const double backups = graph_.horizon.value_or(model_.objective.horizon ? 1 : typical_sweeps) *
                           (listed_in_outcomes_ + 2.0 * graph_.choices.size());
    if (std::max(bytes, foreseen * sizeof(StateGraph::Choice) * graph_.choices.size()) > limits_.bytes ||
        foreseen * (work + backups / 2) + cost.waiting_state * waiting > limits_.work ||
        largest + successors > most_entries) {
      throw too_many_states(model_, graph_.states.size(), limits_);
    }
    if (work < next_check_) return;
    next_check_ = work + work_per_check;
    budget_.check("listing the reachable states");
  }

  void expand(std::size_t state) {
    packer_.unpack(graph_.states.key(state).data(), state_);
    std::ranges::copy(graph_.states.key(state), key_.begin());
    merger_.merge(key_.data());
    dynamics_.set_state(state_);
    default_outcome_.reset();
    if (actions_of_) {
      for (const ir::Action& action : actions_of_(state_)) add_choice(number_of(action));
      work_ += cost.asked_variable * (model_.state_count + model_.action_count);
    } else if (tries_all_) {
      for (std::uint32_t action = 0; action < graph_.actions.size(); ++action) {
        if (!merger_.is_idle(graph_.actions[action]) && dynamics_.is_legal(graph_.actions[action]))
          add_choice(action);
      }
    } else {
      search_.set_state(state_);
      const std::optional<std::vector<ir::Action>> legal = search_.list(most_legal_actions);
      if (!legal) {
        throw ir::Error(ir::Fault::limit, "too-many-actions",
                        fmt::format("a state has over {} legal joint actions, too many to solve exactly; use "
                                    "--method alp or auto",
                                    most_legal_actions));
      }
      work_ += cost.searched_variable * model_.action_count * legal->size();
      for (const ir::Action& action : *legal) {
        if (!merger_.is_idle(action)) add_choice(number_of(action));
      }
    }
    graph_.first_choice.push_back(graph_.choices.size());
    reserve(0);
  }

  std::uint32_t number_of(const ir::Action& action) {
    const auto [entry, is_new] = numbers_.try_emplace(action, graph_.actions.size());
    if (is_new) graph_.actions.push_back(action);
    return entry->second;
  }

  std::uint32_t outcome_of_action() {
    const bool moves = dynamics_.moves_state();
    if (!moves && default_outcome_) return *default_outcome_;
    const std::size_t known = graph_.outcomes.size();
    const std::uint32_t outcome = outcomes_.add(dynamics_, &merger_);
    if (outcome >= known) listed_in_outcomes_ += graph_.outcomes[outcome].count;
    if (!moves) default_outcome_ = outcome;
    work_ += cost.outcome + cost.draw * dynamics_.draws().size();
    return outcome;
  }

  // What is known but not yet expanded will cost about as much as the rest did, and lead further.
  double foreseen_growth(double work) const {
    // The guess is low, as a wrong refusal loses an optimum. Early growth says little: it may end abruptly.
    constexpr double fewest_expanded = 100, caution = 0.7, most_branching = 3, early_share = 0.1;
    const auto expanded = static_cast<double>(graph_.first_choice.size());
    const auto known = static_cast<double>(graph_.states.size());
    if (expanded < fewest_expanded || !graph_.closed) return 1;
    double total = caution * known * std::min(known / expanded, most_branching);
    if (work > early_share * limits_.work) total = std::max(total, extrapolated_states_);
    return std::max(1.0, std::min(total, all_states_) / expanded);
  }

  // Assumes that the growth from step to step goes on fading as it last did, and by a fifth at least.
  void extrapolate_states() {
    constexpr double slowest_fading = 0.8, negligible = 0.01;  // So that the forecast is finite.
    const std::vector<std::uint32_t>& counts = graph_.states_within;
    if (counts.size() < 3) return;
    double growth = std::log(1.0 * counts.back() / counts.end()[-2]);
    const double fading =
        std::min(slowest_fading, growth / std::log(1.0 * counts.end()[-2] / counts.end()[-3]));
    extrapolated_states_ = counts.back();
    for (std::int64_t step = std::ssize(counts); step < steps_.value_or(INT_MAX) && growth > negligible;
         ++step) {
      extrapolated_states_ *= std::exp(growth *= fading);
    }
  }

  void add_choice(std::uint32_t action) {
    dynamics_.apply(graph_.actions[action]);
    dynamics_.require_valid(graph_.actions[action]);
    const StateGraph::Choice choice{dynamics_.reward(), graph_.closed ? outcome_of_action() : 0, action};
    constexpr std::size_t most_compared = 32;  // Keeps a state linear in its choices.
    const std::size_t siblings =
        std::min<std::size_t>(graph_.choices.size() - graph_.first_choice.back(), most_compared);
    for (StateGraph::Choice& earlier :
         std::span(graph_.choices).subspan(graph_.first_choice.back(), siblings)) {
      if (earlier.outcome != choice.outcome) continue;
      if (choice.reward > earlier.reward) earlier = choice;
      return;
    }
    graph_.choices.push_back(choice);
  }

  const ir::Model& model_;
  std::optional<int> steps_;
  const Relevance& relevance_;
  const ActionsOf& actions_of_;
  const ExactLimits& limits_;
  const ir::Budget& budget_;
  ir::StatePacker packer_;
  StateGraph graph_;
  OutcomeTable outcomes_;
  StateMerger merger_;  // Of the state that is being expanded.
  std::vector<std::uint64_t> key_;
  Dynamics dynamics_;
  ir::ActionSearch search_;
  ir::State state_;
  double all_states_ = std::exp2(model_.log2_states());
  bool tries_all_ = false;
  std::map<ir::Action, std::uint32_t> numbers_;
  double work_ = 0;
  double next_check_ = 0;
  double extrapolated_states_ = 0;
  std::optional<std::uint32_t> default_outcome_;
  double listed_in_outcomes_ = 0;
};

}  // namespace

StateGraph explore(const ir::Model& model, const Relevance& relevance, const ActionsOf& actions_of,
                   std::optional<int> steps, const ExactLimits& limits, const ir::Budget& budget) {
  return Explorer(model, relevance, actions_of, steps, limits, budget).run();
}

ir::Error too_many_states(const ir::Model& model, std::size_t reached, const ExactLimits& limits) {
  return {
      ir::Fault::limit, "too-many-states",
      fmt::format("too many states to solve exactly: the model has 2^{:.4g}, and going on from the first {} "
                  "would take over {:.0f} MB; raise --memory-limit, or use --method auto",
                  model.log2_states(), reached, limits.bytes / (1 << 20))};
}

ExactLimits exact_limits(const ir::Budget& budget) {
  constexpr double default_bytes = 1400.0 * (1 << 20);  // Fits a laptop, and is refused within seconds.
  // Growing an array briefly takes half as much again.
  constexpr double usable_share = 0.6;
  const double room = usable_share * budget.bytes_left();
  return {budget.has_memory_limit() ? room : std::min(room, default_bytes)};
}

}  // namespace fmdp::solver
