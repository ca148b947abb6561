"""Builds the module and the command with CMake, and copies them to their places in a wheel."""

import os
import platform
import re
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path
from typing import Optional

from . import bundle, tools
from .project import ROOT

PACKAGE = Path("app/python/fmdp")  # In the checkout, and in a build folder.
MODULE = f"_core{sysconfig.get_config_var('EXT_SUFFIX')}"


def build(reused_folder: Optional[str]) -> Path:
    """Returns the build folder."""
    tools.require("cmake", *bundle.programs())
    folder = ROOT / (reused_folder or "build/wheel")
    if not reused_folder:
        (folder / "CMakeCache.txt").unlink(missing_ok=True)  # It may be another Python's.
        tools.run("cmake", "--preset=release", "-S", ROOT, "-B", folder, "-DFMDP_TESTS=OFF",
                  "-DFMDP_PYTHON=REQUIRED", f"-DPython_EXECUTABLE={sys.executable}",
                  *shlex.split(os.environ.get("CMAKE_ARGS", "")))
    tools.run("cmake", "--build", folder, "--target", "fmdp_manual", "fmdp_python")
    if not (folder / PACKAGE / MODULE).exists():
        sys.exit(f"{folder} is configured for another Python than {sys.executable}")
    return folder


def copy(source: Path, target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)
    return target


def copy_package(built: Path, tree: Path) -> list[Path]:
    """Returns the copies of the binaries."""
    for source in (ROOT / PACKAGE).iterdir():
        if source.suffix in (".py", ".pyi", ".typed"):
            copy(source, tree / "fmdp" / source.name)
    return [copy(built / PACKAGE / name, tree / "fmdp" / name) for name in (MODULE, "bin/fmdp")]


def copy_launcher(tree: Path) -> None:
    copy(ROOT / PACKAGE / "__main__.py", tree / "_fmdp_command.py")


def copy_manual(built: Path, prefix: Path) -> None:
    copy(built / "fmdp.1", prefix / "share/man/man1/fmdp.1")
    copy(built / "fmdp.bash", prefix / "share/bash-completion/completions/fmdp")


def local_platform() -> str:
    """The tag that promises no more than this machine."""
    if sys.platform == "darwin":
        # Python's own tag may name an older macOS, and two processors.
        return f"macosx_{platform.mac_ver()[0].split('.')[0]}_0_{platform.machine()}"
    return re.sub(r"\W", "_", sysconfig.get_platform())
