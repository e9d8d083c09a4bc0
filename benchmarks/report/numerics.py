"""What our own numerics gain: a user's call, with each of them replaced by a library's routine."""

from pathlib import Path

from calls import Timings, time_ours
from measure import BENCHMARKS, ROUNDS, against, compiler, output_of, shown, table

# The macro in speed/replaced.cpp, what it replaces, by what, and the call that is timed.
PIECES = [
    ("ELIMINATION", "elimination without subtraction", "Eigen's LU", "arl"),
    ("LANES", "`exp` and the normal tail in vectors", "Eigen's `exp`, `std::erfc`", "varying_arl"),
    ("SEARCH", "the secant search", "Boost's TOMS 748", "guaranteed_design/50"),
    ("INTERPOLATION", "Chebyshev interpolation", "a solve at every point", "guaranteed_design/50"),
    ("INTEGRAL", "the trapezoid rule in logarithms", "Boost's `trapezoidal`", "average_design"),
    ("GAMMA_TAIL", "Temme's gamma tail", "Boost's `gamma_p`", "guaranteed_design/1000"),
    ("SELECTION", "selection without branches", "`std::nth_element`", "screened_fit"),
]


def report_numerics(folder: Path) -> None:
    def build(macro: str) -> Path:
        flags = ["-O2", "-DNDEBUG", "-march=native", f"-DREPLACE_{macro}", BENCHMARKS / "speed/replaced.cpp"]
        output_of(*compiler(*flags, "-lbenchmark_main", "-lbenchmark", "-pthread", "-o", folder / macro))
        return folder / macro

    unchanged = build("NOTHING")
    rows = []
    for macro, piece, other, call in PIECES:
        replaced = build(macro)
        ours: Timings = {}
        theirs: Timings = {}
        for _ in range(ROUNDS):
            time_ours(unchanged, ours, f"^{call}/")
            time_ours(replaced, theirs, f"^{call}/")
        if abs(theirs[call].value / ours[call].value - 1) > 0.01:
            raise SystemExit(f"{other} gives {theirs[call].value} for {call}, and {piece} {ours[call].value}")
        gain = theirs[call].seconds / ours[call].seconds
        rows.append([piece, other, f"`{call}`", shown(ours[call].seconds), *against(gain, 1.5)])
    table("Our own numerics", ["Ours", "In place of", "Call", "Time", "Gain", "Target"], rows)
