"""Imports the modules that are its arguments, in that order, and checks that each works on its own libraries."""

import importlib
import re
import sys
from pathlib import Path

modules = {name: importlib.import_module(name) for name in sys.argv[1:]}
fmdp, numpy, pandas = modules["fmdp"], modules["numpy"], modules["pandas"]

model = fmdp.compile_files("imports_std.fmdp")
returns = fmdp.simulate(model, fmdp.solve(model, method="alp"), episodes=100)
assert numpy.isclose(pandas.Series(returns["returns"]).rolling(100).mean().iloc[-1], returns["mean"])
assert numpy.allclose(numpy.linalg.solve([[2, 1], [1, 3]], [3, 5]), [0.8, 1.4])

loaded = set(re.findall(r"/.*", Path("/proc/self/maps").read_text()))
for library in ("libstdc++", "liblapack"):
    is_bundled = {"/fmdp.libs/" in file for file in loaded if library in file}
    assert is_bundled == {True, False}, f"fmdp and the others do not each have their own {library}"
print("Imported and used together:", *sys.argv[1:])
