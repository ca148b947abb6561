"""Runs a command, and reports its time, its peak memory and its output."""

import json
import os
import platform
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Run:
    seconds: float
    megabytes: float
    code: int
    output: str
    errors: str

    def succeeded(self) -> "Run":
        if self.code != 0:
            raise RuntimeError(f"exit {self.code}: {self.errors.strip()}")
        return self

    def result(self) -> dict[str, Any]:
        parsed: dict[str, Any] = json.loads(self.succeeded().output)
        return parsed


def run(command: Sequence[object]) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen([str(word) for word in command], stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, child.returncode, output.read(), errors.read())


def median_of(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]


def median_run(command: Sequence[object], repeats: int) -> Run:
    return median_of([run(command).succeeded() for _ in range(repeats)])


def built_command() -> Path:
    subprocess.run([ROOT / "scripts/fmdp", "--version"], check=True, stdout=subprocess.DEVNULL)
    return ROOT / "build/release/fmdp"


def built_tool(name: str) -> Path:
    build = ROOT / "build/release"
    subprocess.run(["cmake", "--build", str(build), "--target", name], check=True, stdout=subprocess.DEVNULL)
    return build / "bench" / name


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = [line.split(":", 1)[1].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, {len(os.sched_getaffinity(0))} cores"


def print_row(cells: Sequence[str], heading: bool = False) -> None:
    print("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |", flush=True)
    if heading:
        print("|" + "---|" * len(cells))
