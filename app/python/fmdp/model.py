"""Compiling a model, and asking what it does."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal, NamedTuple, Union

from . import _core
from ._call import Call
from .errors import UsageError

Value = Union[bool, int, str]
Assignment = dict[str, Value]
Path = Union[str, "os.PathLike[str]"]
Basis = Literal["model", "singles", "pairs", "auto", "network"]
Objective = Literal["total", "average"]
Language = Literal["fmdp", "rddl", "spudd", "pomdp", "pomdpx"]
Marginals = dict[str, dict[Value, float]]
State = Mapping[str, Union[Value, float]]


class Variable(NamedTuple):
    name: str
    values: list[Value]
    default: Value


class Model:
    """An immutable model, from `compile_files` or `compile_text`."""

    def __init__(self, core: _core.Model) -> None:
        self._core = core
        self.name = core.name()
        self.hides_state = core.hides_state()
        self.discount = core.discount()
        self.horizon = core.horizon()
        self.objective = core.objective()
        self.policies = core.policies()
        self.measures = core.measures()
        self.warnings: list[dict[str, Any]] = json.loads(core.warnings())

    def __repr__(self) -> str:
        return f"<fmdp.Model {self.name!r}>"

    @cached_property
    def state_variables(self) -> list[Variable]:
        return _variables(self._core.state_variables())

    @cached_property
    def action_variables(self) -> list[Variable]:
        return _variables(self._core.action_variables())

    @cached_property
    def observation_variables(self) -> list[Variable]:
        return _variables(self._core.observation_variables())

    @property
    def initial_state(self) -> Assignment | None:
        """None where the start is random."""
        return self._core.initial_state()

    def check(self, basis: Basis = "model") -> dict[str, Any]:
        """The model's size and structure, as `fmdp check --json` gives them."""
        call: Call[str] = Call()
        return dict(json.loads(call.run(lambda: self._core.check(basis, call.budget))))

    def step(self, state: State, action: Mapping[str, Value], steps_left: int = 0) -> dict[str, Any]:
        """`legal`, the expected `reward`, and in `next` each variable's probabilities by value.

        A model with observation variables has theirs in `observation`.
        """
        legal, reward, following, observed = self._stepper.step(self._plain(state), plain(action), steps_left)
        result = {"legal": legal, "reward": reward, "next": by_value(following)}
        return {**result, "observation": by_value(observed)} if observed else result

    def export(self, to: Literal["fmdp", "rddl", "spudd", "dot"]) -> str:
        call: Call[str] = Call()
        return call.run(lambda: self._core.export(to, call.budget))

    def _plain(self, state: State) -> Assignment:
        """Without the tallies, and with the values of reals as their labels."""
        return plain({name: str(value) if name in self._reals else value for name, value in state.items()
                      if name not in self._tallies})

    @cached_property
    def _reals(self) -> frozenset[str]:
        return frozenset(self._core.reals())

    @cached_property
    def _tallies(self) -> frozenset[str]:
        return frozenset(self._core.tallies())

    @cached_property
    def _stepper(self) -> _core.Stepper:
        call: Call[_core.Stepper] = Call()
        return call.run(lambda: _core.Stepper(self._core, call.budget))


def compile_files(*paths: Path, defines: Mapping[str, Value | float | Path] = {}, instance: str = "",
                  discount: float | None = None, horizon: float | None = None, limits: Mapping[str, float] = {},
                  time_limit: float | None = None, memory_limit: float | None = None,
                  objective: Objective | None = None) -> Model:
    """Compiles .fmdp, RDDL, SPUDD, .pomdp or .pomdpx files. `horizon=math.inf` removes the model's horizon."""
    call: Call[_core.Model] = Call(time_limit, memory_limit)
    options = compile_options(defines, instance, discount, horizon, limits, call.budget, objective)
    return Model(call.run(lambda: _core.compile_files([os.fsencode(path) for path in paths], options)))


def compile_text(text: str, language: Language = "fmdp", *, name: str = "<text>",
                 defines: Mapping[str, Value | float | Path] = {}, instance: str = "", discount: float | None = None,
                 horizon: float | None = None, limits: Mapping[str, float] = {},
                 time_limit: float | None = None, memory_limit: float | None = None,
                 objective: Objective | None = None) -> Model:
    """As `compile_files`. Diagnostics call the text `name`."""
    call: Call[_core.Model] = Call(time_limit, memory_limit)
    options = compile_options(defines, instance, discount, horizon, limits, call.budget, objective)
    return Model(call.run(lambda: _core.compile_text(text, language, options, name)))


def compile_options(defines: Mapping[str, Value | float | Path], instance: str, discount: float | None,
                    horizon: float | None, limits: Mapping[str, float], budget: _core.Budget,
                    objective: Objective | None) -> _core.CompileOptions:
    texts = {name: source_text(value) for name, value in defines.items()}
    return _core.CompileOptions(texts, instance, discount, _steps(horizon), dict(limits), budget, objective)


def source_text(value: Value | float | Path) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def unwrap(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


def plain(assignment: Mapping[str, Any]) -> Assignment:
    """Unwraps NumPy scalars, and refuses what C++ would silently take for a boolean."""
    result = {name: unwrap(value) for name, value in assignment.items()}
    for name, value in result.items():
        if not isinstance(value, (int, str)):
            raise TypeError(f"the value of {name!r} must be a bool, an int or a str, not {value!r}")
        if isinstance(value, int) and abs(value) >= 2**63:
            result[name] = str(value)
    return result


def by_value(marginals: Mapping[str, list[tuple[Value, float]]]) -> Marginals:
    return {name: dict(each) for name, each in marginals.items()}


def _variables(variables: list[_core.Variable]) -> list[Variable]:
    return [Variable(each.name, each.values, each.default) for each in variables]


def _steps(horizon: float | None) -> int | None:
    if horizon is None:
        return None
    if horizon == math.inf:
        return 0
    if not 1 <= horizon < 2**31 or horizon != int(horizon):
        raise UsageError(f"horizon must be a positive whole number or math.inf, not {horizon!r}")
    return int(horizon)
