"""Solving a model at every combination of some parameters."""

from __future__ import annotations

import contextlib
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any, Protocol, Union

from . import _core
from ._call import Call
from ._dispatch import Dispatch
from .errors import Interrupted, UsageError
from .model import Basis, Objective, Path, Value, compile_options, source_text, unwrap
from .policy import Evaluation, Method, Weights

Parameter = Union[Value, float, Path]


class _Cluster(Protocol):
    def get_executor(self) -> Executor: ...


def sweep(*paths: Path, over: Mapping[str, Iterable[Parameter]], output: Path | None = None,
          executor: Executor | _Cluster | None = None, jobs: int = 0, retry_failed: bool = False,
          progress: Callable[[str], object] | None = None,
          defines: Mapping[str, Parameter] = {}, instance: str = "", discount: float | None = None,
          horizon: float | None = None, objective: Objective | None = None, limits: Mapping[str, float] = {},
          method: Method = "auto", policy: str = "", basis: Basis = "model", weights: Weights = "model",
          evaluation: Evaluation = "fixed-point", max_iterations: int = 50,
          plan_discount: float | None = None, certificate: bool = True, presolve: bool = True, seed: int = 0,
          threads: int = 0, time_limit: float | None = None, memory_limit: float | None = None) -> list[dict[str, Any]]:
    """Solves the model at every combination of the values in `over`, and returns a row for each, in that order.

    A row has the parameters, `lower`, `upper`, `mean`, `stderr`, `method`, `seconds` and `error`. An unknown number is
    NaN, and an absent text None. `output` is a CSV file that gets each row as it ends; the rows that it already has
    are not solved again. `executor` is a `concurrent.futures` executor or a Dask client, whose workers need fmdp
    and no files. The limits and `threads` are for each row. Ctrl-C raises `Interrupted`, with the `rows` so far.
    """
    if not all(isinstance(path, (str, bytes, os.PathLike)) for path in paths):
        raise TypeError("sweep takes the paths of a model's files, since it compiles them for each setting")
    given = None if executor is None else _executor_of(executor)
    axes = {name: _values_by_text(name, values) for name, values in over.items()}
    # The memory limit is about a whole process, so it cannot hold for the trial compilation in this one.
    trial: Call[_core.Sweep] = Call(time_limit)
    compiling = compile_options(defines, instance, discount, horizon, limits, trial.budget, objective)
    solving = _core.SolveOptions(method, basis, weights, evaluation, max_iterations, plan_discount, certificate, seed,
                                 threads, _core.Budget(time_limit, memory_limit), presolve, policy)
    try:
        books = trial.run(lambda: _core.Sweep(
            [os.fsencode(path) for path in paths], [(name, list(values)) for name, values in axes.items()],
            compiling, solving, os.fsencode(output or ""), retry_failed, jobs, executor is None))
    except KeyboardInterrupt:
        if (opened := trial.salvage()) is not None:
            opened.close()
        raise Interrupted() from None
    try:
        with _or_threads(given, books.jobs()) as chosen, _or_bar(progress) as report:
            Dispatch(books, chosen, books.jobs() if executor is None else jobs).run(report)
    except KeyboardInterrupt:
        raise Interrupted(rows=_rows(books, axes)) from None
    finally:
        books.close()
    return _rows(books, axes)


def _executor_of(given: Any) -> Executor:
    executor: Executor = given.get_executor() if hasattr(given, "get_executor") else given
    if not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures executor or a Dask client, not {given!r}")
    return executor


def _values_by_text(name: str, values: Iterable[Parameter]) -> dict[bytes, Any]:
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise UsageError(f"the values of {name!r} must be a list or a range, not {values!r}")
    by_text: dict[bytes, Any] = {}
    for given in values:
        value = os.fspath(given) if isinstance(given, os.PathLike) else unwrap(given)
        if not isinstance(value, (int, float, str)):
            raise UsageError(f"a value of {name!r} must be a bool, a number, a str or a path, not {given!r}")
        by_text.setdefault(os.fsencode(source_text(value)), value)
    return by_text


def _rows(books: _core.Sweep, axes: Mapping[str, Mapping[bytes, Any]]) -> list[dict[str, Any]]:
    headings = books.headings()
    values = [list(each.values()) for each in axes.values()]
    rows = []
    for positions, results in books.rows():
        setting = [axis[position] for axis, position in zip(values, positions)]
        cells = [math.nan if cell is None else None if cell == "" else cell for cell in results]
        rows.append(dict(zip(headings, setting + cells)))
    return rows


def _or_threads(executor: Executor | None, jobs: int) -> contextlib.AbstractContextManager[Executor]:
    """A thread is enough to wait for a row's process."""
    if executor is None:
        return ThreadPoolExecutor(jobs)
    return contextlib.nullcontext(executor)


@contextlib.contextmanager
def _or_bar(progress: Callable[[str], object] | None) -> Iterator[Callable[[str], object]]:
    on_terminal = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    if progress is not None or not on_terminal:
        yield progress or (lambda _: None)
        return

    def draw(line: str) -> None:
        print(f"\r{line}\033[K", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        draw("")
