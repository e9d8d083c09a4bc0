"""Draws a run on matplotlib's axes. Nothing else needs matplotlib."""

from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np


def draw(axes: Any, places: Any, points: Mapping[str, Any], spans: Sequence[tuple[int, int]], name: str) -> None:
    """`spans` are the first and last positions of the incidents."""
    values = points["reading" if "reading" in points else "ewma"]
    axes.plot(places, values, color="#555566", linewidth=1, label="readings" if "reading" in points else "EWMA")
    if "reading" in points:
        axes.plot(places, points["expected"], color="#1257a6", linewidth=1, label="expected")
        # The band reaches the edge where it has no end, and must not flatten the readings.
        bottom, top = axes.get_ylim()
        room = (top - bottom) / 2
        low = np.clip(np.nan_to_num(points["low"], nan=-np.inf), bottom - room, top + room)
        high = np.clip(np.nan_to_num(points["high"], nan=np.inf), bottom - room, top + room)
        shown = (low <= high) & ~np.isnan(values)
        axes.fill_between(places, low, high, shown, step="mid", color="#b9cfea", alpha=0.5, label="no signal within")
    else:
        axes.plot(places, points["upper"], "k--", linewidth=1, label="limit")
    for i, (first, last) in enumerate(spans):
        axes.axvspan(places[first], places[last], color="#fbd9d3", zorder=0, label=None if i else "incident")
    if np.any(signals := points["signal"]):
        axes.plot(places[signals], values[signals], "D", color="#c81e1e", markersize=3, label="signal")
    axes.set_title(name, parse_math=False)
    axes.legend(loc="upper left", fontsize="small")
