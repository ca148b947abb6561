"""What CMake says where it cannot build fmdp."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).parents[2]
ANTLR = os.environ.get("FMDP_ANTLR", "antlr4").split()
CMAKE = shutil.which("cmake") or "cmake"


def refusal(folder: Path, *options: str, environment: Optional[dict[str, str]] = None) -> str:
    result = subprocess.run([CMAKE, "-S", ROOT, "-B", folder / "build", "-GNinja", "-DFMDP_TESTS=OFF", *options],
                            capture_output=True, text=True, env=environment)
    assert result.returncode != 0
    assert result.stderr.count("CMake Error") == 1, result.stderr
    return result.stderr


def advised_packages(message: str) -> list[str]:
    (command,) = (line for line in message.splitlines() if "sudo apt-get install" in line)
    return command.split()[3:]


def packages_of_scripts(name: str) -> list[str]:
    script = f'source scripts/common.sh && echo "${{{name}[@]}}"'
    return subprocess.check_output(["bash", "-c", script], cwd=ROOT, text=True).split()


def program(folder: Path, text: str) -> Path:
    file = folder / "program"
    file.write_text(f"#!{sys.executable}\n{text}")
    file.chmod(0o755)
    return file


def test_names_all_missing_libraries_and_one_command(tmp_path: Path) -> None:
    message = refusal(tmp_path, "-DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_TBB=ON")
    assert "missing here: fmt, TBB." in message
    assert "libtbb-dev" in advised_packages(message)
    assert advised_packages(message) == packages_of_scripts("command_packages")


def test_pip_insists_on_the_module(tmp_path: Path) -> None:
    message = refusal(tmp_path, "-DFMDP_PYTHON=REQUIRED", "-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON")
    assert "missing here: Python's headers." in message
    assert advised_packages(message) == packages_of_scripts("wheel_packages")


def test_gives_the_command_without_compiler_or_ninja(tmp_path: Path) -> None:
    message = refusal(tmp_path, environment={"PATH": str(tmp_path)})
    assert "missing here: a C++ compiler, Ninja." in message
    assert "g++" in advised_packages(message)


def test_refuses_an_antlr_whose_tables_the_runtime_cannot_read(tmp_path: Path) -> None:
    # The real tool, but it stamps its tables with another format. The parser still compiles and links.
    tool = program(tmp_path, f"""
import pathlib, re, subprocess, sys
subprocess.run({ANTLR!r} + sys.argv[1:], check=True)
if "-o" in sys.argv:
    for file in pathlib.Path(sys.argv[sys.argv.index("-o") + 1]).glob("*.cpp"):
        file.write_text(re.sub(r"(serializedATN\\S* = {{\\s*)\\w+", r"\\g<1>9", file.read_text()))
""")
    assert "ANTLR's tool and runtime do not match" in refusal(tmp_path, f"-DFMDP_ANTLR={tool}")
    assert "Could not deserialize ATN" in (tmp_path / "build/antlr_probe/log.txt").read_text()


def test_refuses_an_antlr_that_does_not_run(tmp_path: Path) -> None:
    tool = program(tmp_path, "raise SystemExit('java: not found')")
    message = refusal(tmp_path, f"-DFMDP_ANTLR={tool}")
    assert "java: not found" in message and "do not match" not in message
