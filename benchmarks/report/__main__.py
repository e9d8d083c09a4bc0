"""Runs every benchmark, and prints the ratios as Markdown: report NATIVE_BUILD PORTABLE_BUILD RELEASE_SOURCE.

Every time is the least of several rounds, in which the rivals take turns.
"""

import sys
import tempfile
from pathlib import Path

from builds import report_compile_times, report_debug_builds
from calls import Timings, has_spc, report_growth, report_release, report_rivals, report_spc, time_ours, time_spc
from files import report_files, report_sets
from measure import BENCHMARKS, ROUNDS, compiler, output_of
from numerics import report_numerics

# Calls of a second or more, which only the first rounds time.
SLOW = "paper_pass|simulation|screened|varying_design/0.001|_by_length/50000|unbiased"


def report_calls(native_build: Path, portable_build: Path, release_source: Path, folder: Path) -> None:
    sources = [BENCHMARKS / "speed" / name for name in ["designs.cpp", "kinds.cpp", "monitors.cpp"]]
    output_of(
        *compiler(
            "-O2",
            "-DNDEBUG",
            "-march=native",
            *sources,
            "-lbenchmark_main",
            "-lbenchmark",
            "-pthread",
            "-o",
            folder / "speed",
            project=release_source,
        )
    )
    native: Timings = {}
    portable: Timings = {}
    release: Timings = {}
    spc: Timings = {}
    with_spc = has_spc()
    for done in range(2 * ROUNDS):
        print(f"round {done + 1} of {2 * ROUNDS}", file=sys.stderr)
        left_out = SLOW if done >= ROUNDS - 1 else "^$"
        time_ours(native_build / "benchmarks/speed", native, "-" + left_out)
        time_ours(folder / "speed", release, f"-{left_out}|paper_pass")
        if with_spc:
            time_spc(spc)
        if done < ROUNDS - 1:
            time_ours(
                portable_build / "benchmarks/speed",
                portable,
                "-_by_l|_by_sub|default_fit|screened_fit|varying_design|gauge_design|design/200",
            )
    report_release(native, release)
    if with_spc:
        report_spc(native, portable, spc)
    else:
        print("R's spc is not installed, so it is left out (Debian: r-cran-spc, libopenblas0-pthread).")
    report_rivals(native, portable)
    report_growth(native)


def main(native_build: Path, portable_build: Path, release_source: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report_calls(native_build, portable_build, release_source, folder)
        report_files(native_build / "ewmachart", release_source / "build/ewmachart", folder)
        report_sets(native_build / "ewmachart", folder)
        report_numerics(folder)
        report_compile_times(folder)
        report_debug_builds(portable_build / "libewmachart.a", folder)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))
