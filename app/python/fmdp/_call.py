"""Long calls into C++ that Ctrl-C can stop."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import Generic, TypeVar

from . import _core

Result = TypeVar("Result")


class Call(Generic[Result]):
    """Works on another thread, since Python handles signals only while its main thread runs Python."""

    def __init__(self, time_limit: float | None = None, memory_limit: float | None = None) -> None:
        self.budget = _core.Budget(time_limit, memory_limit)
        self._messages: SimpleQueue[str | None] = SimpleQueue()
        self._future: Future[Result] | None = None

    def report(self, message: str) -> None:
        self._messages.put(message)

    def run(self, work: Callable[[], Result], progress: Callable[[str], object] | None = None) -> Result:
        """Passes what is reported to `progress`. An exception on this thread cancels the work."""
        with ThreadPoolExecutor(max_workers=1) as pool:
            try:
                self._future = pool.submit(work)
                self._future.add_done_callback(lambda _: self._messages.put(None))
                while (message := self._messages.get()) is not None:
                    if progress is not None:
                        progress(message)
            except BaseException:
                self.budget.cancel()
                raise
        return self._future.result()

    def salvage(self) -> Result | None:
        """What cancelled work returned, if it did."""
        if self._future is None or self._future.exception() is not None:
            return None
        return self._future.result()
