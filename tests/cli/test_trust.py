"""Models on which a solver is tempted to mislead. Line 2 of each file in trust/ says what must happen."""
import json
import re
from pathlib import Path

from command import AGENTS, ROOT, answers, result, run
from pytest import approx, mark

CASES = ROOT / "tests/cli/trust"


def cases(expectation: str) -> list[tuple[Path, ...]]:
    found = [(path, re.fullmatch("// expect: " + expectation, path.read_text().splitlines()[1]))
             for path in sorted(CASES.iterdir())]
    matching = [(path, *match.groups()) for path, match in found if match]
    assert matching
    return matching


@mark.parametrize("path, value, line", cases(r"value (\S+?)(?:, warns line (\d+))?"))
def test_values_and_warnings(path, value, line) -> None:
    solved = result("solve", path, "--method", "exact")
    assert solved["initial_value"] == approx(float(value))
    assert [each["line"] for each in solved["diagnostics"]] == ([int(line)] if line else [])


@mark.parametrize("method", ["auto", "pi", "alp", "maxnorm", "sampled"])
@mark.parametrize("path, optimum", cases(r"brackets (\S+)"))
def test_bounds_hold_where_no_sample_shows_the_loss(path, optimum, method) -> None:
    solved = result("solve", path, "--method", method, "--time-limit", 8, "--max-iterations", 3, "-o", "policy.json")
    bounds = solved["certificate"]
    assert bounds["test"] in ("betting", "residual") and bounds["upper"] >= float(optimum)
    assert bounds["lower"] is None or bounds["lower"] <= 2.56  # What the worst policy earns.
    summary = run("show", "policy.json").stdout
    assert "is optimal" not in summary
    if bounds["episodes"] >= 20 and bounds["mean"] > bounds["upper"] + 1:
        assert "a loss went unseen" in summary
    else:
        assert method != "pi"


@mark.parametrize("path, line, value, actions", cases(r"act (\S+) value (\S+), takes (.*)"))
def test_an_exact_policy_answers_off_its_own_path(path, line, value, actions) -> None:
    assert "falls back" not in run("solve", path, "-o", "policy.json").stdout
    [answer] = answers("act", "policy.json", requests=[line])
    assert answer in [{"action": {name: True}, "value": approx(float(value))} for name in actions.split(" or ")]


@mark.parametrize("path", [each[0] for each in cases("beats random")])
def test_auto_is_no_worse_than_random(path) -> None:
    run("solve", path, "--time-limit", 10, "--no-certificate", "-o", "policy.json")
    ours, random = (result("simulate", path, "--policy", each, "--episodes", 200) for each in ("policy.json", "random"))
    assert ours["mean"] >= random["mean"] - 3 * (ours["stderr"] + random["stderr"])


def test_the_estimate_stands_beside_the_bound() -> None:
    solved = result("solve", AGENTS, "-D", "n=8", "--method", "alp", "--time-limit", 8, "-o", "policy.json")
    bounds = solved["certificate"]
    assert (bounds["test"], bounds["confidence"]) == ("betting", 0.99)
    assert bounds["lower"] < bounds["mean"] - 2 * bounds["stderr"] and bounds["stderr"] > 0
    assert re.search(r"^Estimate .*standard error", run("show", "policy.json").stdout, re.MULTILINE)


def test_precautions_against_dead_ends_are_saved_with_the_policy() -> None:
    Path("ledge.fmdp").write_text("state fallen: bool = false;\nrequire not fallen;\ndiscount 0.5;\n"
                                  "action lean { fallen' ~ bernoulli(1e-9); reward 5; }\naction look { reward 1; }\n")
    run("solve", "ledge.fmdp", "--method", "sampled", "--no-certificate", "-o", "policy.json")
    assert json.loads(Path("policy.json").read_text())["precautions"] == 1
    assert answers("act", "policy.json", requests=[{"state": {}}])[0]["action"] == {"look": True}
    assert result("simulate", "ledge.fmdp", "--policy", "policy.json")["mean"] == approx(2, rel=1e-5)
