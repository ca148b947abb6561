#include "fmdp/policy.hpp"

#include <sstream>

#include "app/library/api/assignments.hpp"
#include "app/library/api/boundary.hpp"
#include "app/library/io/files.hpp"
#include "app/library/policy_file/policy_file.hpp"
#include "app/library/wording/policy_text.hpp"
#include "solver/policy/agent.hpp"

namespace fmdp {

Policy app::make_policy(Model model, solver::Policy policy, SolveResult result) {
  return Policy(
      std::make_shared<PolicyData>(PolicyData{std::move(model), std::move(policy), std::move(result)}));
}

const Model& Policy::model() const { return data_->model; }
const SolveResult& Policy::result() const { return data_->result; }

std::string Policy::describe(std::size_t most_lines) const {
  return app::guarded([&] { return app::plain_text(app::word_policy(*data_, most_lines)); });
}

void Policy::save(const std::string& path) const {
  app::guarded(
      [&] { app::write_file(path, [&](std::ostream& out) { app::write_policy_file(*data_, out); }); });
}

std::string Policy::serialise() const {
  return app::guarded([&] {
    std::ostringstream out;
    out.exceptions(std::ios::badbit);
    app::write_policy_file(*data_, out);
    return std::move(out).str();
  });
}

Policy load_policy(const std::string& path, const Budget& budget) {
  return app::guarded([&] {
    const ir::Budget started = app::start_budget(budget);
    return app::read_policy_file(app::read_file(path, started), path, started);
  });
}

Policy parse_policy(std::string_view text, const Budget& budget, const std::string& name) {
  return app::guarded([&] { return app::read_policy_file(text, name, app::start_budget(budget)); });
}

struct app::AgentData {
  Policy policy;
  std::unique_ptr<solver::Agent> agent;
};

Agent::Agent(const Policy& policy) : data_(std::make_unique<app::AgentData>(app::AgentData{policy})) {
  data_->agent = app::guarded([&] { return solver::make_agent(policy.data().ir(), policy.data().policy); });
}

Agent::Agent(Agent&& other) noexcept = default;
Agent& Agent::operator=(Agent&& other) noexcept = default;
Agent::~Agent() = default;

Decision Agent::act(const Assignment& state, int steps_left) {
  if (steps_left < 0) throw Error(Fault::input, "bad-steps-left", "steps_left must not be negative");
  return app::guarded([&] {
    const app::ModelData& model = data_->policy.model().data();
    const ir::State values = app::state_from(model, state);
    Assignment action = app::assignment_of(model.ir, data_->agent->act(values, steps_left));
    return Decision{std::move(action), data_->agent->value(values, steps_left)};
  });
}

}  // namespace fmdp
