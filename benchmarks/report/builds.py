"""What including the library costs: compile times, and speed in a debug build."""

from pathlib import Path

from measure import BENCHMARKS, ROUNDS, against, compiler, least_seconds, output_of, shown, table


def report_compile_times(folder: Path) -> None:
    standard = "".join(f"#include <{name}>\n" for name in ["cmath", "iostream", "string", "vector"])
    snippet = (BENCHMARKS.parent / "README.md").read_text(encoding="utf-8").split("```cpp\n")[1].split("```")[0]
    papers = snippet.replace("ewmachart.hpp", "design/fit.hpp").replace("(baseline, ", "(baseline, {}, ")
    papers = papers.replace("monitor_for", "monitor")
    # Each with the row that it is compared with, and its target.
    sources = [
        (
            "standard headers only",
            standard + "int main(int n, char**) { std::cout << std::to_string(std::sqrt(n)); }",
            0,
            0,
        ),
        (
            "`Eigen/Core` and one Boost gamma call",
            "#include <Eigen/Core>\n#include <boost/math/special_functions/gamma.hpp>\n"
            "int main(int n, char**) { return boost::math::gamma_p(1.0 * n, 2.0) > 0.5; }",
            0,
            0,
        ),
        (
            "a monitor",
            standard + "#include <ewmachart/chart/monitor.hpp>\n"
            "int main(int n, char**) { std::cout << ewmachart::monitor({.limit = 1.0 * n}, {}).update(n).ewma; }",
            0,
            2,
        ),
        (
            "the same with Boost's inverse normal tail, which ranks would need",
            standard + "#include <ewmachart/chart/monitor.hpp>\n#include <boost/math/special_functions/erf.hpp>\n"
            "int main(int n, char**) { std::cout << boost::math::erfc_inv(0.1 * n); }",
            2,
            0,
        ),
        ("the README's snippet, header-only", snippet, 1, 8),
        ("the same for the papers' chart, from design/fit.hpp", papers, 1, 3.5),
        ("the README's snippet, compiled target", "#define EWMACHART_COMPILED\n" + snippet, 0, 3),
    ]
    for i, (_, source, _, _) in enumerate(sources):
        (folder / f"unit{i}.cpp").write_text(source)
    taken = least_seconds(
        [compiler("-O2", "-c", folder / f"unit{i}.cpp", "-o", folder / "unit.o") for i in range(len(sources))]
    )
    rows = []
    for (name, _, other, target), seconds in zip(sources, taken):
        figure, aim = against(seconds / taken[other], target, at_most=True)
        rows.append([name, shown(seconds), sources[other][0], figure, aim if target else ""])
    table("Compile time at -O2", ["A file with", "Time", "Against", "Ratio", "Target"], rows)


def report_debug_builds(library: Path, folder: Path) -> None:
    rows = []
    builds: list[tuple[str, int, list[str]]] = [
        ("header-only", 60, []),
        ("compiled target", 2, ["-DEWMACHART_COMPILED", str(library)]),
    ]
    for name, target, flags in builds:
        for level in "02":
            output_of(
                *compiler(
                    f"-O{level}", BENCHMARKS / "default_fit.cpp", *flags, "-pthread", "-o", folder / f"fit{level}"
                )
            )
        for label, shape in [("25 subgroups of 5", [25, 5]), ("100 individuals", [100, 1])]:
            runs = [[float(output_of(folder / f"fit{level}", *shape)) for level in "02"] for _ in range(ROUNDS)]
            debug, optimised = min(run[0] for run in runs), min(run[1] for run in runs)
            rows.append(
                [
                    f"{name}, {label}",
                    f"{shown(debug)} / {shown(optimised)}",
                    *against(debug / optimised, target, at_most=True),
                ]
            )
    table("A default fit in a debug build", ["Build and baseline", "-O0 / -O2", "Ratio", "Target"], rows)
