"""The hooks by which pip builds fmdp (PEP 517 and 660). They need only Python, so pip has nothing to download.

The setting `build-dir` names a CMake build folder to reuse, as it is configured.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Optional

from . import archives, bundle, native, project

Settings = Optional[dict[str, str]]


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    return archives.write_sdist(Path(sdist_directory))


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    project.write_dist_info(Path(metadata_directory))
    return project.DIST_INFO.name


prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel


@contextmanager
def _start_wheel(config_settings: Settings) -> Iterator[tuple[Path, Path]]:
    """Builds, and gives the build folder and a temporary tree with what every wheel holds."""
    built = native.build((config_settings or {}).get("build-dir"))
    with tempfile.TemporaryDirectory() as name:
        tree = Path(name)
        project.write_dist_info(tree)
        native.copy_launcher(tree)
        yield built, tree


def build_wheel(wheel_directory: str, config_settings: Settings = None,
                metadata_directory: Optional[str] = None) -> str:
    with _start_wheel(config_settings) as (built, tree):
        native.copy_manual(built, tree / project.DATA)
        binaries = native.copy_package(built, tree)
        platform = bundle.make_self_contained(binaries, tree) or native.local_platform()
        return archives.write_wheel(tree, platform, Path(wheel_directory))


def build_editable(wheel_directory: str, config_settings: Settings = None,
                   metadata_directory: Optional[str] = None) -> str:
    """Points at the package in the build folder, which links to the Python sources."""
    with _start_wheel(config_settings) as (built, tree):
        (tree / "fmdp.pth").write_text(f"{built / native.PACKAGE.parent}\n", encoding="utf-8")
        return archives.write_wheel(tree, native.local_platform(), Path(wheel_directory))
