"""Whenever solve is stopped, its output is the old file or a whole new one."""
import json
import os
import pty
import signal
import time
from pathlib import Path

from pytest import mark

from command import PATIENCE, QUICKLY, RING, answers, result, start

OLD = "the old file"


def is_whole(path: str) -> bool:
    return "action" in answers("act", path, requests=[{"state": {}}])[0]


@mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@mark.parametrize("delay", [0, 0.01, 0.04, 0.15, 0.4])
def test_a_signal_at_any_moment_spoils_nothing(number: int, delay: float) -> None:
    Path("policy.json").write_text(OLD)
    with start("solve", RING, "-Dn=200", "--threads", 1, "-o", "policy.json") as process:
        time.sleep(delay)
        process.send_signal(number)
        process.communicate(timeout=PATIENCE)
    # A signal can come before the handler is in place.
    assert process.returncode in (130, -number)
    assert Path("policy.json").read_text() == OLD or is_whole("policy.json")


def test_a_kill_while_saving_spoils_nothing() -> None:
    Path("policy.json").write_text(OLD)
    with start("solve", RING, "-Dn=300", *QUICKLY, "--max-iterations", 1, "-o", "policy.json") as process:
        while process.poll() is None and not any(size > len(OLD) for size in file_sizes()):
            time.sleep(0.0002)
        process.kill()
    assert Path("policy.json").read_text() == OLD or is_whole("policy.json")


def file_sizes() -> list[int]:
    try:
        return [entry.stat().st_size for entry in os.scandir()]
    except FileNotFoundError:
        return []


def wait_until_solving(terminal: int) -> None:
    progress = b""
    while progress.count(b" s] ") < 2:  # The first line is about compiling.
        progress += os.read(terminal, 4096)


@mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_solve_saves_its_best_policy(number: int) -> None:
    ours, theirs = pty.openpty()
    with start("solve", RING, "-Dn=200", "--threads", 1, "--json", "-o", "policy.json",
               stderr=theirs, env={"TERM": "xterm"}) as process:
        os.close(theirs)
        wait_until_solving(ours)
        process.send_signal(number)
        process.send_signal(number)  # As `timeout` does.
        output, _ = process.communicate(timeout=PATIENCE)
    os.close(ours)
    assert process.returncode == 130
    assert json.loads(output)["stop"] == result("show", "policy.json")["stop"] == "interrupted"
    assert is_whole("policy.json") and os.listdir() == ["policy.json"]


def test_interrupted_diagrams_leave_their_policy_so_far() -> None:
    ours, theirs = pty.openpty()
    with start("solve", RING, "-Dn=24", "--method", "symbolic", "--json", "-o", "policy.json",
               stderr=theirs, env={"TERM": "xterm"}) as process:
        os.close(theirs)
        wait_until_solving(ours)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=PATIENCE)
    os.close(ours)
    solved = json.loads(output)
    assert (process.returncode, solved["stop"], solved["policy"]) == (130, "interrupted", "diagram")
    assert solved["certificate"]["lower"] < solved["certificate"]["upper"] and is_whole("policy.json")


def test_an_interrupted_solve_prints_its_policy_and_nothing_else() -> None:
    ours, theirs = pty.openpty()
    with start("solve", RING, "-Dn=200", "--threads", 1, "--json", "-o", "-",
               stderr=theirs, env={"TERM": "xterm"}) as process:
        os.close(theirs)
        wait_until_solving(ours)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=PATIENCE)
    os.close(ours)
    assert process.returncode == 130
    Path("policy.json").write_text(output)
    assert is_whole("policy.json")


def test_a_stream_that_waits_for_input_stops_at_once(ring_policy: Path) -> None:
    with start("act", ring_policy) as process:
        assert process.stdin and process.stdout
        print('{"state": {}}', file=process.stdin, flush=True)
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
