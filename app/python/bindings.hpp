// What the files of fmdp._core share.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <string>

namespace fmdp::python {

namespace py = pybind11;

// Names in a model may be in any encoding.
inline py::str decoded(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "replace"); }

void bind_sweep(py::module_& module);

}  // namespace fmdp::python
