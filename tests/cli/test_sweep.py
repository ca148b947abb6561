"""`fmdp sweep`: its rows, its failures, and what it makes of a results file."""
import csv
import io
import itertools
from pathlib import Path

from pytest import approx, fixture, mark

from command import RING, ROOT, measures_memory, on_terminal, result, run

RESULTS = ["lower", "upper", "mean", "stderr", "method", "seconds", "error"]
MACHINE = """
param wear: real = 0.25;
param price: real = 1;
param spare = false;
state up: bool = true;
default { up' ~ bernoulli(if up then 1 - wear else 0); }
action repair { up' = true; cost if spare then 0 else price; }
reward up;
discount 0.9;
"""
GRID = ("--over", "wear=0.1..0.4:0.1", "--over", "price=-1,2..6")
EXACT = ("--method", "exact")


@fixture(autouse=True)
def machine(in_scratch_folder: None) -> None:
    Path("m.fmdp").write_text(MACHINE)


def best_return(wear: float, price: float) -> float:
    up = down = 0.0
    for _ in range(400):
        repaired = 0.9 * up - price
        up, down = 1 + max(repaired, 0.9 * ((1 - wear) * up + wear * down)), max(repaired, 0.9 * down)
    return up


def table(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def saved() -> str:
    return Path("out.csv").read_text()


def sweep(*arguments: object, code: int = 0) -> str:
    """Into out.csv. Gives the diagnostics."""
    return run("sweep", "m.fmdp", *EXACT, "--jobs", 1, "-o", "out.csv", *arguments, code=code).stderr


def test_24_settings_are_right_and_the_same_on_one_core_and_two() -> None:
    serial, parallel = (table(run("sweep", "m.fmdp", *GRID, *EXACT, "--jobs", jobs).stdout) for jobs in (1, 2))
    assert list(serial[0]) == ["wear", "price", *RESULTS]
    assert [(row["wear"], row["price"]) for row in serial] == list(
        itertools.product(["0.1", "0.2", "0.3", "0.4"], ["-1", "2", "3", "4", "5", "6"]))
    for row in serial:
        best = best_return(float(row["wear"]), float(row["price"]))
        assert [float(row[key]) for key in RESULTS[:4]] == approx([best, best, best, 0], rel=1e-6)
        assert (row["method"], row["error"]) == ("exact", "") and float(row["seconds"]) >= 0
    one, two = (sorted(tuple({**row, "seconds": ""}.values()) for row in rows) for rows in (serial, parallel))
    assert one == two


def test_a_row_is_what_solve_gives_with_the_same_options() -> None:
    options = ("--method", "alp", "--basis", "singles", "--seed", 7, "--horizon", 5, "--discount", 0.8)
    [row] = table(run("sweep", RING, "--over", "n=4", *options).stdout)
    certificate = result("solve", RING, "-Dn=4", *options)["certificate"]
    assert [float(row[key]) for key in RESULTS[:2]] == [certificate[key] for key in RESULTS[:2]]
    assert row["method"] == "alp"


def test_booleans_are_swept_and_other_parameters_fixed() -> None:
    sweep("--over", "spare=false,true", "-D", "price=3")
    assert [float(row["upper"]) for row in table(saved())] == approx([best_return(0.25, 3), 10])


def test_an_rddl_non_fluent_is_swept() -> None:
    Path("m.rddl").write_text("""
        domain d { pvariables { PAY-OUT: { non-fluent, real, default = 1 }; on: { state-fluent, bool, default = true };
                                flip: { action-fluent, bool, default = false }; };
                   cpfs { on' = on ^ ~flip; }; reward = PAY-OUT * on; }
        instance i { domain = d; horizon = 3; discount = 1.0; }""")
    rows = table(run("sweep", "m.rddl", "--over", "PAY-OUT=2,5", *EXACT).stdout)
    assert {row["PAY-OUT"]: float(row["mean"]) for row in rows} == approx({"2": 6, "5": 15})


def test_text_stays_text_and_a_parameter_may_have_a_result_s_name() -> None:
    Path("m.fmdp").write_text("""
        param error = "absent.csv"; param error_ = 1;
        type Item = csv(error, "item"); const pay(Item) = csv(error, "item", "pay");
        state on: bool = true; reward on * error_ * sum(pay(i) for i in Item); horizon 1;""")
    names = ["=1+1.csv", "a, b.csv", "x  é.csv", "../up.csv"]
    Path("in").mkdir()
    Path("m.fmdp").rename("in/m.fmdp")
    for pay, name in enumerate(names):
        Path("in", name).write_text(f"item,pay\nnail,{pay}\n")
    over = "error=" + ",".join(f'"{name}"' if "," in name else name for name in names)
    command = ("sweep", "m.fmdp", "--over", over, "--over", "error_=-2", "--jobs", 1, *EXACT, "-o", "../out.csv")
    run(*command, cwd="in")
    before = saved()
    assert list(table(before)[0]) == ["error__", "error_", *RESULTS]
    assert [(row["error__"], row["error_"], float(row["mean"])) for row in table(before)] == [
        ("'=1+1.csv", "-2", 0), ("a, b.csv", "-2", -2), ("x  é.csv", "-2", -4), ("../up.csv", "-2", -6)]
    run(*command, cwd="in")
    assert saved() == before


def test_a_failed_row_stops_nothing_and_is_retried_only_on_request() -> None:
    assert "1 of 3 rows failed" in sweep("--over", "wear=2,0.1,0.2", code=1)
    before = saved()
    failed, *solved = table(before)
    assert failed["error"].startswith("m.fmdp:6:") and failed["lower"] == failed["method"] == ""
    assert [row["error"] for row in solved] == ["", ""]
    sweep("--over", "wear=2,0.1,0.2", code=1)
    assert saved() == before
    sweep("--over", "wear=2,0.1,0.2", "--retry-failed", code=1)
    assert table(saved())[:2] == solved and [row["wear"] for row in table(saved())[2:]] == ["2"]


def test_a_table_that_failed_can_be_mended() -> None:
    Path("m.fmdp").write_text((ROOT / "examples/warehouse.fmdp").read_text())
    good = (ROOT / "examples/warehouse.csv").read_text()
    Path("a.csv").write_text("nonsense")
    Path("b.csv").write_text(good)
    command = ("--over", "sheet=a.csv,b.csv", "--horizon", 1, "--retry-failed")
    sweep(*command, code=1)
    Path("a.csv").write_text(good)
    sweep(*command)
    assert len({row["mean"] for row in table(saved())}) == 1
    Path("a.csv").write_text(good + "\n")
    assert "'a.csv' has changed" in sweep(*command, code=1)


@measures_memory
def test_the_memory_limit_is_for_each_row() -> None:
    rows = table(run("sweep", RING, "--over", "n=2,22,3", *EXACT, "--jobs", 1, "--memory-limit", 40, code=1).stdout)
    assert [bool(row["error"]) for row in rows] == [False, True, False]
    assert "memory" in rows[1]["error"]


@mark.parametrize("arguments, code, words", [
    ("--over prize=1,2", 2, "did you mean 'price'"),
    ("--over wear=0.1 -D cost=1", 2, "no parameter 'cost'"),
    ("--over wear=0.1 -D price=dear", 2, "takes a number"),
    ("--over wear=low,high", 2, "takes a number"),
    ("--over wear=0.1 --policy mine", 2, "no policy 'mine'"),
    ("--over wear=0.1 -D wear=0.2", 2, "both swept and defined"),
    ("--over wear=0.1 --over wear=0.2", 2, "swept twice"),
    ("--over wear", 2, "NAME=VALUES"),
    ("--over wear=0.1,,0.2", 2, "is empty"),
    ("--over price=4,4.0", 2, "the same value"),
    ("--over price=4..2", 2, "rises"),
    ("--over price=1..2:0", 2, "rises"),
    ("--over price=1..", 2, "a range such as"),
    ("--over wear=0.1..0.5", 2, "with a step"),
    ("--over price=0..99999999", 2, "a million"),
    ("--over price=0..99999999999999999999", 2, "fewer digits"),
    ("--over price=1..2000 --over wear=1..2000", 2, "a million"),
    ("", 2, "--over is required"),
])
def test_a_mistake_in_every_row_fails_at_once(arguments: str, code: int, words: str) -> None:
    assert words in sweep(*arguments.split(), code=code)
    assert not Path("out.csv").exists()


def test_so_do_a_syntax_error_and_options_that_do_not_fit() -> None:
    assert "--basis network needs" in sweep(*GRID, "--basis", "network", code=2)
    assert table(saved()) == []
    Path("m.fmdp").write_text(MACHINE + "state;")
    assert "[syntax]" in sweep("--over", "price=1..9000", code=1)


def test_more_values_add_only_their_rows() -> None:
    sweep("--over", "wear=0.1", "--over", "price=1,2")
    before = saved()
    sweep("--over", "wear=0.10,0.2", "--over", "price=2..3", "--time-limit", 1000)
    assert saved().replace("0.10,", "0.1,").startswith(before)
    assert [(row["wear"], row["price"]) for row in table(saved())[2:]] == [("0.10", "3"), ("0.2", "2"), ("0.2", "3")]
    fewer = run("sweep", "m.fmdp", *EXACT, "--over", "wear=0.2", "--over", "price=2", "-o", "out.csv").stdout
    assert "4 rows outside this grid" in fewer and len(table(saved())) == 5


@mark.parametrize("kept", [0, 3, 50, -40, -3, -1])
def test_a_torn_line_is_mended(kept: int) -> None:
    sweep("--over", "price=1..3")
    before = saved()
    Path("out.csv").write_text(before[:kept])
    sweep("--over", "price=1..3")
    assert saved().startswith(before[:before[:kept].rfind("\n") + 1]) and saved().endswith("\n")
    assert [{**row, "seconds": ""} for row in table(saved())] == [{**row, "seconds": ""} for row in table(before)]


@mark.parametrize("text, encoding", [
    ('\ufeff"price","spare","lower","upper","mean","stderr","method","seconds","error"\r\n'
     '"4.0","TRUE","-1.5","7","","","pi","99",""', "utf-8"),
    ("Spare;Price;Lower;Upper;Mean;Stderr;Method;Seconds;Error\n\nTrue;4,00;-1,5;7;;;pi;99\n;;;\n", "cp1252"),
    ("price\tspare\tlower\tupper\tmean\tstderr\tmethod\tseconds\terror\n4\ttrue\t-1.5\t7\tNA\tNA\tpi\t99\tNA\n",
     "utf-16"),
])
def test_a_file_that_was_saved_again_resumes(text: str, encoding: str) -> None:
    Path("out.csv").write_bytes(text.encode(encoding))
    sweep("--over", "price=4,5", "--over", "spare=true")
    assert saved().splitlines()[1] == "4,true,-1.5,7,,,pi,99,"
    assert [row["price"] for row in table(saved())] == ["4", "5"]


@mark.parametrize("text, words", [
    ("dear diary", "no columns 'lower' and 'upper'"),
    (",".join(["wear", *RESULTS]) + "\n", "no column 'price'"),
    (",".join(["wear", "price", *RESULTS]) + "\n0.1,1,1,1,,,pi,1,\n", "also has a column 'wear'"),
    (",".join(["price", *RESULTS]) + "\n1,low,1,,,pi,1,\n", "row 2, column 'lower'"),
])
def test_another_file_is_refused_and_left_alone(text: str, words: str) -> None:
    Path("out.csv").write_text(text)
    assert words in sweep("--over", "price=1,2", code=1)
    assert saved() == text and not Path("out.csv.inputs").exists()


def test_the_model_is_not_taken_for_the_results() -> None:
    assert "would replace this input" in sweep("--over", "price=1", "-o", "m.fmdp", code=2)


def test_rows_of_another_model_or_other_options_are_not_mixed_in() -> None:
    sweep("--over", "price=1")
    before = saved()
    more = ("--over", "price=1,2")
    assert "with --method exact, and this sweep runs with --method pi" in sweep(*more, "--method", "pi", code=1)
    assert "without -D, and this sweep runs with -D wear=0.5" in sweep(*more, "-Dwear=0.5", code=1)
    Path("m.fmdp").write_text(MACHINE.replace("0.9", "0.5"))
    refusal = sweep(*more, code=1)
    assert "'m.fmdp' has changed" in refusal and "delete 'out.csv.inputs'" in refusal and saved() == before
    Path("out.csv.inputs").unlink()
    sweep(*more)
    assert saved().startswith(before) and len(table(saved())) == 2


def test_a_terminal_shows_a_bar() -> None:
    assert b"[##########..........] 1 of 2 rows" in on_terminal(
        "sweep", "m.fmdp", "--over", "price=1,2", *EXACT, "--jobs", 1, "-o", "out.csv")


def test_a_full_disk_is_exit_5() -> None:
    assert "No space left" in sweep("--over", "price=1", "-o", "/dev/full", code=5)
