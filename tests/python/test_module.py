import math
import os
import pickle
import signal
from pathlib import Path

import pytest

import fmdp

RING = Path(__file__).resolve().parents[2] / "examples" / "ring.fmdp"

# Repairing at once is best: V(up) = 1 + 0.5 (0.75 V(up) + 0.25 V(down)) and V(down) = -0.25 + 0.5 V(up).
MACHINE = """
state up: bool = true;
default { up' ~ bernoulli(if up then 0.75 else 0); }
action repair { up' = true; cost 0.25; }
reward up;
discount 0.5;
"""
VALUE_UP = 31 / 18


@pytest.fixture(scope="module")
def policy():
    return fmdp.solve(fmdp.compile_text(MACHINE))


def test_an_exact_policy_says_where_it_falls_back():
    policy = fmdp.solve(fmdp.compile_text("state broken: bool = false; action mend { broken' = false; cost 3; }"
                                          "cost 2 * broken; discount 0.9;"))
    assert not policy.falls_back({})
    assert policy.falls_back({"broken": True}) and policy.act({"broken": True}) == {"mend": True}


def test_solve_finds_the_optimum(policy):
    assert policy.result["initial_value"] == pytest.approx(VALUE_UP)
    assert policy.value({"up": False}) == pytest.approx(VALUE_UP / 2 - 0.25)
    assert policy.act({"up": False}) == {"repair": True}
    assert policy.act({"up": True}) == {}
    assert "repair" in policy.describe()


def test_a_model_describes_itself():
    model = fmdp.compile_files(RING, defines={"n": 3}, discount=0.5, horizon=7)
    assert model.state_variables[2] == ("up(2)", [False, True], True)
    assert (model.discount, model.horizon) == (0.5, 7)
    assert model.initial_state == {"up(0)": True, "up(1)": True, "up(2)": True}
    assert model.check()["action_variables"] == 3
    assert fmdp.compile_text(model.export("fmdp"), horizon=math.inf).horizon is None


def test_step_gives_marginals_by_value(policy):
    assert policy.model.step({"up": True}, {}) == {"legal": True, "reward": 1, "next": {"up": {True: .75, False: .25}}}


def test_simulation_agrees_with_the_value(policy):
    result = fmdp.simulate(policy.model, policy, episodes=4000, seed=1)
    assert len(result["returns"]) == 4000
    assert abs(result["mean"] - VALUE_UP) < 4 * result["stderr"]
    idle = fmdp.simulate(policy.model, "noop", episodes=4000, seed=1)
    assert abs(idle["mean"] - 1 / (1 - 0.5 * 0.75)) < 4 * idle["stderr"]


def test_a_policy_survives_a_file_and_a_pickle(policy, tmp_path):
    path = tmp_path / "política 1.json"
    policy.save(path)
    for copy in fmdp.load_policy(path), pickle.loads(pickle.dumps(policy)):
        assert copy.act({"up": False}) == {"repair": True}
        assert copy.result["certificate"] == policy.result["certificate"]


def test_a_policy_becomes_c_and_html(policy):
    assert "void fmdp_act(" in policy.export_c()
    assert "repair" in policy.report(episodes=10).partition("<html")[2]


def test_an_error_carries_its_diagnostics():
    with pytest.raises(fmdp.InputError, match="mine.fmdp:2:8: error") as raised:
        fmdp.compile_text("state up: bool = true;\nreward upp;\ndiscount 0.5;", name="mine.fmdp")
    for error in raised.value, pickle.loads(pickle.dumps(raised.value)):
        first = error.diagnostics[0]
        assert (first["severity"], first["file"], first["line"], first["column"]) == ("error", "mine.fmdp", 2, 8)


def test_each_fault_has_its_class(policy, tmp_path):
    with pytest.raises(fmdp.FileError, match="absent.json"):
        fmdp.load_policy(tmp_path / "absent.json")
    with pytest.raises(fmdp.UsageError, match="guess"):
        fmdp.solve(policy.model, method="guess")
    with pytest.raises(fmdp.UsageError, match="horizon"):
        fmdp.compile_text(MACHINE, horizon=0)
    with pytest.raises(fmdp.LimitError, match="file-size"):
        fmdp.compile_files(RING, limits={"file-size": 10})
    with pytest.raises(fmdp.InputError, match="down"):
        policy.act({"down": True})
    with pytest.raises(fmdp.InputError, match="not a value"):
        policy.act({"up": 2**70})
    with pytest.raises(TypeError, match="'up'"):
        policy.act({"up": None})


def endless_solve(progress):
    model = fmdp.compile_files(RING, defines={"n": 200})
    return fmdp.solve(model, time_limit=3600, threads=1, progress=progress)


def test_ctrl_c_stops_a_solve():
    sent = []

    def interrupt_once(message):
        if not sent:
            sent.append(message)
            os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(fmdp.Interrupted) as raised:
            endless_solve(interrupt_once)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert raised.value.policy.result["stop"] == "interrupted"


def test_an_exception_in_progress_stops_a_solve():
    with pytest.raises(ZeroDivisionError):
        endless_solve(lambda message: 1 / 0)


def test_a_notebook_shows_the_summary_with_names_as_text():
    model = fmdp.compile_text("state x: bool = false; action `<b>go` { x' = true; cost 1; } reward 3 * x; horizon 3;")
    policy = fmdp.solve(model)
    html = policy._repr_html_()
    assert "This policy is optimal: its expected return is 5." in html
    assert "&lt;b&gt;go" in html and "<b>" not in html and "<script" not in html
    tree = policy.fit_tree(episodes=10)
    assert (tree["agreement"], tree["mean"], tree["policy_mean"]) == (1, 5, 5)
