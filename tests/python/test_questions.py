"""Objectives, own policies, measures, traces and explanations."""

import csv
from pathlib import Path

import pytest

import fmdp

TESTS = Path(__file__).resolve().parents[1]
STOCKROOM = TESTS / "models" / "stockroom.fmdp"
CASES = TESTS / "rddl" / "cases"


def test_an_own_policy_is_compared_certified_and_traced(tmp_path):
    model = fmdp.compile_files(STOCKROOM, defines={"sheet": TESTS / "models" / "stockroom.csv"})
    assert (model.objective, model.policies, model.measures) == ("total", ["emptiest"], ["shortages"])
    best = fmdp.solve(model)
    assert best.result["compared"][2]["mean"] == pytest.approx(46.433951)
    assert best.explain({})[1] == {"action": {"restock(glue)": True}, "value": pytest.approx(47.781649)}
    assert fmdp.solve(model, policy="emptiest").result["certificate"]["lower"] == pytest.approx(46.433951)
    assert model.step({}, {}, steps_left=1)["reward"] > model.step({}, {})["reward"]

    played = fmdp.simulate(model, "emptiest", episodes=5, trace=tmp_path / "steps.csv")
    with open(tmp_path / "steps.csv", encoding="utf-8", newline="") as file:
        shortages = [float(row["shortages"]) for row in csv.DictReader(file)]
    assert (len(shortages), sum(shortages) / 50) == (50, pytest.approx(played["measures"]["shortages"]["mean"]))
    with pytest.raises(fmdp.UsageError, match="emptiest"):
        fmdp.simulate(model, "fullest")


def test_the_average_of_a_periodic_model():
    model = fmdp.compile_text("state x: 0..2 = 0; default { x' = (x + 1) % 3; } reward x; discount 0.5;",
                              objective="average")
    assert (model.objective, model.discount) == ("average", 1)
    assert fmdp.solve(model).result["initial_value"] == pytest.approx(1)


def test_reals_may_be_floats_and_tallies_are_ignored():
    policy = fmdp.solve(fmdp.compile_files(CASES / "real-with-few-values.rddl"))
    assert policy.value({"charge": 0.25}) == policy.value({"charge": "0.25"}) != policy.value({"charge": 1.0})
    agent = fmdp.GymAgent(policy)
    assert agent.sample_action({"charge": 0.25}) == policy.act({"charge": "0.25"})
    with pytest.raises(fmdp.InputError, match="0.3"):
        policy.act({"charge": 0.3})

    policy = fmdp.solve(fmdp.compile_files(CASES / "unread-tally.rddl"))
    assert policy.act({"up": False, "repairs": 10**6}) == policy.act({"up": False}) != {}
    assert fmdp.GymAgent(policy).sample_action({"up": False, "repairs": 2.5}) == policy.act({"up": False})
