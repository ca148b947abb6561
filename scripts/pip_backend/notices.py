"""Collects from Debian's packages the licences of all that a wheel holds, whether bundled or compiled in."""

import re
from pathlib import Path

from . import project, tools

COMMON_LICENCES = Path("/usr/share/common-licenses")


class UnknownLicence(Exception):
    """Names a file or a package."""


def owner(file: Path) -> str:
    # dpkg may know a file by its name from before /lib was merged into /usr/lib.
    for name in (str(file), str(file).removeprefix("/usr")):
        if found := re.search(r"^([^\s:]+)(:\w+)?: /", tools.output("dpkg-query", "--search", name), re.MULTILINE):
            return found[1]
    raise UnknownLicence(file)


def collect(libraries: dict[str, Path]) -> dict[str, bytes]:
    """Texts by file name: an index, a notice for each source package, and the licences that those only refer to."""
    packages = {owner(file) for file in libraries.values()}
    packages |= {row.debian for row in project.build_packages() if row.kind == "library" and row.debian != "-"}
    texts = {}
    versions = {}
    for package in sorted(packages):
        notice = Path("/usr/share/doc", package, "copyright")
        origin = tools.output("dpkg-query", "--show", "--showformat=${source:Package} ${source:Version}\n", package)
        if not origin or not notice.exists():
            raise UnknownLicence(package)
        source, versions[source] = origin.split()[:2]
        texts[f"{source}.copyright"] = notice.read_bytes()
    cited = set(re.findall(rb"common-licenses/([\w.+-]*\w)", b"\n".join(texts.values())))
    texts |= {file.name: file.read_bytes() for file in COMMON_LICENCES.iterdir() if file.name.encode() in cited}
    index = ["This wheel holds code from these packages. `apt-get source NAME=VERSION` fetches the source of each.",
             f"The files that their notices cite under {COMMON_LICENCES} are in this folder.", "",
             *(f"{source}={version}" for source, version in sorted(versions.items())), ""]
    return texts | {"THIRD-PARTY": "\n".join(index).encode()}
