#include "app/library/api/guest_agent.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

namespace fmdp::app {
namespace {

[[noreturn]] void refuse_host(const std::string& difference) {
  throw ir::Error(ir::Fault::input, "other-model", "the policy was made for another model: " + difference);
}

void check_horizon(const ir::Model& own, const solver::Policy& policy, std::optional<int> horizon) {
  using enum solver::PolicyTraits::Clock;
  const auto clock = traits_of(policy).clock;
  const bool needs_own =
      own.has_clock || clock == needs_own_horizon || (clock == needs_a_horizon && !horizon);
  const std::optional<int> made_for = own.objective.horizon;
  if (made_for == horizon || !needs_own) return;
  refuse_host(made_for ? fmt::format("it counts the steps left, and needs its horizon of {}", *made_for)
                       : "it has no horizon");
}

// The position in `to` of each value of `from`; none where they are in the same order. Nothing if they
// differ.
std::optional<std::vector<ir::Value>> positions_in(const ir::Domain& to, const ir::Domain& from) {
  if (to.kind != from.kind || to.size != from.size || to.lowest != from.lowest) return std::nullopt;
  std::vector<ir::Value> positions;
  if (to.kind != ir::Domain::Kind::enumeration || *to.labels == *from.labels) return positions;
  for (const std::string& label : *from.labels) {
    const auto found = std::ranges::find(*to.labels, label);
    if (found == to.labels->end()) return std::nullopt;
    positions.push_back(static_cast<ir::Value>(found - to.labels->begin()));
  }
  return positions;
}

}  // namespace

class Guest::Interpreter final : public solver::Agent {
 public:
  Interpreter(const Guest& guest, const ir::Budget& budget)
      : guest_(guest),
        agent_(solver::make_agent(guest.own_, guest.policy_, budget)),
        state_(guest.own_.state_count) {}

  const ir::Action& act(const ir::State& state, int steps_left) override {
    return to_host(agent_->act(to_own(state, steps_left), steps_left));
  }
  Memory start_episode(std::uint64_t seed) const override { return agent_->start_episode(seed); }
  const ir::Action& act_in(Memory& episode, const ir::State& state, int steps_left) override {
    return to_host(agent_->act_in(episode, to_own(state, steps_left), steps_left));
  }

 private:
  const ir::State& to_own(const ir::State& state, int steps_left) {
    for (std::size_t i = 0; i < guest_.states_.size(); ++i)
      state_[i] = guest_.states_[i].translate(state[ir::index(guest_.states_[i].variable)]);
    guest_.own_.set_clock(state_, steps_left);
    return state_;
  }

  const ir::Action& to_host(const ir::Action& action) {
    action_ = guest_.idling_;
    for (const auto& [variable, value] : action) {
      const Counterpart& other = guest_.actions_[ir::index(variable) - guest_.own_.state_count];
      ir::set_in_action(guest_.host_, action_, {other.variable, other.translate(value)});
    }
    return action_;
  }

  const Guest& guest_;
  std::unique_ptr<solver::Agent> agent_;
  ir::State state_;
  ir::Action action_;
};

Guest::Guest(const ir::Model& own, const solver::Policy& policy, const ir::Model& host)
    : own_(own), policy_(policy), host_(host) {
  if (own.visible_state_count() != host.visible_state_count() || own.action_count != host.action_count) {
    refuse_host(fmt::format("it has {} state and {} action variables, and this model has {} and {}",
                            own.visible_state_count(), own.action_count, host.visible_state_count(),
                            host.action_count));
  }
  match(0, 0, own.visible_state_count(), states_);
  match(own.state_count, host.state_count, own.action_count, actions_);
  check_horizon(own, policy, host.objective.horizon);
  own_.objective = host.objective;
  for (std::size_t i = 0; i < actions_.size(); ++i)
    ir::set_in_action(
        host, idling_,
        {actions_[i].variable, actions_[i].translate(own.variable(own.action_variable(i)).default_value)});
}

void Guest::match(std::size_t first, std::size_t host_first, std::size_t count,
                  std::vector<Counterpart>& found) const {
  std::unordered_map<std::string_view, ir::VarId> by_name;
  for (std::size_t i = host_first; i < host_first + count; ++i)
    by_name.emplace(host_.variables[i].name, ir::var_id(i));
  for (const ir::Variable& ours : std::span(own_.variables).subspan(first, count)) {
    const auto named = by_name.find(ours.name);
    if (named == by_name.end())
      refuse_host(fmt::format("it has the variable '{}', which this model lacks", ours.name));
    const ir::Domain& theirs = host_.domain(named->second);
    auto values =
        ours.role == ir::Role::state ? positions_in(ours.domain, theirs) : positions_in(theirs, ours.domain);
    if (!values) refuse_host(fmt::format("the values of '{}' differ", ours.name));
    found.push_back({named->second, std::move(*values)});
  }
}

std::unique_ptr<solver::Agent> Guest::make_agent(const ir::Budget& budget) const {
  return std::make_unique<Interpreter>(*this, budget);
}

}  // namespace fmdp::app
