"""The program on large files, against mawk and the release."""

import random
import subprocess
import time
from pathlib import Path

from measure import against, least_seconds, output_of, processor_seconds, shown, table

PAPERS_SET = ["--model", "within", "--separately"]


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


def report_files(program: Path, released: Path, folder: Path) -> None:
    data = folder / "rows.csv"
    default: list[object] = [program, "monitor", data, "--value", "diameter", "--group", "sample", "--baseline", "25"]
    monitor = [*default, "--model", "within"]

    def peak(*flags: str) -> str:
        return peak_memory([*monitor, *flags])

    write_rows(data, 3_000_000)
    chosen, ours, then, mawk = least_seconds(
        [default, monitor, [released, *monitor[1:]], ["mawk", "-F,", "{ s += $2 } END { print s }", data]], 9
    )
    singles = folder / "singles.csv"
    singles.write_text("".join(line.split(",")[1] for line in data.read_text().splitlines(keepends=True)))
    single, summed = least_seconds(
        [[program, "monitor", singles, "--baseline", "500"], ["mawk", "{ s += $1 } END { print s }", singles]], 9
    )
    rows = [
        ["mawk summing / monitoring 3 million rows", f"{shown(mawk)} / {shown(ours)}", *against(mawk / ours, 3)],
        ["the release / now", f"{shown(then)} / {shown(ours)}", *against(then / ours, 1)],
        ["mawk summing / the default chart", f"{shown(mawk)} / {shown(chosen)}", *against(mawk / chosen, 1)],
        ["the same for single readings", f"{shown(summed)} / {shown(single)}", *against(summed / single, 0.8)],
    ]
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
        return [program, "monitor", path, "--each", "--baseline", "100", *PAPERS_SET]

    def stacked(labels: int) -> list[object]:
        path = folder / f"stacked{labels}.csv"
        path.write_text(
            "name,x\n" + "".join(f"f{i % labels},{values[i % len(values)]}\n" for i in range(1000 * labels))
        )
        return [program, "monitor", path, "--by", "name", "--value", "x", "--baseline", "100", *PAPERS_SET]

    usual, longer = wide(10_000, 1000), wide(20_000, 1000)
    summing: list[object] = ["mawk", "-F,", "{ for (i = 1; i <= NF; i++) s[i] += $i } END { print s[1] }", usual[2]]
    ours, mawk, rows, columns, few, many = least_seconds(
        [usual, summing, longer, wide(10_000, 2000), stacked(2000), stacked(4000)], clock=processor_seconds
    )
    table(
        "Many charts from one file, in processor time",
        ["Measure", "Figures", "Ratio", "Target"],
        [
            *(
                [label, f"{shown(a)} / {shown(b)}", *against(a / b, target, at_most=a is not mawk)]
                for label, a, b, target in [
                    ("mawk summing / `--each`, 1000 columns of 10,000 rows", mawk, ours, 2),
                    ("twice the rows / those", rows, ours, 2.3),
                    ("twice the columns / those", columns, ours, 2.3),
                    ("`--by` with 4000 labels of 1000 rows / 2000", many, few, 2.3),
                ]
            ),
            ["peak memory, 10,000 / 20,000 rows", f"{peak_memory(usual)} / {peak_memory(longer)}", "", "the same"],
        ],
    )


def report_plant(program: Path, released: Path, folder: Path) -> None:
    """200 simulated sensors, whose readings are autocorrelated and are rounded to a tenth of their errors' sigma."""
    source = random.Random(1)
    levels = [0.0] * 200
    with (folder / "plant.csv").open("w") as file:
        for _ in range(3000):
            levels = [0.5 * level + source.gauss(0, 1) for level in levels]
            file.write(",".join(f"{50 + level:.1f}" for level in levels) + "\n")

    def command(which: Path, flags: str) -> list[object]:
        job = "fit" if "--threads" in flags else "monitor"
        return [which, job, folder / "plant.csv", "--each", "--baseline", "1000", *flags.split()]

    rows = []
    for label, theirs, ours, target in [
        ("the release / now", command(released, "--distribution any"), "--distribution any --separately", 1),
        ("the release / now", command(released, "--model auto --together --watch both"), "--model auto", 8),
        ("`fit` on one thread / two", command(program, "--model auto --threads 1"), "--model auto --threads 2", 1.7),
    ]:
        clock = time.perf_counter if "--threads" in ours else processor_seconds
        slow, fast = least_seconds([theirs, command(program, ours)], clock=clock)
        rows.append([f"`{ours}`", label, f"{shown(slow)} / {shown(fast)}", *against(slow / fast, target)])
    if len({output_of(*command(program, f"--model auto --json --threads {n}")) for n in (1, 2)}) > 1:
        raise SystemExit("the results depend on the threads")
    title = "200 columns of 3000 readings, by processor time but for `fit`"
    table(title, ["Flags", "Measure", "Figures", "Ratio", "Target"], rows)
