"""Charts, their runs, and sets of either."""

from __future__ import annotations

import json
import os
from typing import Any, Iterator, Mapping, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._data import Columns, Floats, Table, floats, is_pandas, names_in, parts_of, table_of, warn

Path = str | os.PathLike[str]
SUMMARY, PICTURE, PAGE = range(3)
NO_FILE = _core.File([], "", [], False)


def save_text(path: Path, text: str) -> None:
    _core.replace_file(os.fsencode(path), text)


class Subject:
    """Whatever prints as a summary, shows as a picture, and can be saved."""

    _file: _core.File
    _quantity = "Value"

    def _lay_out(self, chart: _core.Chart, file: _core.File, latest: str | None) -> None:
        """Notes how data becomes the subgroups of one chart, and the last time that it has seen."""
        self._file, self._layout = file, chart.layout(file)
        self._latest: str = self._layout["latest"] if latest is None else latest
        if len(self._layout["value"]) == 1:
            self._quantity = self._layout["value"][0]

    def _members(self) -> Mapping[str, Chart | Run | str]:
        raise NotImplementedError

    def _render(self, drawn: int) -> str:
        members = [(name, one if isinstance(one, str) else one._core) for name, one in self._members().items()]
        return _core.render(members, isinstance(self, Mapping), drawn, self._quantity)

    def _text(self) -> str:
        kept = {name: one for name, one in self._members().items() if not isinstance(one, str)}
        members, latest = [(name, one._core) for name, one in kept.items()], [one._latest for one in kept.values()]
        return _core.file_text(self._file, members, latest, isinstance(self, Mapping))

    def __repr__(self) -> str:
        return self._render(SUMMARY).rstrip()

    def _repr_svg_(self) -> str | None:
        return self._render(PICTURE)

    def __reduce__(self) -> tuple[Any, ...]:
        return from_text, (self._text().encode(), "the pickle")

    def plot(self, path: Path) -> None:
        """Writes the picture, as SVG."""
        _core.replace_file(os.fsencode(path), self._render(PICTURE))

    def report(self, path: Path) -> None:
        """Writes the report, as one HTML page."""
        _core.replace_file(os.fsencode(path), self._render(PAGE))

    def save(self, path: Path) -> None:
        """Writes a chart file or, for runs, a state file. `load`, the program and C++ read both."""
        save_text(path, self._text())


class Chart(Subject):
    """A chart with its limits, from `fit`, `design` or `load`."""

    def __init__(self, core: _core.Chart, file: _core.File = NO_FILE, latest: str | None = None) -> None:
        self._core = core
        self._lay_out(core, file, latest)

    def _members(self) -> Mapping[str, Chart]:
        return {"": self}

    @property
    def limit(self) -> float | None:
        """L: the limits' distance from the centre, in the EWMA's standard deviations. None for the spread alone."""
        limit: float | None = json.loads(self._core.results())["limit"]
        return limit

    @property
    def warnings(self) -> list[str]:
        """The doubts about its baseline and its design, the main one first."""
        return self._core.warnings()

    def to_dict(self) -> dict[str, Any]:
        """Its estimates, constants and delays, under the keys of the program's JSON."""
        return {**json.loads(self._core.assessed().results()), "warnings": self.warnings}

    def monitor(self, data: Any = (), *, value: Columns = None, restart: bool = False) -> Run:
        """Starts a run on data laid out like the baseline. With `restart`, the statistic is reset after a signal."""
        return Run(_core.Run(self._core, restart), self._file, self._latest).monitor(data, value=value)


class Point(NamedTuple):
    """What `Run.update` gives. `signal` is from any chart that is watched."""

    value: float
    ewma: float
    lower: float
    upper: float
    signal: bool


class Run(Subject):
    """A chart with the points that it has been given. Positions count from 0."""

    def __init__(self, core: _core.Run, file: _core.File, latest: str | None = None) -> None:
        self._lay_out(core.chart(), file, latest)
        self._core, self._fields, self._count = core, core.fields(), 0
        self._warned: list[str] = []
        self._points: Floats = np.empty((0, len(self._fields)))
        self._indexes: list[tuple[int, Any]] = []

    def _members(self) -> Mapping[str, Run]:
        return {"": self}

    def _take(self, table: Table) -> Floats:
        if self._layout["whole"] and np.any((table.values < 0) | (table.values % 1 > 0)):
            raise ValueError("the values must be whole numbers, 0 or more, for this distribution")
        new, start = self._core.monitor(table, self._layout["interval"]), self._count
        self._count += len(new)
        if start == 0:
            self._points = new
        else:
            if self._count > len(self._points):
                self._points = np.concatenate([self._points[:start], np.empty((self._count, new.shape[1]))])
            self._points[start : self._count] = new
        if table.index is not None:
            self._indexes.append((start, table.index))
        if table.steps:
            self._latest = table.labels[-1]
        before, self._warned = self._warned, self._core.warnings()
        for message in self._warned:
            if message not in before:
                warn(message)
        return new

    def monitor(self, data: Any, *, value: Columns = None) -> Run:
        """Goes on with more data, and returns this run. After an error none of that data has been charted."""
        layout = self._layout
        if layout["filtered"] and value is None and is_pandas(data, "DataFrame"):
            raise ValueError("the program filtered or summed this chart's rows: do likewise, and give value=")
        self._take(table_of(data, {**layout, "value": names_in(value) or layout["value"]}, self._latest))
        return self

    def update(self, reading: Any) -> Point:
        """Charts one reading, or a list that is one subgroup, a count with its denominator, or a row of variables."""
        _, value, ewma, lower, upper, signal = self._take(Table(floats(reading, "reading").reshape(1, -1)))[0, :6]
        return Point(float(value), float(ewma), float(lower), float(upper), bool(signal))

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, name: str) -> NDArray[Any]:
        """One of the columns of the program's CSV, such as "value", "upper" or "spread_ewma"."""
        for j, (own, kind) in enumerate(self._fields):
            if own == name:
                return self._points[: self._count, j].astype(kind, copy=False)
        raise KeyError(f"{name!r} must be one of {[own for own, _ in self._fields]}")

    @property
    def ewma(self) -> Floats:
        """The statistic at each point."""
        return self["ewma"]

    @property
    def signals(self) -> NDArray[np.intp]:
        """The positions of the points that signalled."""
        return np.flatnonzero(self["signal"])

    @property
    def status(self) -> str:
        """stable, collecting, signalled, signal, no_data or stuck."""
        return self._core.status()

    @property
    def chart(self) -> Chart:
        """The chart that is in force, which changes if it learns or takes a new baseline."""
        return Chart(self._core.chart(), self._file)

    def to_dict(self) -> dict[str, Any]:
        """Its chart, signals, changes and refits, as in the program's JSON, where positions count from 1."""
        return {**self.chart.to_dict(), **json.loads(self._core.results()), "status": self.status}

    def to_frame(self) -> Any:
        """The points as a pandas DataFrame, with the index of the data, or else their positions."""
        import pandas

        parts, end = [], 0
        for start, index in [*self._indexes, (self._count, ())]:
            parts += [part for part in (pandas.RangeIndex(end, start), index) if len(part)]
            end = start + len(index)
        columns = {name: self[name] for name, _ in self._fields}
        return pandas.DataFrame(columns, index=parts[0].append(parts[1:]) if parts else None)


Member = TypeVar("Member", Chart, Run)


class Several(Subject, Mapping[str, Member]):
    def __init__(self, members: Mapping[str, Member], faults: Mapping[str, str], file: _core.File) -> None:
        self._own: dict[str, Member] = dict(members)
        self._file = file
        self.faults = dict(faults)  #: why each of the other names has no chart

    def _members(self) -> Mapping[str, Chart | Run | str]:
        return {**self._own, **self.faults}

    def __getitem__(self, name: str) -> Member:
        return self._own[str(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._own)

    def __len__(self) -> int:
        return len(self._own)


class ChartSet(Several[Chart]):
    """Charts by name, from `fit` with `each` or `by`."""

    def _repr_svg_(self) -> None:
        """It has no points to draw yet, so a notebook shows its summary."""

    def plot(self, path: Path) -> None:
        raise ValueError("a set of charts has no points to draw: plot what its monitor gives, or one of its charts")

    def monitor(self, data: Any = None, *, restart: bool = False) -> RunSet:
        """Starts their runs, on data laid out like the baseline, or on a dict with each chart's own."""
        runs = RunSet({name: one.monitor(restart=restart) for name, one in self.items()}, self.faults, self._file)
        return runs if data is None else runs.monitor(data)


class RunSet(Several[Run]):
    """Runs by name."""

    def monitor(self, data: Any) -> RunSet:
        """Goes on with more data, and returns this set. Data that a chart refuses costs that chart alone."""
        by: list[str] = next((run._layout["by"] for run in self.values()), [])
        for name, part in parts_of(data, list(self), by).items():
            try:
                # A chart that was fitted without a DataFrame takes the column of its own name.
                self[name].monitor(part, value=name if part is data and not self[name]._layout["value"] else None)
            except (KeyError, ValueError) as error:
                warn(f"{name} was not charted: {error if name in self else self.faults.get(name, 'it has no chart')}")
        return self

    def to_frame(self) -> Any:
        """All the points as a pandas DataFrame, whose index begins with the chart's name."""
        import pandas

        return pandas.concat({name: run.to_frame() for name, run in self.items()}, names=["chart"])


def from_text(text: bytes, name: str) -> Chart | Run | ChartSet | RunSet:
    try:
        head = json.loads(text)
        form, is_state = head["format"], head["format"] == "ewmachart-state" or head.get("is_state") is True
    except (ValueError, TypeError, KeyError, RecursionError):
        form, is_state = "", False  # the library says what is wrong with it
    file, members = _core.load(text, name, is_state)
    own: dict[str, Any] = {name: (Run if is_state else Chart)(core, file) for name, core in members}
    if form == "ewmachart-set":
        return RunSet(own, {}, file) if is_state else ChartSet(own, {}, file)
    single: Chart | Run = own.popitem()[1]
    return single
