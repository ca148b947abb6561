"""Runs the programs that a build needs. A failure ends the build with a message, and no traceback to bury it."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Optional, Union

from . import project

Argument = Union[str, Path]


def require(*programs: str) -> None:
    """Says what cmake/missing.cmake would, which cannot speak where CMake itself is missing."""
    missing = [program for program in programs if not shutil.which(program)]
    if not missing:
        return
    if sys.platform == "darwin":
        advice, names = "With Homebrew, run:\n  brew install", [row.homebrew for row in project.build_packages()]
    else:
        advice = "On Debian or Ubuntu, run:\n  sudo apt-get install"
        names = [row.debian for row in project.build_packages()]
    sys.exit(f"Building fmdp needs what is missing here: {', '.join(missing)}.\n"
             f"{advice} {' '.join(name for name in names if name != '-')}")


def run(*command: Argument) -> None:
    if subprocess.run(command, stdin=subprocess.DEVNULL).returncode != 0:
        sys.exit(f"Stopped at: {shlex.join(map(str, command))}")


def output(*command: Argument, environment: Optional[dict[str, str]] = None) -> str:
    """Empty if the program fails."""
    result = subprocess.run(command, capture_output=True, text=True, env=environment)
    return result.stdout if result.returncode == 0 else ""
