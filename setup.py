"""Builds the Python package's extension with CMake. The rest of its settings are in pyproject.toml."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pybind11
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
OTHER_PARTS = ["PROGRAM", "EXAMPLES", "TESTS"]


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        folder = Path(self.build_temp).resolve()
        package = Path(self.get_ext_fullpath(extension.name)).resolve().parent
        settings = [
            *(f"-DEWMACHART_BUILD_{part}=OFF" for part in OTHER_PARTS),
            "-DEWMACHART_BUILD_PYTHON=ON",
            "-DCMAKE_BUILD_TYPE=Release",
            f"-DPython3_EXECUTABLE={sys.executable}",
            f"-Dpybind11_DIR={pybind11.get_cmake_dir()}",
        ]
        for step in (
            ["-S", str(ROOT), "-B", str(folder), *settings],
            ["--build", str(folder), "--config", "Release", "--parallel", str(os.cpu_count() or 1)],
            ["--install", str(folder), "--config", "Release", "--component", "python", "--prefix", str(package)],
        ):
            subprocess.run(["cmake", *step], check=True)


setup(
    version=re.findall(r"ewmachart VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text(encoding="utf-8"))[0],
    ext_modules=[Extension("ewmachart._core", sources=[])],
    cmdclass={"build_ext": BuildWithCMake},
    options={"build": {"build_base": "build-wheel"}},
)
