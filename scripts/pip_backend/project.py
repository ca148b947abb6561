"""What the checkout says of itself: its version, its metadata, and the packages that it needs."""

import re
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[2]


def read(name: str) -> str:
    return (ROOT / name).read_text(encoding="utf-8")


TABLE = tomllib.loads(read("pyproject.toml"))["project"]
VERSION = re.findall(r"project\(fmdp VERSION (\S+)", read("CMakeLists.txt"))[0]
STEM = f"{TABLE['name']}-{VERSION}"
DIST_INFO = Path(f"{STEM}.dist-info")
LICENCES = DIST_INFO / "licenses"
DATA = Path(f"{STEM}.data/data")


class Package(NamedTuple):
    """A row of cmake/packages.txt."""

    job: str
    kind: str
    debian: str
    homebrew: str


def build_packages() -> list[Package]:
    rows = [Package(*line.split()) for line in read("cmake/packages.txt").splitlines() if line[:1].isalpha()]
    return [row for row in rows if row.job in ("command", "wheel")]


def metadata() -> str:
    fields = [
        ("Metadata-Version", "2.2"),
        ("Name", TABLE["name"]),
        ("Version", VERSION),
        ("Summary", TABLE["description"]),
        ("Author", ", ".join(author["name"] for author in TABLE["authors"])),
        ("License", TABLE["license"]["text"]),
        ("Keywords", ",".join(TABLE["keywords"])),
        *(("Classifier", classifier) for classifier in TABLE["classifiers"]),
        ("Requires-Python", TABLE["requires-python"]),
        *(("Requires-Dist", requirement) for requirement in TABLE.get("dependencies", [])),
        ("Description-Content-Type", "text/markdown"),
    ]
    return "".join(f"{name}: {value}\n" for name, value in fields) + "\n" + read(TABLE["readme"])


def write_dist_info(tree: Path) -> None:
    (tree / LICENCES).mkdir(parents=True)
    shutil.copyfile(ROOT / "LICENSE", tree / LICENCES / "LICENSE")
    (tree / DIST_INFO / "METADATA").write_text(metadata(), encoding="utf-8")
    scripts = "".join(f"{name} = {function}\n" for name, function in TABLE["scripts"].items())
    (tree / DIST_INFO / "entry_points.txt").write_text("[console_scripts]\n" + scripts)
