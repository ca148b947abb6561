"""Writes the source package and the wheel."""

import base64
import hashlib
import io
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path
from typing import Optional

from . import project

SOURCES = ["CMakeLists.txt", "CMakePresets.json", "LICENSE", "README.md", "pyproject.toml", "app", "bench", "cmake",
           "docs", "examples", "frontend", "fuzz", "grammar", "ir", "scripts", "solver", "stdlib", "tests"]


def as_published(entry: tarfile.TarInfo) -> Optional[tarfile.TarInfo]:
    name = Path(entry.name).name
    if name == "__pycache__" or name.startswith("."):
        return None
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    entry.mtime = int(entry.mtime)
    return entry


def write_sdist(folder: Path) -> str:
    name = f"{project.STEM}.tar.gz"
    with tarfile.open(folder / name, "w:gz", format=tarfile.PAX_FORMAT) as archive:
        for source in SOURCES:
            archive.add(project.ROOT / source, f"{project.STEM}/{source}", filter=as_published)
        metadata = project.metadata().encode()
        entry = tarfile.TarInfo(f"{project.STEM}/PKG-INFO")
        entry.size = len(metadata)
        entry.mtime = int((project.ROOT / "pyproject.toml").stat().st_mtime)
        archive.addfile(entry, io.BytesIO(metadata))
    return name


def python_tag() -> str:
    if sys.implementation.name != "cpython":
        sys.exit("fmdp's module is for CPython")
    return f"cp{sys.version_info[0]}{sys.version_info[1]}-cp{sysconfig.get_config_var('SOABI').split('-')[1]}"


def add(archive: zipfile.ZipFile, name: str, content: bytes, is_executable: bool = False) -> str:
    """Returns the file's line of the RECORD."""
    entry = zipfile.ZipInfo(name)  # With a fixed date, so that the same files give the same wheel.
    entry.external_attr = (0o100755 if is_executable else 0o100644) << 16
    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def write_wheel(tree: Path, platform: str, folder: Path) -> str:
    tag = f"{python_tag()}-{platform}"
    info = tree / project.DIST_INFO
    (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nGenerator: fmdp\nRoot-Is-Purelib: false\nTag: {tag}\n")
    files = sorted(filter(Path.is_file, tree.rglob("*")), key=lambda file: (info in file.parents, file))
    name = f"{project.STEM}-{tag}.whl"
    with zipfile.ZipFile(folder / name, "w") as archive:
        lines = [add(archive, str(file.relative_to(tree)), file.read_bytes(), bool(file.stat().st_mode & 0o100))
                 for file in files]
        record = f"{project.DIST_INFO}/RECORD"
        add(archive, record, "".join([*lines, f"{record},,\n"]).encode())
    return name
