#include "solver/agents/baseline_agents.hpp"

#include "ir/step.hpp"

namespace fmdp::solver {
namespace {

class NoopAgent final : public Agent {
 public:
  NoopAgent(const ir::Model& model, const ir::Budget& budget) : model_(model), first_legal_(model, budget) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    const ir::Action& action = first_legal_.act(state, steps_left);
    if (!action.empty()) throw illegal_noop_error(model_, state);
    return action;
  }

 private:
  const ir::Model& model_;
  DefaultAgent first_legal_;
};

class RandomAgent final : public Agent {
 public:
  RandomAgent(const ir::Model& model, const ir::Budget& budget) : model_(model), search_(model, budget) {
    if (model.constraints.empty()) {
      always_legal_ = search_.list(most_listed_once);
      return;
    }
    // Failing to list is slow, so it is not tried again where the first state has too many actions.
    search_.set_state(model.initial_state().value_or(model.default_state()));
    lists_each_state_ = search_.list(most_listed_per_state).has_value();
  }

  void reseed(std::uint64_t seed) override { random_ = ir::Random(seed); }

  const ir::Action& act(const ir::State& state, int /*steps_left*/) override {
    if (always_legal_) return (*always_legal_)[random_.below(always_legal_->size())];
    search_.set_state(state);
    std::optional<ir::Action> chosen;
    const auto legal = lists_each_state_ ? search_.list(most_listed_per_state) : std::nullopt;
    if (!legal) {
      chosen = search_.sample(random_);
    } else if (!legal->empty()) {
      chosen = (*legal)[random_.below(legal->size())];
    }
    if (!chosen) throw ir::no_legal_action_error(model_, state);
    return action_ = std::move(*chosen);
  }

 private:
  static constexpr std::size_t most_listed_once = 200'000;
  static constexpr std::size_t most_listed_per_state = 5'000;

  const ir::Model& model_;
  ir::ActionSearch search_;
  std::optional<std::vector<ir::Action>> always_legal_;
  bool lists_each_state_ = false;
  ir::Random random_;
  ir::Action action_;
};

}  // namespace

const ir::Action& DefaultAgent::act(const ir::State& state, int /*steps_left*/) {
  if (model_.constraints.empty()) return action_;
  if (!may_do_nothing_) {
    ir::ExprPool pool = model_.working_pool(budget_, "searching for legal actions");
    const ir::ExprId legal = ir::legality(model_, pool);
    const std::vector<ir::ExprId> by_default = ir::under_action(model_, pool, {&legal, 1}, {});
    may_do_nothing_.emplace(model_, pool, by_default);
  }
  may_do_nothing_->set_state(state);
  if ((*may_do_nothing_)[0] != 0) return action_ = {};
  if (!search_) search_.emplace(model_, budget_);
  search_->set_state(state);
  std::optional<ir::Action> first = search_->first();
  if (!first) throw ir::no_legal_action_error(model_, state);
  return action_ = std::move(*first);
}

std::unique_ptr<Agent> make_noop_agent(const ir::Model& model, const ir::Budget& budget) {
  return std::make_unique<NoopAgent>(model, budget);
}

std::unique_ptr<Agent> make_random_agent(const ir::Model& model, const ir::Budget& budget) {
  return std::make_unique<RandomAgent>(model, budget);
}

ir::Error illegal_noop_error(const ir::Model& model, const ir::State& state) {
  const ir::Term* broken = ir::constraint_against_doing_nothing(model, state);
  return {ir::Fault::input, "illegal-action",
          "doing nothing is illegal in the state " + ir::describe_state(model, state) +
              "; simulate the random policy or a solved one",
          broken != nullptr ? broken->origin : nullptr};
}

}  // namespace fmdp::solver
