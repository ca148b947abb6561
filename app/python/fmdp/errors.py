"""Failures, one class for each exit code of the command."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any


class Error(Exception):
    """Each of `diagnostics` has a severity, code, message, file, line, column and notes."""

    def __init__(self, message: str, diagnostics: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.diagnostics = list(diagnostics)


class InputError(Error, ValueError):
    """A fault in a model, a policy file, a state or an action."""


class UsageError(Error, ValueError):
    """An option with a value that it cannot take."""


class UnsupportedError(Error):
    """A valid model that fmdp, or the chosen method, cannot handle."""


class LimitError(Error):
    """A limit on time, memory or size was exceeded."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. From `solve`, `policy` is the best `Policy` so far, or None. From `sweep`, `rows` are those so far."""

    def __init__(self, policy: Any = None, *, rows: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__()
        self.policy = policy
        self.rows = list(rows)


def _from_core(exit_code: int, text: str, diagnostics: str) -> Error:
    classes = {1: InputError, 2: UsageError, 3: UnsupportedError, 4: LimitError, 5: FileError}
    return classes.get(exit_code, Error)(text.rstrip(), json.loads(diagnostics))
