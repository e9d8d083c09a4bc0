"""Static checks of all C++ code: lint.py BUILD_FOLDER, for a folder with Clang's compile commands.

Includes must point up the table of layers; every header must compile alone; and every translation
unit must pass clang-tidy, whose run is also Clang's compilation with warnings as errors. GCC's is
the test build, and here for the units that it leaves out.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LIBRARY = ROOT / "include/ewmachart"

# What each layer may include, beside itself and what those may.
LAYERS: dict[str, list[str]] = {
    "detail": [],
    "chart": [],
    "model": ["chart", "detail"],
    "run_length": ["model"],
    "phase1": ["chart", "detail"],
    "carl": ["run_length", "phase1"],
    "design": ["carl"],
    "study": ["design"],
}


def reach(layer: str) -> set[str]:
    return {layer}.union(*(reach(below) for below in LAYERS[layer]))


def includes_of(path: Path) -> list[str]:
    return re.findall(r'^#include [<"](.*)[>"]', path.read_text(encoding="utf-8"), re.M)


def layering_faults() -> list[str]:
    faults = []
    everything = includes_of(LIBRARY / "ewmachart.hpp")
    for header in sorted(LIBRARY.glob("*/**/*.hpp")):
        name = header.relative_to(LIBRARY)
        layer = name.parts[0]
        light = layer == "chart" or name.as_posix() == "detail/check.hpp"
        if "detail" not in name.parts and f"ewmachart/{name.as_posix()}" not in everything:
            faults.append(f"ewmachart.hpp leaves out {name}")
        for included in includes_of(header):
            top, *rest = included.split("/")
            if top == "ewmachart":
                allowed = rest[0] in reach(layer) or included == "ewmachart/detail/check.hpp"
            else:
                allowed = not rest or (top in ("boost", "Eigen") and not light)
            if not allowed:
                faults.append(f"{name} may not include {included}")
    for source in sorted((ROOT / "examples").glob("**/*.[ch]pp")):
        if re.search(r"\bdetail(::|/)", source.read_text(encoding="utf-8")):
            faults.append(f"{source.relative_to(ROOT)} uses the library's details")
    return faults


def unit_checks(build: Path) -> list[list[str]]:
    checks = []
    for unit in json.loads((build / "compile_commands.json").read_text()):
        path = unit["file"]
        if path.endswith("manual_code.cpp"):
            continue  # generated, and compiled by the test build
        flags = shlex.split(unit["command"])[1:-4]  # less the compiler, -o FILE and -c FILE
        checks.append(tidy(path, flags))
        if "/benchmarks/" in path:
            checks.append(["g++", *flags, "-fsyntax-only", path])
    for path in (ROOT / "tests").glob("[fp]*/*.cpp"):
        if path.parent.name in ("fuzz", "packaging"):
            flags = [*plain_flags(), "-I", str(ROOT / "examples/cli")]
            checks += [tidy(str(path), flags), ["g++", *flags, "-fsyntax-only", str(path)]]
    return checks


def tidy(path: str, flags: list[str]) -> list[str]:
    own = "^" + re.escape(str(ROOT)) + "/"
    return ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", f"--header-filter={own}", path, "--", *flags]


def plain_flags() -> list[str]:
    warnings = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"]
    return ["-std=c++20", *warnings, "-I", str(ROOT / "include"), "-isystem", "/usr/include/eigen3"]


def header_checks() -> list[list[str]]:
    return [["clang++", *plain_flags(), "-fsyntax-only", "-include", str(header), "-x", "c++", os.devnull]
            for header in sorted(LIBRARY.glob("**/*.hpp"))]


def failure_of(command: list[str]) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return "" if done.returncode == 0 else f"{shlex.join(command)}\n{done.stdout}"


def main(build: Path) -> None:
    checks = unit_checks(build) + header_checks()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        faults = layering_faults() + [fault for fault in pool.map(failure_of, checks) if fault]
    print("\n".join(faults) or f"Lint: {len(checks)} compilations and the include layers are clean.")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
