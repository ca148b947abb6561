"""Solving a model, and using the policy."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal

from . import _core
from ._call import Call
from .errors import Interrupted
from .model import Assignment, Basis, Model, Path, State

Method = Literal["auto", "pi", "alp", "maxnorm", "exact", "sampled", "rule", "symbolic", "point-based", "belief"]
Weights = Literal["model", "uniform", "stationary", "adaptive"]
Evaluation = Literal["fixed-point", "residual", "iterative"]


class Policy:
    """An immutable policy with its `model`. `result` has the keys of `fmdp solve --json`."""

    def __init__(self, core: _core.Policy) -> None:
        self._core = core
        self.model = Model(core.model())
        self.result: dict[str, Any] = json.loads(core.result())

    def __repr__(self) -> str:
        return f"<fmdp.Policy for {self.model.name!r}, by {self.result['method']}>"

    def _repr_html_(self) -> str:
        return self._core.summary_html()

    def __reduce__(self) -> tuple[Callable[[str], Policy], tuple[str]]:
        return _unpickle, (self._core.serialise(),)

    def act(self, state: State, steps_left: int = 0) -> Assignment:
        """A legal action, without its defaults. `steps_left` counts this step; 0 means unknown."""
        return self._agent.act(self.model._plain(state), steps_left)[0]

    def value(self, state: State, steps_left: int = 0) -> float | None:
        """The fitted V(state), where the policy has one."""
        return self._agent.act(self.model._plain(state), steps_left)[1]

    def falls_back(self, state: State, steps_left: int = 0) -> bool:
        """Whether an exact policy has no entry here, so that its action may not be optimal."""
        return self._agent.act(self.model._plain(state), steps_left)[2]

    def explain(self, state: State, steps_left: int = 0) -> list[dict[str, Any]]:
        """Up to ten legal actions, the best first, each as its `action` and `value`."""
        return list(json.loads(self._agent.explain(self.model._plain(state), steps_left)))

    def describe(self, most_lines: int = 1000) -> str:
        return self._core.describe(most_lines)

    def fit_tree(self, *, episodes: int = 1000, seed: int = 0, time_limit: float | None = None) -> dict[str, Any]:
        """A small tree that imitates the policy, with the keys of `tree` in `fmdp show --json`."""
        call: Call[str] = Call(time_limit)
        return dict(json.loads(call.run(lambda: self._core.fit_tree(episodes, seed, call.budget))))

    def export_c(self) -> str:
        """One C99 header whose `fmdp_act` chooses as `act` does."""
        call: Call[str] = Call()
        return call.run(lambda: self._core.export_c(call.budget))

    def report(self, *, episodes: int = 1000, seed: int = 0, time_limit: float | None = None) -> str:
        """One HTML page. The options are for the episodes that it simulates."""
        call: Call[str] = Call(time_limit)
        return call.run(lambda: self._core.report(episodes, seed, call.budget))

    def save(self, path: Path) -> None:
        self._core.save(os.fsencode(path))

    @cached_property
    def _agent(self) -> _core.Agent:
        return _core.Agent(self._core)


def load_policy(path: Path, *, memory_limit: float | None = None) -> Policy:
    call: Call[_core.Policy] = Call(memory_limit=memory_limit)
    return Policy(call.run(lambda: _core.load_policy(os.fsencode(path), call.budget)))


def solve(model: Model, *, method: Method = "auto", basis: Basis = "model", weights: Weights = "model",
          evaluation: Evaluation = "fixed-point", max_iterations: int = 50,
          plan_discount: float | None = None, certificate: bool = True, seed: int = 0, threads: int = 0,
          time_limit: float | None = None, memory_limit: float | None = None,
          progress: Callable[[str], object] | None = None, presolve: bool = True, policy: str = "") -> Policy:
    """Takes the options of `fmdp solve`. Ctrl-C raises `Interrupted`, which holds the best policy so far."""
    call: Call[Policy] = Call(time_limit, memory_limit)

    def work() -> Policy:
        options = _core.SolveOptions(method, basis, weights, evaluation, max_iterations, plan_discount, certificate,
                                     seed, threads, call.budget, presolve, policy)
        return Policy(_core.solve(model._core, options, call.report))

    try:
        return call.run(work, progress)
    except KeyboardInterrupt:
        raise Interrupted(call.salvage()) from None


def simulate(model: Model, policy: Policy | str, *, episodes: int = 1000, seed: int = 0,
             threads: int = 0, time_limit: float | None = None, trace: Path = "") -> dict[str, Any]:
    """The keys of `fmdp simulate --json`, and each episode's return in `returns`.

    A name is "noop", "random" or one of `model.policies`. `trace` is a CSV file to write, with a row for each step.
    """
    call: Call[tuple[str, list[float]]] = Call(time_limit)
    player: str | _core.Policy = policy if isinstance(policy, str) else policy._core
    summary, returns = call.run(lambda: _core.simulate(model._core, player, episodes, seed, threads, call.budget,
                                                       os.fsencode(trace)))
    return {**json.loads(summary), "returns": returns}


def _unpickle(text: str) -> Policy:
    return Policy(_core.parse_policy(text))
