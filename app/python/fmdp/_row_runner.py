"""What an executor calls for each row of a sweep."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import threading

from . import _core

# Only the extension is loaded, which is quick, and never the caller's script.
_PROGRAM = ("import sys; sys.path[:] = sys.argv[1:2]; import _core; "
            "_core.serve_task(sys.stdin.buffer.read(int(sys.argv[2])), 0, 1)")


class RowRunner:
    """Starts a process for each task. That ends when its standard input closes, so it never outlives its worker."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: set[subprocess.Popen[bytes]] = set()
        self._stopped = False

    def __reduce__(self) -> tuple[type[RowRunner], tuple[()]]:
        return RowRunner, ()

    def solve_row(self, task: bytes, _ticket: str) -> tuple[bytes, int]:
        """The process's output and status. Dask takes equal calls for one, so each has a ticket of its own."""
        command = [sys.executable, "-S", "-c", _PROGRAM, os.path.dirname(_core.__file__), str(len(task))]
        with subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as process:
            with self._lock:
                self._running.add(process)
                if self._stopped:
                    process.kill()
            try:
                output, status = _exchange(process, task)
            finally:
                with self._lock:
                    self._running.discard(process)
        if -status in (signal.SIGINT, signal.SIGTERM):
            raise InterruptedError("a signal came while the row was starting")
        return output, status

    def stop(self) -> None:
        """Ends the rows that this process has started. Those of other processes are out of reach."""
        with self._lock:
            self._stopped = True
            for process in self._running:
                process.kill()


def _exchange(process: subprocess.Popen[bytes], task: bytes) -> tuple[bytes, int]:
    assert process.stdin is not None and process.stdout is not None
    rest = memoryview(task)
    with contextlib.suppress(BrokenPipeError):  # Its output says why.
        while rest:
            rest = rest[process.stdin.write(rest):]
    return process.stdout.read(), process.wait()
