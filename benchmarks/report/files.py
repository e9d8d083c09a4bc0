"""The program on large files, against mawk and the release."""

import random
import subprocess
from pathlib import Path

from measure import against, least_seconds, shown, table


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
    monitor: list[object] = [program, "monitor", data, "--value", "diameter", "--group", "sample", "--baseline", "25"]

    def peak(*flags: str) -> str:
        return peak_memory([*monitor, *flags])

    write_rows(data, 3_000_000)
    ours, then, mawk = least_seconds(
        [monitor, [released, *monitor[1:]], ["mawk", "-F,", "{ s += $2 } END { print s }", data]], 9
    )
    rows = [
        ["mawk summing / monitoring 3 million rows", f"{shown(mawk)} / {shown(ours)}", *against(mawk / ours, 3)],
        ["the release / now", f"{shown(then)} / {shown(ours)}", *against(then / ours, 1)],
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
        return [program, "monitor", path, "--each", "--baseline", "100"]

    def stacked(labels: int) -> list[object]:
        path = folder / f"stacked{labels}.csv"
        path.write_text(
            "name,x\n" + "".join(f"f{i % labels},{values[i % len(values)]}\n" for i in range(1000 * labels))
        )
        return [program, "monitor", path, "--by", "name", "--value", "x", "--baseline", "100"]

    usual, longer = wide(10_000, 1000), wide(20_000, 1000)
    summing: list[object] = ["mawk", "-F,", "{ for (i = 1; i <= NF; i++) s[i] += $i } END { print s[1] }", usual[2]]
    ours, mawk, rows, columns, few, many = least_seconds(
        [usual, summing, longer, wide(10_000, 2000), stacked(2000), stacked(4000)]
    )
    table(
        "Many charts from one file",
        ["Measure", "Figures", "Ratio", "Target"],
        [
            *(
                [label, f"{shown(a)} / {shown(b)}", *against(a / b, target, at_most=target > 1)]
                for label, a, b, target in [
                    ("mawk summing / `--each`, 1000 columns of 10,000 rows", mawk, ours, 1),
                    ("twice the rows / those", rows, ours, 2.3),
                    ("twice the columns / those", columns, ours, 2.3),
                    ("`--by` with 4000 labels of 1000 rows / 2000", many, few, 2.3),
                ]
            ),
            ["peak memory, 10,000 / 20,000 rows", f"{peak_memory(usual)} / {peak_memory(longer)}", "", "the same"],
        ],
    )
