"""Uses the fmdp that pip installed for this Python: the module, the command, and `python -m fmdp`.

It needs only the standard library, and imports_std.fmdp in the current folder.
"""

import importlib.metadata
import json
import signal
import subprocess
import sys
from pathlib import Path

import fmdp

MODEL = "imports_std.fmdp"
THIRD_IS_DOWN = {"up(0)": True, "up(1)": True, "up(2)": False, "up(3)": True}


def use_module() -> None:
    assert Path(sys.prefix) in Path(fmdp.__file__).parents, f"{fmdp.__file__} is not the installed one"
    assert importlib.metadata.version("fmdp") == fmdp.__version__
    model = fmdp.compile_files(MODEL)
    assert fmdp.solve(model, method="exact", threads=2).act(THIRD_IS_DOWN) == {"reboot(2)": True}
    assert fmdp.solve(model, method="alp").act(THIRD_IS_DOWN) == {"reboot(2)": True}  # Through CLP.
    rows = fmdp.sweep(MODEL, over={"price": [0.1, 5]}, method="exact")
    assert [row["error"] for row in rows] == [None, None]
    try:
        fmdp.compile_text("state", "fmdp")
    except fmdp.InputError:
        return
    raise AssertionError("a syntax error did not cross the libraries as an exception")


def use_command(*command: str) -> None:
    subprocess.run([*command, "solve", MODEL, "--method", "alp", "-o", "policy.json"], check=True,
                   stdout=subprocess.DEVNULL)
    assert subprocess.run([*command, "solve", "absent.fmdp"], capture_output=True).returncode == 5
    with subprocess.Popen([*command, "act", "policy.json"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as agent:
        assert agent.stdin and agent.stdout
        print(json.dumps({"state": THIRD_IS_DOWN}), file=agent.stdin, flush=True)
        assert json.loads(agent.stdout.readline())["action"] == {"reboot(2)": True}
        # A Python process that stood between would die of the signal, and have no exit code.
        agent.send_signal(signal.SIGTERM)
        assert agent.wait(timeout=30) == 130


if __name__ == "__main__":
    use_module()
    use_command(str(Path(sys.executable).with_name("fmdp")))
    use_command(sys.executable, "-m", "fmdp")
    print(f"Solved from Python, from the command and from `python -m fmdp`, in {sys.prefix}")
