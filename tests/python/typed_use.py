"""What mypy is to infer for a user's calls. `./dev lint` checks this file, and nothing runs it."""

from typing import assert_type

import ewmachart

chart = assert_type(ewmachart.fit([1.0, 2.0], lam=0.2, spec=(0, None)), ewmachart.Chart)
assert_type(chart.monitor([1.5]).update(1.7).signal, bool)
assert_type(ewmachart.fit({"a": [1.0, 2.0]}, each=True)["a"].limits, tuple[float | None, float | None])
assert_type(ewmachart.fit([1.0, 2.0], by="line"), ewmachart.ChartSet)
