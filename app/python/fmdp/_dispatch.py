"""Takes a sweep's tasks to an executor, and their answers back."""

from __future__ import annotations

import uuid
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from queue import SimpleQueue

from . import _core
from ._row_runner import RowRunner

_ATTEMPTS = 3
# Enough to keep a large cluster busy. Each task holds the model's files.
_MOST_TASKS = 2000
_MOST_BYTES = 2**29


class Dispatch:
    def __init__(self, sweep: _core.Sweep, executor: Executor, most_tasks: int) -> None:
        self._sweep = sweep
        self._executor = executor
        self._most_tasks = most_tasks or _MOST_TASKS
        self._runner = RowRunner()
        self._waiting = deque(sweep.pending())
        self._attempts: Counter[int] = Counter()
        self._sent: dict[Future[tuple[bytes, int]], int] = {}
        self._ended: SimpleQueue[Future[tuple[bytes, int]]] = SimpleQueue()
        self._largest_task = 0

    def run(self, progress: Callable[[str], object]) -> None:
        try:
            progress(self._sweep.progress_line())
            while self._waiting or self._sent:
                if self._waiting and self._has_room() and self._ended.empty():
                    self._send(self._waiting.popleft())
                elif self._receive(self._ended.get()):
                    progress(self._sweep.progress_line())
        finally:
            for future in reversed(self._sent):
                future.cancel()
            self._runner.stop()

    def _has_room(self) -> bool:
        return len(self._sent) < self._most_tasks and len(self._sent) * self._largest_task < _MOST_BYTES

    def _send(self, index: int) -> None:
        task = self._sweep.task(index)
        self._largest_task = max(self._largest_task, len(task))
        self._attempts[index] += 1
        try:
            future = self._executor.submit(self._runner.solve_row, task, uuid.uuid4().hex)
        except Exception as error:  # As from a pool that has lost a process.
            future = Future()
            future.set_exception(error)
        self._sent[future] = index
        future.add_done_callback(self._ended.put)

    def _receive(self, future: Future[tuple[bytes, int]]) -> bool:
        """Whether it has become a row."""
        index = self._sent.pop(future)
        if future.cancelled():
            self._sweep.give_up(index, b"the task was cancelled")
        elif (error := future.exception()) is None:
            self._sweep.finish(index, *future.result())
        elif self._attempts[index] < _ATTEMPTS:
            self._waiting.append(index)
            return False
        else:
            reason = " ".join(f"{type(error).__name__}: {error}".split())
            self._sweep.give_up(index, reason[:500].encode(errors="replace"))
        return True
