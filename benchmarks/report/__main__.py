"""Runs every benchmark, and prints the ratios as Markdown: report NATIVE_BUILD PORTABLE_BUILD RELEASE_SOURCE.

Every time is the least of several rounds, in which the rivals take turns.
"""

import sys
import tempfile
from pathlib import Path

from builds import report_compile_times, report_debug_builds
from calls import Timings, has_spc, time_ours, time_spc
from calls import report_growth, report_portable, report_python, report_release, report_rivals, report_spc
from files import report_files, report_plant, report_sets
from measure import BENCHMARKS, ROUNDS, compiler, output_of
from numerics import report_numerics

# Calls of a second or more, which only the first round times.
SLOW = "paper_pass|simulation|screened_design|on_all_cores|varying_design/0.001|_by_length/5000|unbiased|/100000"
# The calls that the portable build times: those of the compiled target, but for some that differ only in size.
PORTABLE = "^(arl_[si]|known|varying_[si]|steady|median|average|guaranteed|spread|mewma_[isl]|count|gauge_gu|shewhart"
PORTABLE += "|screened_fit/50/|.*_by_length/500/|skewed_automatic/1000/|default_fit)"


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
    for done in range(ROUNDS):
        print(f"round {done + 1} of {ROUNDS}", file=sys.stderr)
        left_out = SLOW if done > 0 else "^$"
        time_ours(native_build / "benchmarks/speed", native, "-" + left_out)
        time_ours(folder / "speed", release, f"-{left_out}|paper_pass")
        time_ours(portable_build / "benchmarks/speed", portable, PORTABLE)
        if with_spc:
            time_spc(spc)
    report_release(native, release)
    report_portable(native, portable)
    report_python(native, native_build / "python")
    if with_spc:
        report_spc(native, portable, spc)
    else:
        print("R's spc is not installed, so it is left out (Debian: r-cran-spc, libopenblas0-pthread).")
    report_rivals(native)
    report_growth(native)


def main(native_build: Path, portable_build: Path, release_source: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report_calls(native_build, portable_build, release_source, folder)
        report_files(native_build / "ewmachart", release_source / "build/ewmachart", folder)
        report_sets(native_build / "ewmachart", folder)
        report_plant(native_build / "ewmachart", release_source / "build/ewmachart", folder)
        report_numerics(folder)
        report_compile_times(folder)
        report_debug_builds(portable_build / "libewmachart.a", folder)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))
