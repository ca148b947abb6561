"""The tutorial quotes its example, and its commands print what it shows."""

import os
import re
import shutil
import subprocess

from command import FMDP, PATIENCE, ROOT

TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
EXAMPLE = [ROOT / "examples/warehouse.fmdp", ROOT / "examples/warehouse.csv"]


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TUTORIAL, re.MULTILINE | re.DOTALL)


def pattern_of(shown):
    """Any figure stands for any other, and `...` for any text."""
    parts = (re.sub(r"\d+(\\\.\d+)?", r"[0-9.]+", re.escape(part.strip())) for part in shown.split("..."))
    return ".*".join(parts)


def test_the_excerpts_are_from_the_example():
    assert len(blocks("text")) >= 4
    for excerpt in blocks("text"):
        assert any(excerpt in path.read_text() for path in EXAMPLE)


def test_the_commands_print_what_is_shown():
    for path in EXAMPLE:
        shutil.copy(path, ".")
    steps = [step.split("\n", 1) for block in blocks("console") for step in block.split("$ ")[1:]]
    assert len(steps) >= 6
    for line, shown in steps:
        hurried = line.replace("fmdp solve", "fmdp solve --time-limit 10")
        printed = subprocess.check_output(["bash", "-c", f'fmdp() {{ "$0" "$@"; }}; {hurried}', FMDP], text=True,
                                          timeout=PATIENCE)
        # Under the sanitizers, so short a solve may find nothing better.
        if "FMDP_SANITIZED" not in os.environ or "simulate" in line:
            assert re.match(pattern_of(shown), printed, re.DOTALL), printed
