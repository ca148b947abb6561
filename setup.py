"""Lets pip build the Python module with CMake."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


class BuildWithCMake(build_ext):
    def build_extension(self, extension: Extension) -> None:
        folder = ROOT / "build" / "wheel"
        subprocess.run(["cmake", "--preset=release", "--fresh", "-S", ROOT, "-B", folder, "-DFMDP_TESTS=OFF",
                        f"-DPython_EXECUTABLE={sys.executable}", "-DCMAKE_REQUIRE_FIND_PACKAGE_Python=ON",
                        "-DCMAKE_REQUIRE_FIND_PACKAGE_pybind11=ON"], check=True)
        subprocess.run(["cmake", "--build", folder, "--target", "fmdp_python"], check=True)
        target = self.get_ext_fullpath(extension.name)
        os.makedirs(os.path.dirname(target), exist_ok=True)
        shutil.copy(folder / "app" / "python" / "fmdp" / f"_core{sysconfig.get_config_var('EXT_SUFFIX')}", target)


setup(version=re.findall(r"project\(fmdp VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      ext_modules=[Extension("fmdp._core", sources=[])], cmdclass={"build_ext": BuildWithCMake})
