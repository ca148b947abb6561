"""Puts the shared libraries that the binaries load into the wheel, as auditwheel does, which Debian 12 lacks.

The copies get names of their own, so that they never stand in for those that NumPy or another module loads.
"""

import hashlib
import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path
from typing import Optional

from . import elf, notices, project, tools

# The C library, and the unwinder that it loads itself and that a process must have only one of.
ON_EVERY_SYSTEM = re.compile(r"(ld-linux.*|ld64|lib(c|m|mvec|dl|rt|pthread|gcc_s))\.so\.\d+")


def programs() -> list[str]:
    """Those that bundling needs. None where there is no dpkg to tell the licences, since nothing is bundled there."""
    return ["patchelf", "strip", "readelf"] if sys.platform == "linux" and shutil.which("dpkg-query") else []


def loaded_libraries(binaries: list[Path]) -> dict[str, Path]:
    """The file for each name that the binaries need, directly or not."""
    # CLP calls little of LAPACK, so the reference one serves, and OpenBLAS would triple the wheel.
    reference = [f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/{name}" for name in ("lapack", "blas")]
    search = os.pathsep.join(filter(None, [os.environ.get("LD_LIBRARY_PATH"), *reference]))
    listing = tools.output("ldd", *binaries, environment={**os.environ, "LD_LIBRARY_PATH": search})
    if not listing or "not found" in listing:
        sys.exit(f"Cannot find the libraries that fmdp was linked with.\n{listing}")
    return {name: Path(file).resolve() for name, file in re.findall(r"^\s*(\S+) => (.+) \(0x", listing, re.MULTILINE)
            if not ON_EVERY_SYSTEM.fullmatch(Path(name).name)}


def private_name(name: str, file: Path) -> str:
    return name.replace(".so", f"-fmdp{hashlib.sha256(file.read_bytes()).hexdigest()[:8]}.so", 1)


def redirect(binary: Path, new_names: dict[str, str], folder: Path) -> None:
    # One kind of change at a time: patchelf 0.14 can corrupt a file otherwise.
    tools.run("patchelf", *(word for pair in new_names.items() for word in ("--replace-needed", *pair)), binary)
    tools.run("patchelf", "--set-rpath", f"$ORIGIN/{os.path.relpath(folder, binary.parent)}", binary)
    elf.weaken_unique_symbols(binary)


def manylinux_platform(binaries: list[Path]) -> str:
    """The tag of PEP 600, for the newest glibc that any of the binaries asks for."""
    needs = tools.output("readelf", "--version-info", *binaries).replace("GLIBC_ABI_DT_RELR", "GLIBC_2.36")
    minor = max(map(int, re.findall(r"Name: GLIBC_2\.(\d+)", needs)))
    return f"manylinux_2_{minor}_{sysconfig.get_platform().removeprefix('linux-')}"


def make_self_contained(binaries: list[Path], tree: Path) -> Optional[str]:
    """Returns the platform tag, or None if the wheel must go on using this machine's libraries."""
    if not programs():
        return None
    libraries = loaded_libraries(binaries)
    try:
        texts = notices.collect(libraries)
    except notices.UnknownLicence as unknown:
        print(f"This wheel will work only on this machine: dpkg knows no licence for {unknown}.", file=sys.stderr)
        return None
    for name, text in texts.items():
        (tree / project.LICENCES / name).write_bytes(text)

    folder = tree / "fmdp.libs"
    folder.mkdir()
    new_names = {name: private_name(name, file) for name, file in libraries.items()}
    copies = [Path(shutil.copyfile(file, folder / new_names[name])) for name, file in libraries.items()]
    tools.run("strip", *binaries)
    for copy in copies:
        tools.run("patchelf", "--set-soname", copy.name, copy)
    for binary in binaries + copies:
        redirect(binary, new_names, folder)
    return manylinux_platform(binaries + copies)
