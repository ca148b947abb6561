"""A sweep that is stopped keeps its rows, leaves no process behind, and goes on where it was."""
import csv
import os
import signal
import subprocess
import time
from pathlib import Path
from typing import Iterator

from pytest import fixture, mark

from command import PATIENCE, run, start

# The row of gate.csv, a pipe, waits until the test writes to that.
MODEL = """
param sheet = "a.csv";
type Item = csv(sheet, "item");
const pay(Item) = csv(sheet, "item", "pay");
state on: bool = true;
reward on * sum(pay(i) for i in Item);
horizon 1;
"""
SWEEP = ("sweep", "m.fmdp", "--over", "sheet=a.csv,gate.csv,b.csv", "--method", "exact", "--jobs", 1, "-o", "out.csv")
TABLE = "item,pay\nnail,2\n"


@fixture
def gate() -> Iterator[list[int]]:
    """Gets the pipe's end for writing."""
    ends: list[int] = []
    yield ends
    for end in ends:
        os.close(end)


@fixture
def held(in_scratch_folder: None, gate: list[int]) -> Iterator["subprocess.Popen[str]"]:
    """A sweep that is in its second row."""
    Path("m.fmdp").write_text(MODEL)
    Path("a.csv").write_text(TABLE)
    Path("b.csv").write_text(TABLE)
    os.mkfifo("gate.csv")
    with start(*SWEEP, start_new_session=True) as process:
        try:
            deadline = time.monotonic() + PATIENCE
            while not gate:
                assert process.poll() is None and time.monotonic() < deadline
                try:
                    gate.append(os.open("gate.csv", os.O_WRONLY | os.O_NONBLOCK))
                except OSError:  # Nobody reads it yet.
                    time.sleep(0.01)
            yield process
        finally:
            process.kill()


def release(gate: list[int]) -> None:
    os.write(gate[0], TABLE.encode())
    os.close(gate.pop())


def column(name: str) -> list[str]:
    return [row[name] for row in csv.DictReader(Path("out.csv").read_text().splitlines())]


@mark.parametrize("send", [os.kill, os.killpg])
@mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_sweep_resumes_without_repeating_rows(held, send, number: int) -> None:
    send(held.pid, number)
    # This waits for the row's process too, which has the same standard error.
    _, said = held.communicate(timeout=PATIENCE)
    if number != signal.SIGKILL:
        assert held.returncode == 130 and "1 of 3 rows done" in said
    before = Path("out.csv").read_text()
    assert column("sheet") == ["a.csv"]
    Path("gate.csv").unlink()
    Path("gate.csv").write_text(TABLE)
    assert "1 of them from an earlier run" in run(*SWEEP).stdout
    assert Path("out.csv").read_text().startswith(before)
    assert column("sheet") == ["a.csv", "gate.csv", "b.csv"] and column("mean") == ["2"] * 3


def test_a_row_that_is_killed_costs_only_itself(held) -> None:
    child = Path(f"/proc/{held.pid}/task/{held.pid}/children")
    found = child.read_text() if child.exists() else subprocess.check_output(["pgrep", "-P", str(held.pid)], text=True)
    os.kill(int(found), signal.SIGKILL)
    assert held.wait(PATIENCE) == 1
    assert column("mean") == ["2", "", "2"] and "was killed" in column("error")[1]


def test_a_second_sweep_is_refused(held, gate) -> None:
    assert "another sweep is writing" in run(*SWEEP, code=5).stderr
    release(gate)
    assert held.wait(PATIENCE) == 0 and column("mean") == ["2"] * 3


def test_edits_during_a_sweep_change_and_lose_no_row(held, gate) -> None:
    Path("m.fmdp").write_text("broken")
    Path("b.csv").unlink()
    Path("old.csv").write_text(Path("out.csv").read_text().splitlines()[0].replace(",", ";"))
    Path("old.csv").replace("out.csv")
    release(gate)
    assert held.wait(PATIENCE) == 0
    assert column("sheet") == ["a.csv", "gate.csv", "b.csv"] and column("mean") == ["2"] * 3
