"""Runs the command that the environment variable FMDP names."""
import json
import os
import pty
import resource
import subprocess
from pathlib import Path
from typing import Any, Callable

import pytest

ROOT = Path(__file__).resolve().parents[2]
FMDP = os.path.abspath(os.environ.get("FMDP", ROOT / "build/release/fmdp"))
CHAIN = ROOT / "examples/chain5.fmdp"
RING = ROOT / "examples/ring.fmdp"
AGENTS = ROOT / "examples/agents.fmdp"
QUICKLY = ("--method", "pi", "--no-certificate")
PATIENCE = 120  # Seconds; only a hang should reach it.

measures_memory = pytest.mark.skipif("FMDP_SANITIZED" in os.environ, reason="sanitizers take memory")


def run(*arguments: object, code: int = 0, **options: Any) -> "subprocess.CompletedProcess[str]":
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "input": "", **options}
    done = subprocess.run([FMDP, *map(str, arguments)], encoding="utf-8", errors="surrogateescape",
                          timeout=PATIENCE, **options)
    assert done.returncode == code, done.stderr
    return done


def result(*arguments: object, code: int = 0) -> Any:
    return json.loads(run(*arguments, "--json", code=code).stdout)


def answers(*arguments: object, requests: list[object], code: int = 0) -> list[Any]:
    """A request that is a string goes as it is."""
    lines = "".join((each if isinstance(each, str) else json.dumps(each)) + "\n" for each in requests)
    return [json.loads(line) for line in run(*arguments, input=lines, code=code).stdout.splitlines()]


def start(*arguments: object, **options: Any) -> "subprocess.Popen[str]":
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen([FMDP, *map(str, arguments)], text=True, **options)


def ulimit(kind: int, most: int) -> Callable[[], None]:
    return lambda: resource.setrlimit(kind, (most, most))


def on_terminal(*arguments: object, **environment: str) -> bytes:
    ours, theirs = pty.openpty()
    with start(*arguments, stdout=theirs, stderr=theirs, env={"TERM": "xterm", **environment}):
        os.close(theirs)
        with open(ours, "rb", buffering=0) as terminal:
            seen = b""
            try:
                while block := terminal.read(4096):
                    seen += block
            except OSError:  # How Linux reports that the other end has closed.
                pass
    return seen
