// The C++ API as the private module fmdp._core. Results cross as JSON; fmdp/*.py make them Pythonic.
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <mutex>

#include "app/library/data/boundary.hpp"
#include "app/library/data/data.hpp"
#include "app/library/data/spelling.hpp"
#include "app/library/explain/imitation.hpp"
#include "app/library/json/results.hpp"
#include "app/library/report/report.hpp"
#include "app/python/bindings.hpp"
#include "fmdp/fmdp.hpp"

namespace fmdp::python {
namespace {

using WithoutGil = py::call_guard<py::gil_scoped_release>;

struct CancellableBudget {
  std::optional<double> seconds;
  std::optional<double> megabytes;
  std::atomic<bool> cancelled = false;

  Budget budget() const { return {seconds, megabytes, &cancelled}; }
};

// Without the GIL, two Python threads could be in one agent at once.
template <class Unlocked>
struct Locked {
  explicit Locked(const Policy& policy) : agent(policy) {}

  Unlocked agent;
  std::mutex mutex;
};
using LockedAgent = Locked<Agent>;
using LockedBeliefAgent = Locked<BeliefAgent>;

using MarginalsByName = std::map<std::string, std::vector<std::pair<Value, double>>>;

MarginalsByName by_name(const std::vector<Marginal>& marginals) {
  MarginalsByName named;
  for (const Marginal& marginal : marginals) named[marginal.variable] = marginal.probabilities;
  return named;
}

void raise_in_python(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const Error& error) {
    std::string text;
    for (const Diagnostic& each : error.diagnostics()) text += render(each);
    const py::object raised = py::module_::import("fmdp.errors")
                                  .attr("_from_core")(static_cast<int>(error.fault()), decoded(text),
                                                      app::diagnostics_line(error.diagnostics()));
    PyErr_SetObject(py::type::of(raised).ptr(), raised.ptr());
  }
}

void bind_options(py::module_& module) {
  py::class_<CancellableBudget>(module, "Budget")
      .def(py::init<std::optional<double>, std::optional<double>>())
      .def("cancel", [](CancellableBudget& self) { self.cancelled = true; });
  py::class_<CompileOptions>(module, "CompileOptions")
      .def(py::init([](std::map<std::string, std::string> defines, std::string instance,
                       std::optional<double> discount, std::optional<int> horizon,
                       std::map<std::string, double> limits, const CancellableBudget& budget,
                       const std::optional<std::string>& objective) {
             return CompileOptions{
                 std::move(defines),
                 std::move(instance),
                 discount,
                 horizon,
                 std::move(limits),
                 budget.budget(),
                 objective ? std::optional(app::parse_spelling<Objective>(*objective, "objective"))
                           : std::nullopt};
           }),
           py::keep_alive<1, 7>());
}

std::vector<std::string> real_variables(const Model& model) {
  std::vector<std::string> names;
  for (const ir::Variable& variable : model.data().ir.variables) {
    if (variable.role == ir::Role::state && variable.domain.has_real_labels) names.push_back(variable.name);
  }
  return names;
}

void bind_model(py::module_& module) {
  py::class_<Variable>(module, "Variable")
      .def_readonly("name", &Variable::name)
      .def_readonly("values", &Variable::values)
      .def_readonly("default", &Variable::default_value);
  py::class_<Model>(module, "Model")
      .def("name", &Model::name)
      .def("state_variables", &Model::state_variables)
      .def("action_variables", &Model::action_variables)
      .def("observation_variables", &Model::observation_variables)
      .def("hides_state", &Model::hides_state)
      .def("discount", &Model::discount)
      .def("horizon", &Model::horizon)
      .def("objective", [](const Model& self) { return app::spell(self.objective()); })
      .def("policies", &Model::policies)
      .def("measures", &Model::measures)
      .def("tallies", [](const Model& self) { return self.data().ir.tallies; })
      .def("reals", &real_variables)
      .def("initial_state", &Model::initial_state)
      .def("warnings", [](const Model& self) { return app::diagnostics_line(self.warnings()); })
      .def(
          "check",
          [](const Model& self, const std::string& basis, const CancellableBudget& budget) {
            return app::check_line(
                self, measure_structure(self, app::parse_spelling<Basis>(basis, "basis"), budget.budget()));
          },
          WithoutGil())
      .def("export", [](const Model& self, const std::string& to, const CancellableBudget& budget) {
        return decoded([&] {
          const py::gil_scoped_release released;
          return export_model(self, app::parse_spelling<ModelFormat>(to, "to"), budget.budget());
        }());
      });
  py::class_<Stepper>(module, "Stepper")
      .def(py::init([](const Model& model, const CancellableBudget& budget) {
        const py::gil_scoped_release released;
        return Stepper(model, budget.budget());
      }))
      .def("step",
           [](const Stepper& self, const Assignment& state, const Assignment& action, int steps_left) {
             const Step step = self.step(state, action, steps_left);
             return py::make_tuple(step.legal, step.reward, by_name(step.next), by_name(step.observation));
           });
  module.def("compile_files", &compile_files, WithoutGil());
  module.def(
      "compile_text",
      [](const std::string& text, const std::string& language, const CompileOptions& options,
         const std::string& name) {
        return compile_text(text, app::parse_spelling<Language>(language, "language"), options, name);
      },
      WithoutGil());
}

void bind_policy(py::module_& module) {
  py::class_<Policy>(module, "Policy")
      .def("model", [](const Policy& self) { return self.model(); })
      .def("result", &app::solve_line)
      .def("describe", [](const Policy& self, std::size_t lines) { return decoded(self.describe(lines)); })
      .def(
          "export_c",
          [](const Policy& self, const CancellableBudget& budget) { return export_c(self, budget.budget()); },
          WithoutGil())
      .def(
          "report",
          [](const Policy& self, std::size_t episodes, std::uint64_t seed, const CancellableBudget& budget) {
            return report(self, {.episodes = episodes, .seed = seed, .budget = budget.budget()});
          },
          WithoutGil())
      .def(
          "fit_tree",
          [](const Policy& self, std::size_t episodes, std::uint64_t seed, const CancellableBudget& budget) {
            return app::tree_line(
                self, app::imitate(self, {.episodes = episodes, .seed = seed, .budget = budget.budget()}));
          },
          WithoutGil())
      .def("summary_html",
           [](const Policy& self) {
             return decoded(app::guarded([&] { return app::write_notebook_summary(self); }));
           })
      .def("save", &Policy::save, WithoutGil())
      .def("serialise", &Policy::serialise, WithoutGil());
  py::class_<LockedAgent>(module, "Agent")
      .def(py::init<const Policy&>())
      .def(
          "act",
          [](LockedAgent& self, const Assignment& state, int steps_left) {
            const std::lock_guard lock(self.mutex);
            Decision decision = self.agent.act(state, steps_left);
            return std::tuple(std::move(decision.action), decision.value, decision.fallback);
          },
          WithoutGil())
      .def(
          "explain",
          [](LockedAgent& self, const Assignment& state, int steps_left) {
            const std::lock_guard lock(self.mutex);
            return app::alternatives_line(self.agent.explain(state, steps_left));
          },
          WithoutGil());
  module.def(
      "load_policy",
      [](const std::string& path, const CancellableBudget& budget) {
        return load_policy(path, budget.budget());
      },
      WithoutGil());
  module.def(
      "parse_policy", [](const std::string& text) { return parse_policy(text); }, WithoutGil());
}

void bind_belief_agent(py::module_& module) {
  py::class_<LockedBeliefAgent>(module, "BeliefAgent")
      .def(py::init<const Policy&>())
      .def(
          "reset",
          [](LockedBeliefAgent& self, const std::optional<Assignment>& observation) {
            const std::lock_guard lock(self.mutex);
            return (observation ? self.agent.reset(*observation) : self.agent.reset()).action;
          },
          WithoutGil())
      .def(
          "observe",
          [](LockedBeliefAgent& self, const Assignment& observation) {
            const std::lock_guard lock(self.mutex);
            Decision decision = self.agent.observe(observation);
            return std::pair(std::move(decision.action), decision.surprised);
          },
          WithoutGil())
      .def(
          "belief",
          [](LockedBeliefAgent& self) {
            const std::lock_guard lock(self.mutex);
            return by_name(self.agent.belief());
          },
          WithoutGil())
      .def(
          "explain",
          [](LockedBeliefAgent& self) {
            const std::lock_guard lock(self.mutex);
            return app::alternatives_line(self.agent.explain());
          },
          WithoutGil());
}

SolveOptions options_by_words(const std::string& method, const std::string& basis, const std::string& weights,
                              const std::string& evaluation, int max_iterations,
                              std::optional<double> plan_discount, bool certificate, std::uint64_t seed,
                              int threads, const CancellableBudget& budget, bool presolve,
                              const std::string& policy) {
  return {.method = app::parse_spelling<Method>(method, "method"),
          .basis = app::parse_spelling<Basis>(basis, "basis"),
          .weights = app::parse_spelling<Weights>(weights, "weights"),
          .evaluation = app::parse_spelling<Evaluation>(evaluation, "evaluation"),
          .max_iterations = max_iterations,
          .plan_discount = plan_discount,
          .certificate = certificate,
          .seed = seed,
          .threads = threads,
          .budget = budget.budget(),
          .presolve = presolve,
          .policy = policy};
}

Policy solve_reporting(const Model& model, SolveOptions options,
                       const std::function<void(py::str)>& progress) {
  options.progress = [&](const std::string& text) {
    const py::gil_scoped_acquire held;
    progress(decoded(text));
  };
  return solve(model, options);
}

Simulation simulate_named(const Model& model, const std::string& name, const SimulateOptions& options) {
  if (!model.policies().empty() && !app::find_spelling<Baseline>(name))
    return simulate(model, own_policy(model, name), options);
  return simulate(model, app::parse_spelling<Baseline>(name, "policy"), options);
}

std::pair<std::string, std::vector<double>> simulate_either(
    const Model& model, const std::variant<std::string, const Policy*>& policy, std::size_t episodes,
    std::uint64_t seed, int threads, const CancellableBudget& budget, const std::string& trace) {
  const SimulateOptions options{episodes, seed, threads, budget.budget(), trace};
  const auto* word = std::get_if<std::string>(&policy);
  const Simulation simulation = word != nullptr ? simulate_named(model, *word, options)
                                                : simulate(model, *std::get<const Policy*>(policy), options);
  return {app::simulation_line(simulation), simulation.returns};
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(raise_in_python);
  bind_options(module);
  bind_model(module);
  bind_policy(module);
  bind_belief_agent(module);
  py::class_<SolveOptions>(module, "SolveOptions").def(py::init(&options_by_words), py::keep_alive<1, 11>());
  bind_sweep(module);
  module.def("solve", &solve_reporting, WithoutGil());
  module.def("simulate", &simulate_either, WithoutGil());
  module.def("version", &version);
}

}  // namespace fmdp::python
