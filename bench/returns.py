"""What the benchmarks that compare a policy's return with a rival's have in common."""

import argparse
import json
import math
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

from measure import ROOT, Run, run

Record = dict[str, Any]

MEMORY_LIMIT_MB = 4096
ROUNDING = 1e-9


def add_shared_options(parser: argparse.ArgumentParser, episodes: int, results: str) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="a regular expression that names must contain")
    parser.add_argument("--episodes", type=int, default=episodes)
    parser.add_argument("--jobs", type=int, default=1, help="how many to solve at once")
    parser.add_argument("--results", type=Path, default=ROOT / "build" / results, help="where results are kept")
    parser.add_argument("--fmdp", type=Path, metavar="PROGRAM", help="use this program, and build nothing")


def resumed(saved: Path, measure: Callable[[], Record]) -> Record:
    """The saved record, or else a new one, which is saved unless it holds an error."""
    if saved.exists():
        kept: Record = json.loads(saved.read_text())
        return kept
    record = measure()
    if "error" not in record:
        saved.parent.mkdir(parents=True, exist_ok=True)
        partial = saved.with_suffix(".part")
        partial.write_text(json.dumps(record))
        partial.replace(saved)
    return record


def solve(fmdp: Path, model: Sequence[object], seconds: float, threads: int, policy: Path) -> Run:
    return run([fmdp, "solve", *model, "--time-limit", seconds, "--threads", threads,
                "--memory-limit", MEMORY_LIMIT_MB, "-o", policy, "--json"])


def simulate(fmdp: Path, model: Sequence[object], policy: object, episodes: int,
             seconds: Optional[float] = None) -> Run:
    limit = [] if seconds is None else ["--time-limit", seconds]
    return run([fmdp, "simulate", *model, "--policy", policy, "--episodes", episodes, *limit,
                "--seed", 1, "--threads", 1, "--json"])


def compare(ours: Record, rival: Record, allowance: float = 0) -> str:
    """Better is two standard errors of the difference ahead. Worse is as far behind, and the allowance more."""
    lead = ours["mean"] - rival["mean"]
    noise = 2 * math.hypot(ours["stderr"], rival["stderr"]) + ROUNDING
    if lead > noise:
        return "better"
    return "level" if lead >= -noise - allowance else "worse"


def count_verdicts(verdicts: Sequence[str]) -> str:
    return ", ".join(f"{verdicts.count(word)} {word}" for word in ("better", "level", "worse"))


def number(value: Optional[float], form: str = ".2f") -> str:
    return "" if value is None else format(value, form)


def mean_of(returns: Optional[Record], with_error: bool = True) -> str:
    if returns is None:
        return ""
    return f"{returns['mean']:.2f}" + (f" ± {returns['stderr']:.2f}" if with_error else "")
