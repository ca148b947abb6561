// A sweep's books, and the body of a row's process. fmdp/_sweep.py runs them.
#include "app/library/sweep/sweep.hpp"

#include "app/library/sweep/worker.hpp"
#include "app/python/bindings.hpp"

namespace fmdp::python {
namespace {

// For each row, the positions of its values on the axes, and its results.
py::list sweep_rows(const app::sweep::Sweep& sweep) {
  py::list rows;
  for (const auto& [index, row] : sweep.rows()) {
    rows.append(py::make_tuple(sweep.grid().positions(index),
                               py::make_tuple(row.lower, row.upper, row.mean, row.standard_error,
                                              decoded(row.method), row.seconds, decoded(row.error))));
  }
  return rows;
}

}  // namespace

void bind_sweep(py::module_& module) {
  using app::sweep::Sweep;
  py::class_<Sweep>(module, "Sweep")
      .def(py::init([](std::vector<std::string> paths,
                       const std::vector<std::pair<std::string, std::vector<std::string>>>& over,
                       const CompileOptions& compile, const SolveOptions& solve, std::string output,
                       bool retries_failed, int jobs, bool runs_here) {
        const py::gil_scoped_release released;
        app::sweep::Study study{std::move(paths), {},   compile,  solve, std::move(output),
                                retries_failed,   jobs, runs_here};
        for (const auto& [name, values] : over) study.axes.push_back({name, values});
        return std::make_unique<Sweep>(std::move(study));
      }))
      .def("headings", [](const Sweep& self) { return headings_of(self.grid()); })
      .def("jobs", &Sweep::jobs)
      .def("pending", &Sweep::pending)
      .def("rows", &sweep_rows)
      .def("progress_line", &Sweep::progress_line)
      .def("task", [](const Sweep& self, std::size_t index) { return py::bytes(self.task(index)); })
      .def("finish", [](Sweep& self, std::size_t index, const std::string& output,
                        int status) { self.finish(index, output, status); })
      .def("give_up", &Sweep::give_up)
      .def("close", &Sweep::close);
  module.def("serve_task", &app::sweep::serve_task);
}

}  // namespace fmdp::python
