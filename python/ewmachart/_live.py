"""A set of charts that makes its own members, for a service."""

from __future__ import annotations

import json
from typing import Any, Unpack

from . import _core, _keywords
from ._charts import NO_FILE, Path, Run, save_text
from ._data import one_subgroup
from ._keywords import Keywords


class LiveSet:
    """Takes readings by name. Each new name collects `baseline` of them, and then gets a chart with these keywords."""

    def __init__(self, baseline: int = 300, *, count: bool = False, **keywords: Unpack[Keywords]) -> None:
        length = _keywords.positive("baseline", baseline)
        self._core = _core.Set(length, _keywords.checked(keywords), 0 if count else None)

    def update(self, name: str, reading: Any, time: Any = None) -> list[dict[str, Any]]:
        """Takes a reading or a subgroup, and returns an alert for each incident that opened or closed."""
        alerts: list[dict[str, Any]] = json.loads(self._core.update(str(name), one_subgroup(reading, time)))
        return alerts

    def new_baseline(self, name: str) -> list[dict[str, Any]]:
        """Has one chart collect a new baseline, and returns the alerts that close its incidents."""
        alerts: list[dict[str, Any]] = json.loads(self._core.new_baseline(str(name)))
        return alerts

    @property
    def status(self) -> str:
        """The worst of its charts' statuses."""
        return self._core.statuses()[0]

    @property
    def statuses(self) -> dict[str, str]:
        """The status of each chart."""
        return self._core.statuses()[1]

    def __getitem__(self, name: str) -> Run:
        """A copy of one chart's run, with its chart and its incidents but not its past points."""
        return Run(self._core.run(str(name)), NO_FILE)

    def __repr__(self) -> str:
        return self._core.summary().rstrip()

    def __reduce__(self) -> tuple[Any, ...]:
        return live_set_from, (self._core.text().encode(), "the pickle")

    def save(self, path: Path) -> None:
        """Writes a state file with all of it, which `load` reads."""
        save_text(path, self._core.text())


def live_set_from(text: bytes, name: str) -> LiveSet:
    loaded = LiveSet()
    loaded._core = _core.Set(text, name)
    return loaded
