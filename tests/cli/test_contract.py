"""What each command promises. The reference figures come from explicit matrices."""
import json
import shutil
import struct
from pathlib import Path

from pytest import approx, mark

from command import AGENTS, CHAIN, QUICKLY, RING, answers, result, run, start

RING_OPTIMUM = 205.961803


def test_check_counts_the_papers_example() -> None:
    counts = result("check", CHAIN)
    expected = {"state_variables": 5, "action_variables": 5, "log2_states": 5, "discount": 0.9,
                "horizon": None, "basis_size": 6, "conditionals": 18, "structural_cost": 8}
    assert {key: counts[key] for key in expected} == expected
    assert counts["induced_width"] <= 2
    assert "5 variables, 32 states" in run("check", CHAIN).stdout


def test_check_says_what_presolve_found_and_solve_can_do_without() -> None:
    Path("tasks.fmdp").write_text("""
        state done(0..29): bool = false;  state rain: bool = false;
        default { rain' ~ bernoulli(0.5); }
        action work(i: 0..29) { done'(i) ~ bernoulli(if done(i) then 1 else 0.5 + rain / 4); }
        cost 1; terminal all(done(i) for i in 0..29); discount 0.9;""")
    found = result("check", "tasks.fmdp")["presolve"]
    assert found[:2] == ["Episodes end on a condition of done(0), done(1) and 28 more.",
                         "Each step draws rain anew, whatever came before."]
    assert all(sentence in run("check", "tasks.fmdp").stdout for sentence in found)
    alp = ("solve", "tasks.fmdp", "--method", "alp", "--basis", "singles", "--no-certificate")
    assert "too-wide" in run(*alp, "--no-presolve", code=4).stderr
    assert result(*alp, "-o", "tasks.json")["basis_size"] == 32
    assert "done(" in run("show", "tasks.json").stdout
    state = {f"done({i})": i != 7 for i in range(30)}
    assert answers("act", "tasks.json", requests=[{"state": state}])[0]["action"] == {"work(7)": True}
    assert "#define FMDP_ACTION_COUNT 30\n" in run("export", "tasks.json", "--to", "c").stdout


def test_model_options_apply_wherever_they_stand() -> None:
    counts = result("check", "-Dn=3", "-D", "n=100", RING, "--discount", "1", "--horizon=12")
    assert (counts["state_variables"], counts["discount"], counts["horizon"]) == (100, 1, 12)
    assert result("check", RING, "--horizon", "12", "--horizon", "inf")["horizon"] is None


def test_check_gives_diagnostics_as_json() -> None:
    Path("bad.fmdp").write_text("state lit: bool = true;\nreward lot;\ndiscount 0.9;\n")
    done = run("check", "bad.fmdp", "--json", code=1)
    first = json.loads(done.stdout)["diagnostics"][0]
    assert (first["file"], first["line"], first["column"], first["severity"]) == ("bad.fmdp", 2, 8, "error")
    assert done.stderr.startswith("bad.fmdp:2:8: error: ")


def test_solve_reports_every_promised_key() -> None:
    solved = result("solve", RING, "--method", "pi")
    assert (solved["method"], solved["stop"], solved["iterations"]) == ("pi", "converged", 3)
    assert solved["basis_size"] == 9 and solved["rules"] > 0 and solved["seconds"] > 0
    assert (solved["initial_value"], solved["mean_value"]) == approx((203.143163, 167.240387))
    residual = solved["residual"]
    assert (residual["max"], residual["min"], residual["discount"]) == approx((5.5682, -5.870822, 0.95))
    assert residual["loss_bound"] == approx(0.95 * (5.5682 + 5.870822) / 0.05)
    assert residual["exact"] is True and len(residual["witness"]) == 8
    bounds = solved["certificate"]
    assert bounds["lower"] <= RING_OPTIMUM + 1e-5 <= bounds["upper"] + 2e-5
    assert bounds["gap"] == approx((bounds["upper"] - bounds["lower"]) / bounds["upper"])
    assert bounds["test"] in ("exact", "residual", "betting") and bounds["confidence"] >= 0.99
    assert [set(each) for each in solved["trace"]] == 3 * [{"initial_value", "evaluation_error", "seconds"}]


@mark.parametrize("model, options, key, expected", [
    (RING, "--method pi --basis pairs", "initial_value", 266.876050),
    (CHAIN, "--method pi --evaluation residual", "initial_value", 105.403994),
    (CHAIN.with_name("chain4.fmdp"), "--method pi --weights stationary", "stop", "cycle"),
    (RING, "--method pi --max-iterations 1", "stop", "max-iterations"),
    (RING, "--method pi --discount 1 --horizon 9 --plan-discount 0.95", "initial_value", 203.143163),
    (RING, "--method alp", "mean_value", 205.137124),
    (RING, "--method exact", "initial_value", RING_OPTIMUM),
    (RING, "--method symbolic", "initial_value", RING_OPTIMUM),
    (RING, "--method maxnorm", "method", "maxnorm"),
])
def test_solve_options_reach_the_solver(model: Path, options: str, key: str, expected: object) -> None:
    solved = result("solve", model, *options.split(), "--no-certificate")
    assert solved[key] == approx(expected)
    assert solved["certificate"] is None


def test_solve_is_quiet_and_leads_with_the_certificate() -> None:
    done = run("solve", CHAIN)
    assert done.stdout.split()[:4] == ["Certificate", "this", "policy", "is"]
    assert "99.6362" in done.stdout and "\033" not in done.stdout
    assert done.stderr == ""
    assert not list(Path().iterdir())


def encoding(value: object) -> bytes:
    """As docs/policy-format.md describes it."""
    def text(string: str) -> bytes:
        return struct.pack("<Q", len(string.encode())) + string.encode()
    if isinstance(value, dict):
        return b"{" + b"".join(b":" + text(key) + encoding(value[key]) for key in sorted(value)) + b"}"
    if isinstance(value, list):
        return b"[" + b"".join(map(encoding, value)) + b"]"
    if isinstance(value, str):
        return b"s" + text(value)
    if value is None or isinstance(value, bool):
        return {True: b"t", False: b"f", None: b"n"}[value]
    return b"d" + struct.pack("<d", value or 0)


def test_a_policy_on_standard_output_has_the_documented_checksum() -> None:
    document = json.loads(run("solve", CHAIN, "-o", "-").stdout)
    checksum = document.pop("checksum")
    digest = 0xcbf29ce484222325
    for byte in encoding(document):
        digest = (digest ^ byte) * 0x100000001b3 % 2**64
    assert checksum == f"{digest:016x}"


def test_act_needs_no_model_and_answers_each_line_at_once() -> None:
    shutil.copy(RING, "ring.fmdp")
    run("solve", "ring.fmdp", *QUICKLY, "-o", "policy.json")
    Path("ring.fmdp").unlink()
    with start("act", "policy.json") as process:
        assert process.stdin and process.stdout
        print('{"state": {}}', file=process.stdin, flush=True)
        assert json.loads(process.stdout.readline())["value"] == approx(203.143163)
        print('{"state": {"up(3)": false}, "steps_left": 5}', file=process.stdin, flush=True)
        assert json.loads(process.stdout.readline())["action"] == {"reboot(3)": True}
    assert process.returncode == 0


def test_an_exact_policy_minds_the_steps_left_and_says_when_it_falls_back() -> None:
    Path("climb.fmdp").write_text(
        "state x: 0..3 = 0;\naction climb { x' = min(x + 1, 1); cost 1.5; }\nreward x;\n"
        "discount 1;\nhorizon 4;\n")
    run("solve", "climb.fmdp", "--method", "exact", "-o", "policy.json")
    requests = [{"state": {}}, {"state": {}, "steps_left": 2}, {"state": {"x": 3}}]
    assert answers("act", "policy.json", requests=list(requests)) == [
        {"action": {"climb": True}, "value": 1.5}, {"action": {}, "value": 0},
        {"action": {}, "value": None, "fallback": True}]
    assert "falls back on a fitted look-ahead" in run("show", "policy.json").stdout


def test_step_gives_every_marginal() -> None:
    legal, illegal = answers("step", RING, "-D", "n=3", requests=[
        {"state": {"up(0)": False}, "action": {"reboot(2)": True}, "note": "ignored"},
        {"state": {}, "action": {"reboot(0)": True, "reboot(1)": True}}])
    assert legal["legal"] is True and illegal["legal"] is False
    assert legal["reward"] == approx(4 / 3 + 5 / 3 - 0.1)
    assert legal["next"] == {f"up({machine})": approx({"true": chance, "false": 1 - chance})
                             for machine, chance in enumerate([0.05, 0.6, 1])}


def test_step_names_the_values_of_enumerations() -> None:
    step, = answers("step", AGENTS, "-D", "n=2", requests=[{"state": {"load(1)": "loaded"}, "action": {}}])
    assert step["next"]["load(1)"] == approx({"idle": 0, "loaded": 0.6, "done": 0.4})


def test_simulate_ranks_the_policies(ring_policy: Path) -> None:
    solved, random, noop = (result("simulate", RING, "--policy", policy, "--episodes", 300)
                            for policy in (ring_policy, "random", "noop"))
    assert set(solved) == {"mean", "stderr", "episodes", "seconds", "decision_seconds", "measures", "most_steps",
                           "capped"}
    assert solved["episodes"] == 300
    assert noop["mean"] < random["mean"] < solved["mean"] < RING_OPTIMUM + 4 * solved["stderr"]


def test_the_seed_and_not_the_thread_count_decides() -> None:
    means = [result("simulate", RING, "--policy", "random", "--episodes", 200, "--seed", seed,
                    "--threads", threads)["mean"] for seed, threads in [(1, 1), (1, 3), (2, 1)]]
    assert means[0] == means[1] != means[2]


def test_show_gives_a_diagram_as_a_tree() -> None:
    Path("tank.fmdp").write_text(
        "state level: 0..5 = 5; state dry: bool = false; reward level > 0; discount 0.9;"
        "default { level' = max(level - 1, 0); dry' ~ bernoulli(0.5); }"
        "action fill { require not dry; level' = 5; cost 0.1; }")
    run("solve", "tank.fmdp", "--method", "symbolic", "-o", "policy.json")
    lines = [" ".join(line.split()) for line in run("show", "policy.json").stdout.splitlines()]
    assert lines[-3:] == ["if level = 5: do nothing", "else if dry: do nothing", "else: fill"]
    assert "more tests choose among" in run("show", "policy.json", "--lines", 1).stdout


def test_show_lists_the_rules(ring_policy: Path) -> None:
    text = run("show", ring_policy).stdout
    assert text.startswith("This policy's expected return is at least") and "not up(7)" in text and "reboot(7)" in text
    assert run("show", ring_policy, "--lines", 2).stdout.count("\n  if ") == 2
    assert result("show", ring_policy)["text"] in text


def test_show_fits_a_tree_to_a_policy_without_rules() -> None:
    run("solve", AGENTS, "-D", "n=4", "--method", "alp", "--no-certificate", "-o", "policy.json")
    tree = result("show", "policy.json")["tree"]
    assert "for each reboot(i):" in tree["text"] and tree["agreement"] > 0.9
    played = result("simulate", AGENTS, "-D", "n=4", "--policy", "policy.json", "--episodes", tree["episodes"])
    assert (tree["policy_mean"], tree["policy_stderr"]) == approx((played["mean"], played["stderr"]))
    assert tree["mean"] == approx(played["mean"], rel=0.02)
    assert "A small tree" in run("show", "policy.json").stdout
    assert result("show", "policy.json", "--no-tree")["tree"] is None


@mark.parametrize("language", ["fmdp", "rddl", "spudd"])
def test_an_export_keeps_the_optimum(language: str) -> None:
    path = Path("chain." + language)
    assert run("export", CHAIN, "--to", language, "-o", path).stdout == ""
    assert path.read_text() == run("export", CHAIN, "--to", language).stdout
    assert result("solve", path, "--method", "exact")["initial_value"] == approx(99.636194)
