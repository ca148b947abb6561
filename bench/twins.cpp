// Times the two implementations of each job that has two, on one model. Prints nanoseconds, as JSON.
#include <dlfcn.h>
#include <fmt/format.h>

#include <chrono>
#include <fstream>
#include <iostream>

#include "app/library/c_export/c_export.hpp"
#include "frontend/compile.hpp"
#include "ir/batch_evaluator.hpp"
#include "ir/evaluate.hpp"
#include "solver/agents/agent.hpp"
#include "solver/agents/plain_lookahead.hpp"
#include "solver/simulation/simulate.hpp"
#include "solver/solve.hpp"

namespace fmdp {
namespace {

// Of one of the `count` items that a call of `work` does.
template <class Work>
double nanoseconds_each(std::size_t count, Work work) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  double calls = 0;
  for (; Clock::now() - start < std::chrono::milliseconds(500); ++calls) work();
  return std::chrono::duration<double, std::nano>(Clock::now() - start).count() / (calls * count);
}

class Twins {
 public:
  explicit Twins(const ir::Model& model)
      : model_(model),
        policy_(solver::solve(model, {.method = solver::Method::sampled,
                                      .basis = solver::BasisChoice::mlp,
                                      .max_iterations = 1,
                                      .certificate = false})
                    .policy),
        program_(solver::compile_plain(model, std::get<solver::GreedyPolicy>(policy_), {})),
        dynamics_(model, program_.step),
        agent_(solver::make_agent(model, policy_)) {
    solver::Dynamics(model, solver::compile_start(model, {}, {})).sample(random_, states_.front());
    for (std::size_t i = 1; i < states_.size(); ++i) {
      dynamics_.set_state(states_[i - 1]);
      dynamics_.apply(agent_->act(states_[i - 1], 0));
      dynamics_.sample(random_, states_[i]);
    }
  }

  double step_in_batches() const {
    constexpr std::size_t episodes = 20'000;
    const solver::Simulation run = solver::simulate(model_, solver::DefaultPolicy{}, {.episodes = episodes});
    return 1e9 * run.seconds / (1.0 * episodes * run.steps);
  }

  double step_incrementally() {
    solver::Dynamics plain(model_, solver::compile_step(model_, {}, {}, {}));
    return nanoseconds_each(states_.size(), [&] {
      ir::State state = states_.front();
      for (std::size_t step = 0; step < states_.size(); ++step) {
        plain.set_state(state);
        plain.sample(random_, state);
      }
    });
  }

  // Both find how each move changes the expected features, in each state.
  double try_incrementally() {
    std::vector<solver::FeatureValue> changes;
    ir::Action action(1);
    return nanoseconds_each(states_.size(), [&] {
      for (const ir::State& state : states_) {
        dynamics_.set_state(state);
        for (const ir::Setting& move : program_.moves) {
          action[0] = move;
          dynamics_.apply(action);
          dynamics_.feature_changes(changes);
        }
      }
    });
  }

  double try_in_batches() const {
    constexpr std::size_t lanes = ir::BatchEvaluator::lanes;
    std::vector<ir::ExprId> roots = program_.step.expected_features;
    roots.push_back(program_.step.reward);
    ir::BatchEvaluator batch(program_.step.pool, roots);
    std::vector<ir::BatchEvaluator::Row*> inputs(model_.state_count + model_.action_count);
    for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = batch.input(ir::var_id(i));
    std::vector<solver::FeatureValue> changes;
    const auto try_moves = [&](const std::vector<ir::Value>& values, std::span<const ir::Setting> moves) {
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        if (inputs[i] != nullptr)
          std::ranges::fill(inputs[i]->lane, model_.variables[i].domain.number(values[i]));
      }
      // Lane 0 keeps the default action.
      for (std::size_t k = 0; k < moves.size(); ++k) {
        if (auto* row = inputs[ir::index(moves[k].variable)])
          row->lane[k + 1] = model_.domain(moves[k].variable).number(moves[k].value);
      }
      batch.run();
      changes.clear();
      for (std::uint32_t root = 0; root < roots.size(); ++root) {
        const double* lane = batch.output(root).lane;
        for (std::size_t k = 1; k <= moves.size(); ++k) {
          if (lane[k] != lane[0]) changes.push_back({root, lane[k] - lane[0]});
        }
      }
    };
    return nanoseconds_each(states_.size(), [&] {
      const std::span moves(program_.moves);
      for (const ir::State& state : states_) {
        const std::vector<ir::Value> values = ir::assignment(model_, state, {});
        for (std::size_t first = 0; first < moves.size(); first += lanes - 1)
          try_moves(values, moves.subspan(first, std::min(lanes - 1, moves.size() - first)));
      }
    });
  }

  double decide_by_agent() {
    return nanoseconds_each(states_.size(), [&] {
      for (const ir::State& state : states_) agent_->act(state, 0);
    });
  }

  // Builds the export in the working folder.
  double decide_by_export() const {
    std::ofstream("policy.c") << app::write_c_header(model_, policy_);
    const bool built =
        std::system(
            "cc -std=c99 -O2 -march=native -shared -fPIC -DFMDP_LINKAGE= policy.c -lm -o policy.so") == 0;
    void* library = built ? dlopen("./policy.so", RTLD_NOW) : nullptr;
    if (library == nullptr) throw std::runtime_error("cannot build the C export");
    const auto act = reinterpret_cast<void (*)(const int*, int, int*)>(dlsym(library, "fmdp_act"));
    std::vector<int> action(model_.action_count);
    return nanoseconds_each(states_.size(), [&] {
      for (const ir::State& state : states_) act(state.data(), 0, action.data());
    });
  }

 private:
  const ir::Model& model_;
  solver::Policy policy_;
  solver::PlainProgram program_;
  solver::Dynamics dynamics_;
  std::unique_ptr<solver::Agent> agent_;
  ir::Random random_;
  std::array<ir::State, 40> states_;  // Along one episode of the policy.
};

}  // namespace
}  // namespace fmdp

int main(int count, char** words) try {
  if (count != 2 && count != 3) throw std::invalid_argument("usage: fmdp_twins_bench MODEL [N]");
  fmdp::frontend::CompileOptions options;
  if (count == 3) options.defines["n"] = words[2];
  const fmdp::ir::Model model = fmdp::frontend::compile_files({words[1]}, options).model;
  fmdp::Twins twins(model);
  fmt::print(R"({{"step": [{}, {}], "try": [{}, {}], "decide": [{}, {}]}})"
             "\n",
             twins.step_in_batches(), twins.step_incrementally(), twins.try_incrementally(),
             twins.try_in_batches(), twins.decide_by_agent(), twins.decide_by_export());
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
