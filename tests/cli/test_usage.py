"""Help, mistakes on the command line, and terminals."""
import re
import subprocess
from pathlib import Path

from pytest import mark

from command import CHAIN, QUICKLY, RING, ROOT, on_terminal, result, run

COMMANDS = re.findall(r"^  ([a-z]+)  +[A-Z]", run("--help").stdout, re.MULTILINE)


def test_help_lists_the_commands() -> None:
    assert {"check", "solve", "act", "step", "simulate", "show", "export"} <= set(COMMANDS)
    assert re.fullmatch(r"fmdp \d+\.\d+\.\d+\n", run("--version").stdout)


@mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example_and_is_documented(name: str) -> None:
    text = run(name, "--help").stdout
    assert f"fmdp {name} " in text.partition("\nExample")[2]
    manual = run("--man-page").stdout.replace("\\-", "-")
    guide = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    for option in re.findall(r"^  (?:-\w, )?(--[a-z-]+)", text, re.MULTILINE):
        assert option in manual and option in guide


@mark.parametrize("line, expected", [
    ("fmdp si", ["simulate"]),
    ("fmdp solve --me", ["--method", "--memory-limit"]),
    ("fmdp solve --method a", ["auto", "alp"]),
])
def test_bash_completes(line: str, expected: list[str]) -> None:
    words = line.split()
    script = run("--bash-completion").stdout + f"""
        COMP_WORDS=({line}); COMP_CWORD={len(words) - 1}
        _fmdp fmdp {words[-1]} {words[-2]}; echo "${{COMPREPLY[@]}}" """
    assert subprocess.check_output(["bash", "-c", script], text=True).split() == expected


@mark.parametrize("line, words", [
    ("", "give a command"),
    ("slove", "did you mean 'solve'"),
    ("solve", "MODEL is required"),
    ("solve m.fmdp --metod pi", "did you mean '--method'"),
    ("solve m.fmdp --method best", "auto|pi|alp"),
    ("solve m.fmdp --method", "--method needs a value"),
    ("solve m.fmdp --json=1", "--json takes no value"),
    ("solve m.fmdp --seed -1", "--seed takes a whole number"),
    ("solve m.fmdp --time-limit nan", "--time-limit takes a positive number"),
    ("solve m.fmdp --time-limit 10s", "not '10s'"),
    ("solve m.fmdp --plan-discount 1", "below 1"),
    ("check m.fmdp --discount 1.5", "from 0 to 1"),
    ("check m.fmdp --horizon 0", "or inf"),
    ("check m.fmdp -D n", "NAME=VALUE"),
    ("simulate m.fmdp", "--policy is required"),
    ("simulate m.fmdp --policy noop --episodes 0", "--episodes takes"),
    ("act one.json two.json", "unexpected argument 'two.json'"),
])
def test_a_mistake_is_exit_2(line: str, words: str) -> None:
    done = run(*line.split(), code=2)
    assert words in done.stderr and done.stdout == ""


def test_a_failure_is_json_too_on_request() -> None:
    assert "absent.fmdp" in result("solve", "absent.fmdp", code=5)["error"]
    for mistake in [["--method", "best"], ["--time-limit", "0"], ["--metod"]]:
        assert mistake[0] in result("solve", RING, *mistake, code=2)["error"]


def test_colour_and_progress_need_a_terminal() -> None:
    seen = on_terminal("solve", CHAIN, *QUICKLY)
    assert b"\033[1mCertificate" in seen and b"compiling" in seen
    assert b"\033[1" not in on_terminal("solve", CHAIN, *QUICKLY, NO_COLOR="1")
    assert b"\033" not in on_terminal("solve", CHAIN, *QUICKLY, TERM="dumb")
    assert b"\033[1;31merror" in on_terminal("check", "absent.fmdp")


def test_odd_file_names_stay_text() -> None:
    name = "a \033[31m\udcff{}.fmdp"
    Path(name).write_bytes(RING.read_bytes())
    assert "\033" not in run("check", name).stdout
    assert "\033" not in run("solve", name, *QUICKLY, "-o", name + ".json").stdout
    assert "\033" not in run("show", name + ".json").stdout
    assert result("check", name)["state_variables"] == 8
