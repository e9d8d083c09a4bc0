"""Runs every benchmark, and prints the ratios as Markdown: report.py NATIVE_BUILD PORTABLE_BUILD.

Every time is the least of three rounds, in which the rivals take turns.
"""

import json
import math
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROUNDS = 3


@dataclass(order=True)
class Timing:
    seconds: float
    value: float = 0.0
    items: float = 1.0
    bytes: float = 0.0


Timings = dict[str, Timing]


def output_of(*command: object) -> str:
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, env=environment).stdout


def keep_least(best: Timings, name: str, timing: Timing) -> None:
    best[name] = min(best.get(name, timing), timing)


def time_ours(build: Path, best: Timings, pattern: str) -> None:
    flags = ["--benchmark_format=json", "--benchmark_min_time=0.2", f"--benchmark_filter={pattern}"]
    for row in json.loads(output_of(build / "benchmarks/speed", *flags))["benchmarks"]:
        name = row["name"].removesuffix("/real_time").removesuffix("/iterations:1")
        counters = {key: row[key] for key in ("value", "items", "bytes") if key in row}
        keep_least(best, name, Timing(row["real_time"] * 1e-9, **counters))


def has_spc() -> bool:
    check = ["Rscript", "-e", "library(spc)"]
    return shutil.which("Rscript") is not None and subprocess.run(check, capture_output=True).returncode == 0


def time_spc(best: Timings) -> None:
    for line in output_of("Rscript", HERE / "spc.R").splitlines():
        name, seconds, value = line.split()
        keep_least(best, name, Timing(float(seconds), float(value)))


def shown(seconds: float) -> str:
    scale, unit = next(u for u in [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")] if seconds >= u[0] or u[1] == "ns")
    return f"{seconds / scale:.3g} {unit}"


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")


def against(ratio: float, target: float, at_most: bool = False) -> list[str]:
    met = ratio <= target if at_most else ratio >= target
    figure = f"{ratio:,.0f}x" if ratio >= 20 else f"{ratio:.2f}x"
    return [figure, f"{'≤' if at_most else '≥'} {target:,}x" + ("" if met else " **missed**")]


def report_spc(native: Timings, portable: Timings, spc: Timings) -> None:
    rows = []
    for name, label, target in [
        ("arl_shifted", "ARL, shifted (`xewma.arl`)", 25),
        ("arl_in_control", "ARL, in control", 50),
        ("known_limit", "L, known parameters (`xewma.crit`)", 100),
        ("varying_shifted", "ARL, varying limits, shifted", 25),
        ("varying_in_control", "ARL, varying limits, in control", 25),
        ("steady_state", "steady-state ARL (`xewma.ad`)", 20),
        ("median_shifted", "median, shifted (`xewma.q`)", 20),
        ("median_in_control", "median, in control", 20),
        ("average_design", "average design (`xewma.crit.prerun`)", 500),
        ("spread_arl", "ARL of the spread (`sewma.arl`)", 200),
        ("spread_limit", "its L, known parameters (`sewma.crit`)", 300),
    ]:
        ours, theirs = native[name], spc[name]
        gap = abs(ours.value / theirs.value - 1)
        digits = "all" if gap == 0 else str(math.floor(-math.log10(gap)))
        slower = f"{theirs.seconds / portable[name].seconds:,.0f}x"
        rows.append([label, shown(theirs.seconds), shown(ours.seconds), *against(theirs.seconds / ours.seconds, target), slower, digits])
    table("Against spc", ["Call", "spc", "Ours", "Native", "Target", "Portable", "Digits agreeing"], rows)
    print(f"\nOf spc's time, R's call overhead is {shown(spc['call_overhead'].seconds)} a call.")


def report_rivals(native: Timings, portable: Timings) -> None:
    rows = []
    for label, slow, fast, target, at_most in [
        ("one pass of the paper's algorithm / guaranteed design", "paper_pass", "guaranteed_design", 40000, False),
        ("guaranteed pair / guaranteed design", "guaranteed_pair", "guaranteed_design", 100, True),
        ("guaranteed fit of counts / guaranteed design", "count_fit/equal", "guaranteed_design", 1000, True),
        ("the same with varying exposures", "count_fit/varying", "guaranteed_design", 1000, True),
        ("the same at 10,000 events a period", "count_fit/large", "guaranteed_design", 1000, True),
        ("guaranteed gauge / guaranteed design", "gauge_guarantee", "guaranteed_design", 1000, True),
        ("monitor update / bare recursion", "monitor_update", "bare_recursion", 1.5, True),
        ("screened design / drawing its baselines", "screened_design/50/1", "draw_baselines", 8, True),
        ("screened design, one thread / two", "screened_design/50/1", "screened_design/50/2", 1.7, False),
        ("gauge simulation to 0.1% / gauge ARL", "gauge_simulation", "gauge_arl", 100, False),
    ]:
        times = " / ".join(shown(native[name].seconds / native[name].items) for name in (slow, fast))
        other = against(portable[slow].seconds / portable[fast].seconds, target)[0]
        rows.append([label, times, *against(native[slow].seconds / native[fast].seconds, target, at_most), other])
    table("Against other methods", ["Ratio", "Times", "Native", "Target", "Portable"], rows)


def report_growth(native: Timings) -> None:
    def series(prefix: str, suffix: str = "") -> dict[str, str]:
        names = [name for name in native if name.startswith(prefix) and name.endswith(suffix)]
        return {name.removeprefix(prefix).removesuffix(suffix): shown(native[name].seconds) for name in names}

    arls, designs = series("arl_by_lambda/"), series("design_by_lambda/")
    table("Cost by lambda", ["Lambda", *arls], [["ARL", *arls.values()], ["guaranteed design", *designs.values()]])
    for title, label, times in [
        ("Cost by baseline length", "guaranteed design", series("design_by_subgroups/")),
        ("Cost of a simulated design", "screened, biweight", series("screened_design/", "/1")),
    ]:
        table(title, ["Subgroups of 5", *times], [[label, *times.values()]])

    exact = native["guaranteed_design"].seconds
    rows = []
    for label, kind, target in [("serial", "serial", "≤ 100x"), ("any distribution", "ranks", "≤ 400x"), ("both", "both", "")]:
        times = series(f"{kind}_by_length/")
        rows.append([label, *times.values(), f"{native[f'{kind}_by_length/500'].seconds / exact:.0f}x", target])
    table("Cost of a serial or a rank fit", ["Values", *times, "500, over an exact guaranteed design", "Target"], rows)

    def rate(name: str) -> str:
        return f"{native[name].bytes / native[name].seconds / 1e9:.1f} GB/s"

    small, large = "bank_update/1024", "bank_update/8388608"
    table("Other calls", ["Call", "Native"], [
        ["screened `fit` of a million values, all cores", shown(native["fit_million_values"].seconds)],
        ["gauge design, six groups, n = 25, midpoint scores", shown(native["gauge_design_midpoint"].seconds)],
        ["the same with unbiased scores", shown(native["gauge_design_unbiased"].seconds)],
        ["bank of 1,024 channels, a channel", shown(native[small].seconds / native[small].items)],
        ["bank of 8 million channels, a channel", f"{shown(native[large].seconds / native[large].items)}, {rate(large)}"],
        ["memory copy, read plus written", rate("memory_copy")],
    ])


def least_seconds(commands: list[list[object]]) -> list[float]:
    best = [math.inf] * len(commands)
    for _ in range(ROUNDS):
        for i, command in enumerate(commands):
            start = time.perf_counter()
            output_of(*command)
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def write_rows(path: Path, rows: int) -> None:
    source = random.Random(1)
    values = [f"{source.gauss(74, 0.01):.3f}" for _ in range(99_991)]
    with path.open("w") as file:
        file.write("sample,diameter\n")
        file.writelines(f"{i // 5 + 1},{values[i % len(values)]}\n" for i in range(rows))


def peak_memory(words: list[object]) -> str:
    command = ["/usr/bin/time", "--format=%M", *map(str, words)]
    done = subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    return f"{int(done.stderr.split()[-1]) / 1024:.1f} MiB"


def report_files(program: Path, folder: Path) -> None:
    data = folder / "rows.csv"
    monitor: list[object] = [program, "monitor", data, "--value", "diameter", "--group", "sample", "--baseline", "25"]

    def peak(*flags: str) -> str:
        return peak_memory([*monitor, *flags])

    write_rows(data, 3_000_000)
    ours, mawk = least_seconds([monitor, ["mawk", "-F,", "{ s += $2 } END { print s }", data]])
    rows = [["mawk summing / monitoring 3 million rows", f"{shown(mawk)} / {shown(ours)}", *against(mawk / ours, 2)]]
    short = [peak(), peak("--csv")]
    write_rows(data, 30_000_000)
    for label, before, after in zip(["summary", "`--csv`"], short, [peak(), peak("--csv")]):
        rows.append([f"peak memory, {label}, 3 / 30 million rows", f"{before} / {after}", "", "the same"])
    table("Reading a file", ["Measure", "Figures", "Ratio", "Target"], rows)


def report_sets(program: Path, folder: Path) -> None:
    source = random.Random(1)
    values = [f"{source.gauss(74, 0.01):.3f}" for _ in range(99_991)]

    def wide(rows: int, columns: int) -> list[object]:
        path = folder / f"wide{rows}x{columns}.csv"
        starts = [source.randrange(len(values) - columns) for _ in range(rows)]
        path.write_text("".join(",".join(values[at : at + columns]) + "\n" for at in starts))
        return [program, "monitor", path, "--each", "--baseline", "100"]

    def stacked(labels: int) -> list[object]:
        path = folder / f"stacked{labels}.csv"
        path.write_text("name,x\n" + "".join(f"f{i % labels},{values[i % len(values)]}\n" for i in range(1000 * labels)))
        return [program, "monitor", path, "--by", "name", "--value", "x", "--baseline", "100"]

    usual, longer = wide(10_000, 1000), wide(20_000, 1000)
    summing: list[object] = ["mawk", "-F,", "{ for (i = 1; i <= NF; i++) s[i] += $i } END { print s[1] }", usual[2]]
    ours, mawk, rows, columns, few, many = least_seconds([usual, summing, longer, wide(10_000, 2000), stacked(2000), stacked(4000)])
    table("Many charts from one file", ["Measure", "Figures", "Ratio", "Target"], [
        *([label, f"{shown(a)} / {shown(b)}", *against(a / b, target, at_most=target > 1)] for label, a, b, target in [
            ("mawk summing / `--each`, 1000 columns of 10,000 rows", mawk, ours, 1),
            ("twice the rows / those", rows, ours, 2.3),
            ("twice the columns / those", columns, ours, 2.3),
            ("`--by` with 4000 labels of 1000 rows / 2000", many, few, 2.3),
        ]),
        ["peak memory, 10,000 / 20,000 rows", f"{peak_memory(usual)} / {peak_memory(longer)}", "", "the same"],
    ])


def compiler(*flags: object) -> list[object]:
    return [os.environ.get("CXX", "c++"), "-std=c++20", "-I", HERE.parent / "include", "-isystem", "/usr/include/eigen3", *flags]


def report_compile_times(folder: Path) -> None:
    standard = "".join(f"#include <{name}>\n" for name in ["cmath", "iostream", "string", "vector"])
    snippet = (HERE.parent / "README.md").read_text(encoding="utf-8").split("```cpp\n")[1].split("```")[0]
    # Each with the row that it is compared with, and its target.
    sources = [
        ("standard headers only", standard + "int main(int n, char**) { std::cout << std::to_string(std::sqrt(n)); }", 0, 0),
        ("`Eigen/Core` and one Boost gamma call", "#include <Eigen/Core>\n#include <boost/math/special_functions/gamma.hpp>\n"
         "int main(int n, char**) { return boost::math::gamma_p(1.0 * n, 2.0) > 0.5; }", 0, 0),
        ("a monitor", standard + "#include <ewmachart/chart/monitor.hpp>\n"
         "int main(int n, char**) { std::cout << ewmachart::monitor({.limit = 1.0 * n}, {}).update(n).ewma; }", 0, 2),
        ("the README's snippet, header-only", snippet, 1, 2),
        ("the same with `fit_options`", snippet.replace("0.1});", "0.1}, {});"), 1, 0),
        ("the README's snippet, compiled target", "#define EWMACHART_COMPILED\n" + snippet, 0, 3),
    ]
    for i, (_, source, _, _) in enumerate(sources):
        (folder / f"unit{i}.cpp").write_text(source)
    times = least_seconds([compiler("-O2", "-c", folder / f"unit{i}.cpp", "-o", folder / "unit.o") for i in range(len(sources))])
    rows = []
    for (name, _, other, target), seconds in zip(sources, times):
        figure, aim = against(seconds / times[other], target, at_most=True)
        rows.append([name, shown(seconds), sources[other][0], figure, aim if target else ""])
    table("Compile time at -O2", ["A file with", "Time", "Against", "Ratio", "Target"], rows)


def report_debug_builds(library: Path, folder: Path) -> None:
    rows = []
    for name, target, flags in [("header-only", 30, []), ("compiled target", 2, ["-DEWMACHART_COMPILED", library])]:
        for level in "02":
            output_of(*compiler(f"-O{level}", HERE / "default_fit.cpp", *flags, "-pthread", "-o", folder / f"fit{level}"))
        for label, shape in [("25 subgroups of 5", [25, 5]), ("100 individuals", [100, 1])]:
            runs = [[float(output_of(folder / f"fit{level}", *shape)) for level in "02"] for _ in range(ROUNDS)]
            debug, optimised = map(min, zip(*runs))
            rows.append([f"{name}, {label}", f"{shown(debug)} / {shown(optimised)}", *against(debug / optimised, target, at_most=True)])
    table("A default fit in a debug build", ["Build and baseline", "-O0 / -O2", "Ratio", "Target"], rows)


def main(native_build: Path, portable_build: Path) -> None:
    native: Timings = {}
    portable: Timings = {}
    spc: Timings = {}
    with_spc = has_spc()
    for done in range(ROUNDS):
        print(f"round {done + 1} of {ROUNDS}", file=sys.stderr)
        time_ours(native_build, native, ".")
        if with_spc:
            time_spc(spc)
        time_ours(portable_build, portable, "-_by_|million|gauge_design|screened_design/[12]00")
    if with_spc:
        report_spc(native, portable, spc)
    else:
        print("R's spc is not installed, so it is left out (Debian: r-cran-spc, libopenblas0-pthread).")
    report_rivals(native, portable)
    report_growth(native)
    with tempfile.TemporaryDirectory() as folder:
        report_files(native_build / "ewmachart", Path(folder))
        report_sets(native_build / "ewmachart", Path(folder))
        report_compile_times(Path(folder))
        report_debug_builds(portable_build / "libewmachart.a", Path(folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
