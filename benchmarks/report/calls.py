"""The library's calls, against the release, R's spc and other methods."""

import json
import math
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from measure import BENCHMARKS, against, output_of, shown, table, times


@dataclass(order=True)
class Timing:
    seconds: float
    value: float = 0.0
    items: float = 1.0
    bytes: float = 0.0


Timings = dict[str, Timing]


def keep_least(best: Timings, name: str, timing: Timing) -> None:
    best[name] = min(best.get(name, timing), timing)


def time_ours(speed: Path, best: Timings, pattern: str) -> None:
    flags = ["--benchmark_format=json", "--benchmark_min_time=0.1", f"--benchmark_filter={pattern}"]
    for row in json.loads(output_of(speed, *flags))["benchmarks"]:
        name = row["name"].removesuffix("/real_time").removesuffix("/iterations:1").split("/min_time")[0]
        counters = {key: row[key] for key in ("value", "items", "bytes") if key in row}
        keep_least(best, name, Timing(row["real_time"] * 1e-9, **counters))


def has_spc() -> bool:
    check = ["Rscript", "-e", "library(spc)"]
    return shutil.which("Rscript") is not None and subprocess.run(check, capture_output=True).returncode == 0


def time_spc(best: Timings) -> None:
    for line in output_of("Rscript", BENCHMARKS / "spc.R").splitlines():
        name, seconds, value = line.split()
        keep_least(best, name, Timing(float(seconds), float(value)))


# A call may be this much slower than in the release, which is about the noise.
LEAST_GAIN = 0.8


def report_release(native: Timings, release: Timings) -> None:
    """Each call that both have, with the one that has gained least first."""
    names = release.keys() - {"bare_recursion", "memory_copy", "draw_baselines"}  # none of ours
    gains = {name: release[name].seconds / native[name].seconds for name in names}
    default, before = native["default_chart/500"].seconds, release["automatic_pair"].seconds
    rows = [["the default chart, against `automatic_pair`", shown(before), shown(default)]]
    rows[0] += against(before / default, 8)
    for name in sorted(names, key=gains.__getitem__):
        both = [shown(timings[name].seconds) for timings in (release, native)]
        rows.append([f"`{name}`", *both, *against(gains[name], LEAST_GAIN)])
    table("Against the release", ["Call", "Release", "Now", "Gain", "Target"], rows)


def report_portable(native: Timings, portable: Timings) -> None:
    ratios = {name: portable[name].seconds / native[name].seconds for name in portable}
    rows = [
        [f"`{name}`", shown(native[name].seconds), shown(portable[name].seconds), *against(ratios[name], 1.25, True)]
        for name in sorted(ratios, key=ratios.__getitem__, reverse=True)
    ]
    table("The packages' build against a native one", ["Call", "Native", "Portable", "Ratio", "Target"], rows)


def report_python(native: Timings, package: Path) -> None:
    prepare = (
        f"import sys; sys.path.insert(0, {str(package)!r}); import ewmachart, numpy;"
        "values = numpy.random.default_rng(1).normal(size=1_000_100);"
        "chart = ewmachart.fit(values[:100], model='within')"
    )
    code = f"import timeit; print(min(timeit.repeat('chart.monitor(values[100:])', {prepare!r}, number=1, repeat=15)))"
    python, cpp = float(output_of("/usr/bin/python3", "-c", code)), native["million_points/drawn"].seconds
    row = ["monitoring a million values", shown(cpp), shown(python), *against(python / cpp, 1.5, True)]
    table("Python", ["Call", "C++", "Python", "Ratio", "Target"], [row])


def report_spc(native: Timings, portable: Timings, spc: Timings) -> None:
    rows = []
    for name, label, target in [
        ("arl_shifted", "ARL, shifted (`xewma.arl`)", 100),
        ("arl_in_control", "ARL, in control", 50),
        ("known_limit", "L, known parameters (`xewma.crit`)", 300),
        ("varying_shifted", "ARL, varying limits, shifted", 25),
        ("varying_in_control", "ARL, varying limits, in control", 25),
        ("steady_state", "steady-state ARL (`xewma.ad`)", 20),
        ("median_shifted", "median, shifted (`xewma.q`)", 20),
        ("median_in_control", "median, in control", 20),
        ("average_design", "average design (`xewma.crit.prerun`)", 500),
        ("spread_arl", "ARL of the spread (`sewma.arl`)", 200),
        ("spread_limit", "its L, known parameters (`sewma.crit`)", 300),
        ("mewma_in_control", "MEWMA ARL, in control (`mewma.arl`)", 20),
        ("mewma_shifted", "MEWMA ARL, shifted", 50),
        ("mewma_limit", "its h, known parameters (`mewma.crit`)", 50),
    ]:
        ours, theirs = native[name], spc[name]
        gap = abs(ours.value / theirs.value - 1)
        digits = "all" if gap == 0 else str(math.floor(-math.log10(gap)))
        slower = times(theirs.seconds / portable[name].seconds)
        rows.append(
            [
                label,
                shown(theirs.seconds),
                shown(ours.seconds),
                *against(theirs.seconds / ours.seconds, target),
                slower,
                digits,
            ]
        )
    table("Against spc", ["Call", "spc", "Ours", "Native", "Target", "Portable", "Digits agreeing"], rows)
    print(f"\nOf spc's time, R's call overhead is {shown(spc['call_overhead'].seconds)} a call.")


def report_rivals(native: Timings) -> None:
    rows = []
    for label, slow, fast, target, at_most in [
        ("one pass of the paper's algorithm / guaranteed design", "paper_pass", "guaranteed_design", 80000, False),
        ("guaranteed design for the mean range / pooled s", "design_by_scale/range", "guaranteed_design", 5, True),
        ("the same for the mean s", "design_by_scale/sbar", "guaranteed_design", 5, True),
        ("guaranteed pair / guaranteed design", "guaranteed_pair", "guaranteed_design", 100, True),
        ("guaranteed EWMA and Shewhart limit / guaranteed design", "shewhart_design", "guaranteed_design", 1000, True),
        ("guaranteed fit of counts / guaranteed design", "count_fit/equal", "guaranteed_design", 1000, True),
        ("the same with varying exposures", "count_fit/varying", "guaranteed_design", 1000, True),
        ("the same at 10,000 events a period", "count_fit/large", "guaranteed_design", 1000, True),
        ("the same with variation between periods", "count_fit/overdispersed", "guaranteed_design", 1000, True),
        ("guaranteed gauge / guaranteed design", "gauge_guarantee", "guaranteed_design", 1000, True),
        ("automatic fit of 1000 values / ranked serial fit", "skewed_automatic/1000", "skewed_ranked/1000", 3, True),
        ("automatic fit, 100,000 values / 1000", "skewed_automatic/100000", "skewed_automatic/1000", 100, True),
        ("fit of 2000 values, with a day and a week / none", "default_chart/cycles", "default_chart/2000", 3, True),
        ("serial MEWMA fit of 960 rows of 52 / 52 serial fits", "plant_fit/multivariate", "plant_fit/each", 2, True),
        ("MEWMA update, 100 variables / 50", "mewma_update/100", "mewma_update/50", 4.5, True),
        ("a million points, learning / frozen", "million_points/learning", "million_points/frozen", 2, True),
        ("an update by name, in a set of 10,000 / of one", "set_update/10000", "set_update/1", 2, True),
        ("monitor update / bare recursion", "monitor_update", "bare_recursion", 1.5, True),
        ("screened design / drawing 160,000 baselines", "screened_design/50/1", "draw_baselines", 8, True),
        ("screened design, one thread / two", "screened_design/50/1", "screened_design/50/2", 1.7, False),
        ("gauge simulation to 0.1% / gauge ARL", "gauge_simulation", "gauge_arl", 100, False),
    ]:
        each = [native[name].seconds / native[name].items for name in (slow, fast)]
        rows.append([label, " / ".join(map(shown, each)), *against(each[0] / each[1], target, at_most)])
    table("Against other methods", ["Ratio", "Times", "Native", "Target"], rows)


def report_growth(native: Timings) -> None:
    def series(prefix: str, suffix: str = "") -> dict[str, str]:
        names = [name for name in native if name.startswith(prefix) and name.endswith(suffix)]
        return {name.removeprefix(prefix).removesuffix(suffix): shown(native[name].seconds) for name in names}

    arls, designs = series("arl_by_lambda/"), series("design_by_lambda/")
    table("Cost by lambda", ["Lambda", *arls], [["ARL", *arls.values()], ["guaranteed design", *designs.values()]])
    for title, label, costs in [
        ("Cost by baseline length", "guaranteed design", series("design_by_subgroups/")),
        ("Cost of a simulated design", "screened, biweight", series("screened_design/", "/1")),
    ]:
        table(title, ["Subgroups of 5", *costs], [[label, *costs.values()]])

    exact = native["guaranteed_design"].seconds
    rows = []
    for label, kind, target in [
        ("serial", "serial", "≤ 100x"),
        ("any distribution", "ranks", "≤ 400x"),
        ("both", "both", ""),
    ]:
        costs = series(f"{kind}_by_length/")
        rows.append([label, *costs.values(), times(native[f"{kind}_by_length/500"].seconds / exact), target])
    table("Cost of a serial or a rank fit", ["Values", *costs, "500, over an exact guaranteed design", "Target"], rows)

    def rate(name: str) -> str:
        return f"{native[name].bytes / native[name].seconds / 1e9:.1f} GB/s"

    small, large = "bank_update/1024", "bank_update/8388608"
    table(
        "Other calls",
        ["Call", "Native"],
        [
            [
                "screened `fit` of a million values, all cores",
                shown(native["screened_fit_on_all_cores/200000"].seconds),
            ],
            ["gauge design, six groups, n = 25, midpoint scores", shown(native["gauge_design_midpoint"].seconds)],
            ["the same with unbiased scores", shown(native["gauge_design_unbiased"].seconds)],
            ["bank of 1,024 channels, a channel", shown(native[small].seconds / native[small].items)],
            [
                "bank of 8 million channels, a channel",
                f"{shown(native[large].seconds / native[large].items)}, {rate(large)}",
            ],
            ["memory of a set's member", f"{native['set_update/1'].bytes / 1000:.0f} KB"],
            ["memory copy, read plus written", rate("memory_copy")],
        ],
    )
