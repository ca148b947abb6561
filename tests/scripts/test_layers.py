"""The project's includes point one way, and the check notices one that does not."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def check(root):
    return subprocess.run([sys.executable, ROOT / "scripts/layers", root], capture_output=True, text=True)


def test_the_project_passes():
    result = check(ROOT)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("file, line, complaint", [
    ("solver/factor/algebra.cpp", '#include "solver/agents/agent.hpp"', "factor may not use agents"),
    ("solver/factor/algebra.cpp", "#include <solver/solve.hpp>", "factor may not use ."),
    ("solver/basis/basis.cpp", '#include "../policy/policy.hpp"', "basis may not use policy"),
    ("solver/methods/pi/pi.cpp", '#include "solver/methods/exact/exact.hpp"', "methods/pi may not use methods/exact"),
    ("solver/core/objective.cpp", '#include "frontend/compile.hpp"', "solver may not use frontend"),
    ("solver/extra/extra.cpp", '#include "solver/core/bound.hpp"', "extra has no row"),
    ("app/library/json/field.cpp", '#include "app/library/policy_file/parts.hpp"', "part of a cycle"),
    ("app/python/fmdp/errors.py", "from .policy import Policy", "part of a cycle"),
])
def test_a_planted_include_fails(tmp_path, file, line, complaint):
    for folder in ("ir", "frontend", "solver", "app"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / file).parent.mkdir(exist_ok=True)
    with open(tmp_path / file, "a") as planted:
        print(line, file=planted)
    result = check(tmp_path)
    assert result.returncode == 1
    assert any(fault.startswith(file + ":") and complaint in fault for fault in result.stderr.splitlines())
