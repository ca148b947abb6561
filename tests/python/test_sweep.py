"""`fmdp.sweep` on this machine, on other executors, and on a Dask cluster whose workers cannot see the model."""
import contextlib
import csv
import itertools
import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import fmdp

PATIENCE = 120  # Seconds; only a hang should reach it.
FILES = {
    "model/machine.fmdp": """
        import "parts/wear.fmdp";
        param prices = "absent.csv";
        type Job = csv("jobs.csv", "job");
        const price(Job) = csv(prices, "job", "price");
        action repair { up' = true; cost sum(price(j) for j in Job); }
        reward up;
        discount 0.9;""",
    "model/parts/wear.fmdp": """
        param wear: real = 0.25;
        state up: bool = true;
        default { up' ~ bernoulli(if up then 1 - wear else 0); }""",
    "model/jobs.csv": "job\nweld\n",
    **{f"prices/{price}.csv": f"job,price\nweld,{price}\n" for price in range(1, 7)},
    "rddl/domain.rddl": """
        domain d { pvariables { PAY: { non-fluent, real, default = 1 }; on: { state-fluent, bool, default = true };
                                flip: { action-fluent, bool, default = false }; };
                   cpfs { on' = on ^ ~flip; }; reward = PAY * on; }""",
    "rddl/instance.rddl": "instance i { domain = d; horizon = 3; discount = 1.0; }",
}
OVER = {"wear": [0.1, 0.2, 0.3, 0.4], "prices": [f"prices/{price}.csv" for price in range(1, 7)]}
SMALL = {"wear": [0.1, 0.2, 0.3], "prices": ["prices/1.csv"]}


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / "study" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "study" / name).write_text(text)
    monkeypatch.chdir(tmp_path / "study")


def sweep(over=OVER, **options):
    return fmdp.sweep("model/machine.fmdp", over=over, method="exact", **options)


def best_return(wear, price):
    up = down = 0.0
    for _ in range(400):
        repaired = 0.9 * up - price
        up, down = 1 + max(repaired, 0.9 * ((1 - wear) * up + wear * down)), max(repaired, 0.9 * down)
    return up


def timeless(rows):
    return [{**row, "seconds": None} for row in rows]


def lines():
    return Path("out.csv").read_text().splitlines()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def open_gate():
    """The writing end of the pipe gate.csv, once a row waits at the other."""
    def attempt():
        with contextlib.suppress(OSError):
            return os.open("gate.csv", os.O_WRONLY | os.O_NONBLOCK)
    return wait_until(attempt)


def test_24_settings_are_right_and_the_same_on_one_core_and_two():
    serial = sweep(jobs=1)
    assert [(row["wear"], row["prices"]) for row in serial] == list(itertools.product(*OVER.values()))
    for row in serial:
        best = best_return(row["wear"], int(Path(row["prices"]).stem))
        assert [row[key] for key in ("lower", "upper", "mean", "stderr")] == pytest.approx([best] * 3 + [0], rel=1e-6)
        assert (row["method"], row["error"]) == ("exact", None)
    assert timeless(sweep(jobs=2)) == timeless(serial)


@pytest.fixture
def cluster(tmp_path):
    """A client, and its two workers' processes by their names."""
    distributed = pytest.importorskip("distributed")
    program = """if True:
        import asyncio, sys, distributed
        async def main():
            async with distributed.Worker(sys.argv[1], name=sys.argv[2], nthreads=1, host="127.0.0.1",
                                          dashboard=False, dashboard_address="127.0.0.1:0", memory_limit=0,
                                          local_directory=".") as worker:
                await worker.finished()
        asyncio.run(main())"""
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    environment = {**os.environ, "PYTHONPATH": str(Path(fmdp.__file__).parents[1])}
    with contextlib.ExitStack() as stack:
        local = stack.enter_context(distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address=None, local_directory=str(elsewhere),
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}))
        workers = {}
        for name in ("one", "two"):
            workers[name] = stack.enter_context(subprocess.Popen(
                [sys.executable, "-c", program, local.scheduler_address, name], cwd=elsewhere, env=environment))
            stack.callback(workers[name].kill)
        client = stack.enter_context(distributed.Client(local))
        client.wait_for_workers(2, timeout=PATIENCE)
        yield client, workers


def test_dask_gives_the_same_rows_without_shared_files_and_when_a_worker_is_killed(cluster, tmp_path):
    client, workers = cluster
    serial = timeless(sweep(jobs=1))
    assert not any(client.run(os.path.exists, "model/machine.fmdp").values())
    assert timeless(sweep(executor=client.get_executor())) == serial

    # Even by an absolute path, the files are gone before the first task is sent.
    def hide(_):
        if Path("rddl").exists():
            Path("rddl").rename("hidden")
    rows = fmdp.sweep(Path("rddl/instance.rddl").resolve(), over={"PAY": [2, 5]}, method="exact", executor=client,
                      progress=hide)
    assert [row["mean"] for row in rows] == [6, 15]

    # A worker that is frozen keeps its tasks, so some are certain to be lost with it.
    def has_tasks(dask_scheduler):
        return any(each.name == "one" and each.processing for each in dask_scheduler.workers.values())

    def kill_at_the_third_row(line):
        if " 3 of 24" in line:
            assert client.run_on_scheduler(has_tasks)
            workers["one"].kill()
    workers["one"].send_signal(signal.SIGSTOP)
    assert timeless(sweep(executor=client, output="out.csv", progress=kill_at_the_third_row)) == serial
    assert workers["one"].wait(PATIENCE) == -signal.SIGKILL and len(lines()) == 25


class Flaky(Executor):
    """Loses the calls whose numbers it is given."""

    def __init__(self, lost=()):
        self.lost, self.calls = lost, 0

    def submit(self, function, *arguments):
        future = Future()
        if self.calls in self.lost:
            future.set_exception(ConnectionError("the line\nwent dead"))
        else:
            future.set_result(function(*arguments))
        self.calls += 1
        return future


def test_a_lost_task_is_retried_then_becomes_a_row_and_is_solved_by_the_next_run():
    assert [row["error"] for row in sweep(SMALL, executor=Flaky({0, 3}))] == [None] * 3
    rows = sweep(SMALL, executor=Flaky({0, 3, 4}), output="out.csv")
    assert [row["error"] for row in rows] == ["lost: ConnectionError: the line went dead", None, None]
    again = Flaky()
    assert [row["error"] for row in sweep(SMALL, executor=again, output="out.csv")] == [None] * 3
    assert again.calls == 1 and len(lines()) == 4


def test_a_pool_of_processes_works_and_a_broken_one_gives_rows():
    with ProcessPoolExecutor(1) as pool:
        assert timeless(sweep(SMALL, executor=pool)) == timeless(sweep(SMALL))
        assert pool.submit(os._exit, 1).exception(PATIENCE)
        assert all(row["error"].startswith("lost: BrokenProcessPool") for row in sweep(SMALL, executor=pool))


def test_ctrl_c_ends_the_running_row_and_the_sweep_resumes():
    over = {"wear": [0.1], "prices": ["prices/1.csv", "gate.csv", "prices/2.csv"]}
    os.mkfifo("gate.csv")

    def interrupt():
        gate = open_gate()
        os.kill(os.getpid(), signal.SIGINT)
        return gate
    with ThreadPoolExecutor(1) as helper, pytest.raises(fmdp.Interrupted) as stop:
        gate = helper.submit(interrupt)
        sweep(over, jobs=1, output="out.csv")
    with pytest.raises(BrokenPipeError):  # The row's process is gone.
        os.write(gate.result(), b"job")
    os.close(gate.result())
    before = lines()
    assert [row["prices"] for row in stop.value.rows] == ["prices/1.csv"] and len(before) == 2

    Path("gate.csv").unlink()
    Path("gate.csv").write_text(FILES["prices/3.csv"])
    counter = Flaky()
    rows = sweep(over, executor=counter, output="out.csv")
    assert counter.calls == 2 and rows[0] == stop.value.rows[0] and lines()[:2] == before and len(lines()) == 4


def test_the_command_and_python_resume_each_other():
    command = Path(fmdp.__file__).parent / "bin" / "fmdp"

    def by_command(wear):
        subprocess.run([command, "sweep", "machine.fmdp", "--over", f"wear={wear}", "-D", "prices=../prices/1.csv",
                        "--method", "exact", "--jobs", "1", "-o", "../out.csv"], cwd="model", check=True)
    by_command("0.1")
    counter = Flaky()
    sweep({"wear": [0.1, 0.2]}, defines={"prices": Path("prices/1.csv")}, executor=counter, output="out.csv")
    before = lines()
    by_command("0.1..0.3:0.1")
    assert counter.calls == 1 and lines()[:3] == before
    assert [row["wear"] for row in csv.DictReader(lines())] == ["0.1", "0.2", "0.3"]


def test_rows_load_into_pandas():
    pandas, numpy = pytest.importorskip("pandas"), pytest.importorskip("numpy")
    rows = sweep({"wear": numpy.array([0.5, -1]), "prices": [Path("prices/1.csv")]}, jobs=1, output="out.csv")
    assert math.isnan(rows[1]["lower"]) and rows[1]["method"] is None and "wear.fmdp:4:" in rows[1]["error"]
    frame = pandas.DataFrame(rows)
    assert list(frame.select_dtypes("float")) == ["wear", "lower", "upper", "mean", "stderr", "seconds"]
    assert list(frame.error.isna()) == [True, False]
    pandas.testing.assert_frame_equal(frame, pandas.read_csv("out.csv"))


def test_the_memory_limit_is_the_row_s_and_not_the_caller_s():
    ballast = b"x" * 150_000_000
    assert [row["error"] for row in sweep(SMALL, memory_limit=len(ballast) / 2e6)] == [None] * 3


@pytest.mark.parametrize("over, options, words", [
    ({**SMALL, "ware": [1]}, {}, "no parameter 'ware'"),
    ({**SMALL, "wear": []}, {}, "no values"),
    ({**SMALL, "wear": 0.5}, {}, "a list or a range"),
    ({**SMALL, "prices": "prices/1.csv"}, {}, "a list or a range"),
    ({**SMALL, "wear": [None]}, {}, "not None"),
    ({}, {}, "a parameter to vary"),
    (SMALL, {"jobs": -1}, "negative"),
    (SMALL, {"basis": "network"}, "--basis network needs"),
    (SMALL, {"max_iterations": 0}, "at least 1"),
])
def test_a_mistake_in_every_row_raises(over, options, words):
    with pytest.raises(fmdp.UsageError, match=words):
        sweep(over, **options)
