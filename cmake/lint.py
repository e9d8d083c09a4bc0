"""Static checks of all C++ code: lint.py BUILD_FOLDER, for a folder with Clang's compile commands.

Includes must point up the tables of layers, and only a kind's own files may test for it. Every public
header must compile alone. Every source must pass clang-tidy, whose run is also Clang's compilation with
warnings as errors. GCC's is the test build, and here for the units that it leaves out. The library must
also compile with libc++, with MinGW after <windows.h>, for AVX-512, and with the newest Eigen and Boost.
"""

import functools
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
MACROS = ROOT / "tests/portability/macros.cpp"

# What each layer may include, beside itself and what those may.
LAYERS: dict[str, list[str]] = {
    "detail": [],
    "chart": [],
    "run_length": ["chart", "detail"],
    "phase1": ["chart", "detail"],
    "design": ["run_length", "phase1"],
    "study": ["design"],
    "kinds": ["design"],
    "monitoring": ["kinds"],
    "report": ["monitoring"],
    "io": ["monitoring"],
}

# The same for the program's folders.
FOLDERS: dict[str, list[str]] = {
    "support": [],
    "input": ["support"],
    "request": ["input"],
    "running": ["request"],
    "output": ["request"],
    "charting": ["running", "output"],
    "commands": ["charting"],
}

# Each kind of chart: its folder, and its types.
KINDS = {
    "normal": "normal",
    "gauge": "gauged",
    "scores": "serial|any_distribution|score_pipeline",
    "counts": "counts|counted",
    "multivariate": "multivariate|vector_process",
}
# The files that list the kinds, and so may ask which one a chart or a recipe is.
DISPATCHERS = {f"kinds/{name}.hpp" for name in ["any_kind", "control_chart", "recipe", "detail/dispatch"]}
DISPATCHERS.add("io/detail/schema.hpp")

MOST_HEADERS, MOST_PUBLIC_HEADERS = 180, 55

# All that the monitors may use of detail/. These too need only standard headers.
LIGHT = {f"detail/{name}.hpp" for name in ["check", "config", "normal", "numbers"]}


def reach(layer: str, table: dict[str, list[str]] = LAYERS) -> set[str]:
    return {layer}.union(*(reach(below, table) for below in table[layer]))


def includes_of(path: Path) -> list[str]:
    return re.findall(r'^#include [<"](.*)[>"]', path.read_text(encoding="utf-8"), re.M)


@functools.cache
def reached_from(header: str) -> frozenset[str]:
    """The header, and the library's headers that it includes before its definitions, directly or not."""
    declarations = (LIBRARY.parent / header).read_text(encoding="utf-8").split("#if EWMACHART_DEFINITIONS")[0]
    return frozenset([header]).union(*map(reached_from, re.findall(r"#include <(ewmachart/.*)>", declarations)))


def layering_faults() -> list[str]:
    faults = []
    everything = reached_from("ewmachart/ewmachart.hpp")
    for header in sorted(LIBRARY.glob("*/**/*.hpp")):
        name = header.relative_to(LIBRARY)
        layer = "kinds" if name == Path("design/fit.hpp") else name.parts[0]  # its path is a released one
        light = layer == "chart" or name.as_posix() in LIGHT
        if "detail" not in name.parts and layer != "io" and f"ewmachart/{name.as_posix()}" not in everything:
            faults.append(f"ewmachart.hpp leaves out {name}")
        for included in includes_of(header):
            top, *rest = included.split("/")
            if top == "ewmachart":
                allowed = rest[0] in reach(layer) or "/".join(rest) in LIGHT
            else:
                others = ("nlohmann", "sys") if layer == "io" else ("boost", "Eigen")
                allowed = not rest or (top in others and not light)
            if not allowed:
                faults.append(f"{name} may not include {included}")
    return faults


def program_faults() -> list[str]:
    """Its folders have no cycle, only its parser sees flags, and it uses the library as any user could."""
    faults = []
    for source in sorted(path for top in ["app", "examples", "python"] for path in ROOT.glob(top + "/**/*.[ch]pp")):
        name, folder = source.relative_to(ROOT), source.parent.name
        # support/ alone borrows the library's formatting of numbers and messages.
        if folder != "support" and re.search(r"\bdetail(::|/)", source.read_text(encoding="utf-8")):
            faults.append(f"{name} uses the library's details")
        if "request/flags.hpp" in includes_of(source) and folder != "request":
            faults.append(f"{name} looks at flags, which only the parser may")
        if name.parts[0] == "app" and folder != "app":
            faults += [
                f"{name} may not include {included}"
                for included in includes_of(source)
                if included.split("/")[0] in FOLDERS.keys() - reach(folder, FOLDERS)
            ]
    return faults


def kind_faults() -> list[str]:
    """Only a kind's own files test for it, and only the program speaks of flags."""
    faults = []
    for source in sorted([*LIBRARY.glob("**/*.hpp"), *ROOT.glob("app/**/*.[ch]pp")]):
        in_library = source.is_relative_to(LIBRARY)
        name = source.relative_to(LIBRARY if in_library else ROOT).as_posix()
        text = source.read_text(encoding="utf-8")
        others = "|".join(types for word, types in KINDS.items() if not name.startswith(f"kinds/{word}/"))
        if name not in DISPATCHERS and re.search(rf"\b(get|get_if|holds_alternative)<\s*(\w+::)?({others})\s*>", text):
            faults.append(f"{name} tests for a kind of chart that is not its own")
        if name not in DISPATCHERS and re.search(r"\bkind\.index\(\)|\bvisit\([^;]*\.kind\)", text):
            faults.append(f"{name} asks which kind a chart is: add an answer to the kinds")
        if in_library and re.search(r'"[^"\n]*(?<!-)--[a-z][^"\n]*"', text):
            faults.append(f"{name} speaks of a flag: give a remedy, which the program words")
    return faults


def header_faults() -> list[str]:
    """The library stays small enough to find one's way in, and uses only Boost's public headers."""
    headers = sorted(LIBRARY.glob("**/*.hpp"))
    public = [header for header in headers if "detail" not in header.relative_to(LIBRARY).parts]
    faults = [f"{header} includes {name}" for header in headers for name in includes_of(header) if is_private(name)]
    if len(headers) > MOST_HEADERS or len(public) > MOST_PUBLIC_HEADERS:
        faults.append(f"there are {len(headers)} headers, and {len(public)} public ones: merge or hide some")
    return faults


def is_private(included: str) -> bool:
    return included.startswith("boost/") and "/detail/" in included


def sources_in(*folders: str) -> list[Path]:
    return [path for folder in folders for path in sorted(ROOT.glob(folder + "/*.cpp"))]


def bundle(path: Path, sources: list[Path]) -> str:
    """Writes one unit that holds all the sources, so that the slow headers are read and walked once.

    Their headers come first. A source with no namespace of its own then gets one, so that names do not clash;
    its `main` must therefore end in a return.
    """
    lines = ["#include <bits/stdc++.h>"]
    for source in sources:
        lines += [
            f'#include "{source.parent / name}"' if (source.parent / name).exists() else f"#include <{name}>"
            for name in includes_of(source)
            if name != "windows.h"
        ]
    for i, source in enumerate(sources):
        has_own = re.search(r"^namespace \w+ \{", source.read_text(encoding="utf-8"), re.M)
        lines += [
            f"#define LLVMFuzzerTestOneInput fuzz_{i}  // NOLINT",
            "" if has_own else f"namespace unit_{i} {{",
            f'#include "{source}"',
            "" if has_own else "}",
            "#undef LLVMFuzzerTestOneInput",
        ]
    path.write_text("\n".join(lines) + "\n")
    return str(path)


def unit_checks(build: Path) -> list[list[str]]:
    # These two redefine `operator new` and parts of the library, and so cannot share a unit.
    counter = ROOT / "tests/allocations.cpp"
    tests = [one for one in sources_in(*(f"tests/{layer}" for layer in [".", "cli", *LAYERS])) if one != counter]
    replaced = ROOT / "benchmarks/speed/replaced.cpp"
    replacing = [f"-D{name}" for name in sorted(set(re.findall(r"REPLACE_\w+", replaced.read_text())))]
    unbuilt = [source for source in sources_in("benchmarks/**", "tests/fuzz") if source != replaced]
    programs = sources_in("examples", "examples/papers", "tests/packaging", "tests/portability")
    programs.sort(key=lambda source: source == MACROS)  # whose macros would spoil what follows
    units = {
        Path(unit["file"]): shlex.split(unit["command"])[1:-4]  # less the compiler, -o FILE and -c FILE
        for unit in json.loads((build / "compile_commands.json").read_text())
    }
    test_flags = next(flags for path, flags in units.items() if "brief_tests" in str(path))
    checks = [
        tidy(bundle(build / "tests.cpp", tests), test_flags),
        tidy(bundle(build / "programs.cpp", unbuilt + programs), test_flags),
        ["g++", *test_flags, "-fsyntax-only", bundle(build / "unbuilt.cpp", unbuilt)],
        tidy(str(counter), plain_flags()),
        tidy(str(replaced), [*plain_flags(), *replacing]),
    ]
    for path, flags in units.items():
        if path.is_relative_to(ROOT / "python"):
            checks.append(tidy(str(path), flags))
        if any(path.is_relative_to(folder) for folder in [build / "app", ROOT / "app", ROOT / "cmake"]):
            checks += [tidy(str(path), flags), ["clang++-19", "-stdlib=libc++", *flags, "-fsyntax-only", str(path)]]
    return checks


def platform_checks(build: Path) -> list[list[str]]:
    # The cross compiler must find the header-only packages without finding this system's C library.
    packages = build / "header-only"
    packages.mkdir(exist_ok=True)
    for name in ["boost", "nlohmann"]:
        if not (packages / name).exists():
            (packages / name).symlink_to(Path("/usr/include") / name)
    flags = [*plain_flags(), "-fsyntax-only"]
    old_library = ["-nostdinc++", "-isystem", str(build / "libc++-14/usr/lib/llvm-14/include/c++/v1")]
    return [
        ["x86_64-w64-mingw32-g++-posix", *flags, "-mavx512f", "-mfma", "-isystem", str(packages), str(MACROS)],
        ["clang++", *flags, *old_library, "-include", "ewmachart/ewmachart.hpp", str(ROOT / "examples/service.cpp")],
    ]


def newest_checks(build: Path) -> list[list[str]]:
    """The library with conda-forge's Eigen and Boost, if `./dev lint` could install those."""
    folder = build / "newest/include"
    if not folder.exists():
        print("Not checked with the newest Eigen and Boost, since there is no micromamba.")
        return []
    flags = [*plain_flags()[:-1], str(folder / "eigen3"), "-isystem", str(folder), "-pthread"]
    program = str(build / "with_newest")
    compile_it = shlex.join(["g++", *flags, str(ROOT / "tests/portability/every_kind.cpp"), "-o", program])
    return [["sh", "-c", f"{compile_it} && {shlex.quote(program)}"]]


def tidy(path: str, flags: list[str]) -> list[str]:
    own = "^" + re.escape(str(ROOT)) + "/"
    return ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", f"--header-filter={own}", path, "--", *flags]


def plain_flags() -> list[str]:
    warnings = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]
    return ["-std=c++20", *warnings, "-I", str(ROOT / "include"), "-isystem", "/usr/include/eigen3"]


def header_checks(build: Path) -> list[list[str]]:
    """To save minutes, all but the monitors' headers get the standard library precompiled."""
    flags = [*plain_flags(), "-DEWMACHART_COMPILED"]
    (build / "standard.hpp").write_text("#include <bits/stdc++.h>\n")
    subprocess.run(
        ["clang++", *flags, "-fpch-instantiate-templates", "standard.hpp", "-o", "standard.pch"], cwd=build, check=True
    )
    standard = ["-include-pch", str(build / "standard.pch")]
    sources = {
        header.relative_to(LIBRARY).as_posix(): ["-include", str(header), "-x", "c++", os.devnull]
        for header in sorted(LIBRARY.glob("**/*.hpp"))
        if "detail" not in header.relative_to(LIBRARY).parts
    }
    return [
        ["clang++", *flags, *([] if header.startswith("chart/") else standard), "-fsyntax-only", *source]
        for header, source in sources.items()
    ]


def failure_of(command: list[str]) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return "" if done.returncode == 0 else f"{shlex.join(command)}\n{done.stdout}"


def main(build: Path) -> None:
    checks = newest_checks(build) + unit_checks(build) + platform_checks(build) + header_checks(build)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        faults = layering_faults() + program_faults() + kind_faults() + header_faults()
        faults += [fault for fault in pool.map(failure_of, checks) if fault]
    print("\n".join(faults) or f"Lint: {len(checks)} compilations and the include layers are clean.")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
