"""Running commands, and printing what they took as Markdown."""

import math
import os
import resource
import subprocess
import time
from pathlib import Path
from typing import Callable

BENCHMARKS = Path(__file__).resolve().parent.parent
ROUNDS = 3


def output_of(*command: object) -> str:
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, env=environment)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr}")
    return done.stdout


def processor_seconds() -> float:
    """Of all the commands that have ended."""
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def least_seconds(
    commands: list[list[object]], rounds: int = ROUNDS, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    best = [math.inf] * len(commands)
    for _ in range(rounds):
        for i, command in enumerate(commands):
            start = clock()
            output_of(*command)
            best[i] = min(best[i], clock() - start)
    return best


def compiler(*flags: object, project: Path = BENCHMARKS.parent) -> list[object]:
    return [
        os.environ.get("CXX", "c++"),
        "-std=c++20",
        "-I",
        project / "include",
        "-isystem",
        "/usr/include/eigen3",
        *flags,
    ]


def shown(seconds: float) -> str:
    scale, unit = next(
        u for u in [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")] if seconds >= u[0] or u[1] == "ns"
    )
    return f"{seconds / scale:.3g} {unit}"


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")


def times(ratio: float) -> str:
    """To two significant figures."""
    rounded = float(f"{ratio:.2g}")
    return f"{rounded:,.0f}x" if rounded >= 10 else f"{rounded:#.2g}x"


def against(ratio: float, target: float, at_most: bool = False) -> list[str]:
    met = ratio <= target if at_most else ratio >= target
    return [times(ratio), f"{'≤' if at_most else '≥'} {target:,}x" + ("" if met else " **missed**")]
