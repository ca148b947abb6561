"""A modeller's questions: own rules, measures, traces, explanations and other parameters."""

import csv
from pathlib import Path

import pytest

from command import ROOT, answers, result, run

STOCKROOM = ROOT / "tests/models/stockroom.fmdp"
CASES = ROOT / "tests/rddl/cases"
# Waiting is free until the queue is long, which a basis of one slope cannot see.
QUEUE = """
state queue: 0..30 = 0; control rush: bool;
default { queue' ~ discrete(min(queue + 1, 30): 0.6, max(queue - 1 - 3 * rush, 0): 0.4); }
cost 2 * rush + 50 * (queue == 30); basis queue; discount 0.95;
policy late { rush = queue > 20; }
require not rush or queue > 0; policy broken { rush = true; }
"""


def rows_of(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("delivery, alternatives, rule", [
    (4, [47.813089, 47.592096, 46.977427, 47.781649], 46.433951),
    (8, [33.326511, 31.122761, 30.662676, 30.185782], 20.061821),
])
def test_the_stockroom_has_the_values_of_explicit_matrices(delivery, alternatives, rule):
    model = (STOCKROOM, "-D", f"delivery={delivery}")
    solved = result("solve", *model, "-o", "best.json")
    assert solved["initial_value"] == pytest.approx(alternatives[0])
    assert [each["policy"] for each in solved["compared"]] == ["noop", "random", "emptiest"]
    assert solved["compared"][2]["mean"] == pytest.approx(rule)
    assert solved["compared"][2]["gain"] == pytest.approx(alternatives[0] - rule, abs=1e-5)

    [answer] = answers("act", "best.json", requests=[{"state": {}, "explain": True}])
    actions = [{}, {"restock(bolts)": True}, {"restock(hinges)": True}, {"restock(glue)": True}]
    expected = sorted(zip(alternatives, actions), reverse=True)
    assert answer["alternatives"] == [{"action": action, "value": pytest.approx(value)} for value, action in expected]

    played = result("simulate", *model, "--policy", "emptiest", "--episodes", 20000)
    assert played["mean"] == pytest.approx(rule, abs=4 * played["stderr"])
    shortages = played["measures"]["shortages"]
    assert shortages["mean"] == pytest.approx(0.500779, abs=4 * shortages["stderr"])


def test_the_clock_is_no_state_variable():
    assert result("check", STOCKROOM)["state_variables"] == 3
    first, last = answers("step", STOCKROOM, requests=[{"state": {}}, {"state": {}, "steps_left": 1}])
    assert list(first["next"]) == ["stock(bolts)", "stock(glue)", "stock(hinges)"]
    salvage = sum(0.5 * int(stock) * chance for each in last["next"].values() for stock, chance in each.items())
    assert last["reward"] - first["reward"] == pytest.approx(salvage)
    answers("step", STOCKROOM, requests=[{"state": {"steps_left": 1}}], code=1)


def test_an_own_policy_is_certified_saved_and_explained_by_episodes():
    solved = result("solve", STOCKROOM, "--policy", "emptiest", "-o", "rule.json")
    assert (solved["certificate"]["lower"], solved["certificate"]["upper"]) == pytest.approx((46.433951, 47.813089))
    assert "score of restock(glue)" in run("show", "rule.json").stdout
    low, start = answers("act", "rule.json", requests=[{"state": {"stock(glue)": 1}}, {"state": {}, "explain": True}])
    assert low["action"] == {"restock(glue)": True}
    [waiting] = [each for each in start["alternatives"] if each["action"] == {}]
    assert waiting["value"] == pytest.approx(46.433951, abs=4 * waiting["stderr"])
    by_name = run("export", STOCKROOM, "--to", "c", "--policy", "emptiest").stdout
    assert by_name == run("export", "rule.json", "--to", "c").stdout
    assert "it has 'emptiest'" in run("simulate", STOCKROOM, "--policy", "emptyest", code=2).stderr


@pytest.mark.parametrize("method", ["pi", "alp", "maxnorm"])
def test_solve_returns_nothing_worse_than_a_rule(method):
    Path("queue.fmdp").write_text(QUEUE)
    solved = result("solve", "queue.fmdp", "--method", method)
    [late] = [each for each in solved["compared"] if each["policy"] not in ("noop", "random")]
    assert solved["certificate"]["lower"] >= late["mean"] - 1e-9
    assert solved["policy"] == "rule"
    assert any("'broken' chooses rush" in note for note in solved["notes"])


@pytest.mark.parametrize("method", ["pi", "alp", "sampled"])
def test_a_fitted_policy_explains_its_own_choice(method):
    run("solve", ROOT / "examples/ring.fmdp", "-D", "n=12", "--method", method, "--max-iterations", 2,
        "--no-certificate", "-o", "p.json")
    [answer] = answers("act", "p.json", requests=[{"state": {"up(3)": False}, "explain": True}])
    values = [each["value"] for each in answer["alternatives"]]
    assert len(values) == 10 and values == sorted(values, reverse=True) and values[0] > values[-1]
    assert answer["alternatives"][0]["action"] == answer["action"]


def test_a_policy_plays_under_other_parameters_and_in_another_order():
    run("solve", STOCKROOM, "--policy", "emptiest", "-o", "rule.json")
    header, *rows = (ROOT / "tests/models/stockroom.csv").read_text().splitlines()
    Path("sorted.csv").write_text("\n".join([header, *sorted(rows)]))
    played = result("simulate", STOCKROOM, "-D", "delivery=8", "-D", "sheet=sorted.csv", "--policy", "rule.json",
                    "--episodes", 20000)
    assert played["mean"] == pytest.approx(20.061821, abs=4 * played["stderr"])
    Path("fewer.csv").write_text("\n".join([header, *rows[1:]]))
    assert "other-model" in run("simulate", STOCKROOM, "-D", "sheet=fewer.csv", "--policy", "rule.json", code=1).stderr
    assert "horizon of 10" in run("simulate", STOCKROOM, "--horizon", 5, "--policy", "rule.json", code=1).stderr


def test_a_trace_has_every_step_and_changes_no_result():
    playing = ("simulate", STOCKROOM, "--policy", "emptiest", "--episodes", 40)
    played = result(*playing, "--trace", "steps.csv")
    assert played["mean"] == result(*playing)["mean"]
    rows = rows_of("steps.csv")
    assert [(int(row["episode"]), int(row["step"])) for row in rows] == [(e, s) for e in range(40) for s in range(10)]
    assert sum(float(row["reward"]) for row in rows) / 40 == pytest.approx(played["mean"])
    assert sum(float(row["shortages"]) for row in rows) / 400 == pytest.approx(played["measures"]["shortages"]["mean"])
    for row, after in zip(rows, rows[1:]):
        left = 6 if row["restock(glue)"] == "true" else max(int(row["stock(glue)"]) - int(row["demand(glue)"]), 0)
        assert after["step"] == "0" or int(after["stock(glue)"]) == left
    for unfit in (ROOT / "tests/models/stockroom.csv", "-"):
        run(*playing, "--trace", unfit, code=2)


def test_text_in_a_trace_stays_text():
    Path("names.csv").write_text('name\n=1+1\n"a,""b"""\n@sum\n007\nplain\n')
    Path("m.fmdp").write_text("""type N = csv("names.csv", "name"); state at: N = nth(N, 0); state `=x`: -1..0 = -1;
        default { at' = nth(N, min(ord(at) + 1, 4)); } cost 1; measure at = ord(at); horizon 5;""")
    run("simulate", "m.fmdp", "--policy", "noop", "--episodes", 1, "--trace", "t.csv")
    rows = rows_of("t.csv")
    assert [row["at"] for row in rows] == ["'=1+1", 'a,"b"', "'@sum", "'007", "plain"]
    assert (rows[4]["'=x"], rows[4]["reward"], rows[4]["at_"]) == ("-1", "-1", "4")


def test_costs_are_shown_as_costs_and_capped_episodes_are_told():
    goal = CASES / "goal-without-horizon.rddl"
    assert "optimal, with a cost of 4\n" in run("solve", goal).stdout
    assert result("solve", goal)["initial_value"] == pytest.approx(-4)
    text = run("simulate", goal, "--policy", "noop", "--episodes", 3).stdout
    assert "Mean cost" in text and "3 of 3 episodes had not ended" in text
    assert result("simulate", goal, "--policy", "noop", "--episodes", 3)["capped"] == 3
    Path("queue.fmdp").write_text(QUEUE)
    text = run("solve", "queue.fmdp", "--objective", "average").stdout
    assert "per step" in text and "% cheaper than your rule 'late', and optimal" in text


def test_reals_are_labels_or_numbers_and_tallies_are_ignored():
    run("solve", CASES / "real-with-few-values.rddl", "-o", "real.json")
    states = [{"charge": value} for value in ("0.25", 0.25, 0.25000000001, 1, "1", 0.3)]
    lines = answers("act", "real.json", requests=[{"state": state} for state in states], code=1)
    assert lines[0] == lines[1] == lines[2] != lines[3] == lines[4]
    assert "'0.3' is not a value of 'charge'" in lines[5]["error"]
    run("solve", CASES / "unread-tally.rddl", "-o", "tally.json")
    assert answers("act", "tally.json", requests=[{"state": {"up": True, "repairs": 10**6}}])[0]["action"] == {}
