"""Compile a factored MDP, solve it, and use the policy."""

from . import _core
from ._sweep import sweep
from .belief import BeliefAgent
from .errors import Error, FileError, InputError, Interrupted, LimitError, UnsupportedError, UsageError
from .gym import GymAgent
from .model import Assignment, Model, Value, Variable, compile_files, compile_text
from .policy import Policy, load_policy, simulate, solve

__version__ = _core.version()

__all__ = [
    "Assignment", "BeliefAgent", "Error", "FileError", "GymAgent", "InputError", "Interrupted", "LimitError",
    "Model", "Policy", "UnsupportedError", "UsageError", "Value", "Variable", "compile_files", "compile_text",
    "load_policy", "simulate", "solve", "sweep",
]
