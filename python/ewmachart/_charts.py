"""Charts, their runs, and sets of either."""

from __future__ import annotations

import contextlib
import dataclasses
import importlib
import json
import os
import threading
import time
from typing import Any, Iterator, Mapping, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._data import Columns, Floats, Table, is_pandas, names_in, one_subgroup, parts_of, table_of, warn
from ._plot import draw

Path = str | os.PathLike[str]
SUMMARY, PICTURE, PAGE = range(3)
Spec = tuple[float | None, float | None]
MOST_COPIED = 100_000  # values. A small array may be a buffer that is filled again, but a large one is not copied
NO_FILE = _core.File([], "", [], False)


def save_text(path: Path, text: str) -> None:
    """Takes the program's lock on the file, and waits three seconds for it as the program does."""
    import fcntl

    folder, name = os.path.split(os.path.realpath(path))
    with contextlib.ExitStack() as held:
        with contextlib.suppress(FileNotFoundError):
            lock = held.enter_context(open(os.path.join(folder, f".{name[:200]}.ewmachart-lock"), "rb"))
            for tries_left in reversed(range(150)):
                with contextlib.suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                if tries_left == 0:
                    raise OSError(f"{os.fspath(path)} is in use by a run of the program. Try again when that has ended")
                time.sleep(0.02)
        _core.replace_file(os.fsencode(path), text)


class Subject:
    """Whatever prints as a summary, shows as a picture, and can be saved."""

    _file: _core.File
    _quantity = "Value"

    def _lay_out(self, chart: _core.Chart, file: _core.File) -> None:
        """Notes how data becomes the subgroups of one chart."""
        self._file, self._layout = file, chart.layout(file)
        if len(self._layout["value"]) == 1:
            self._quantity = self._layout["value"][0]

    def _members(self) -> Mapping[str, Chart | Run | str]:
        raise NotImplementedError

    def _render(self, drawn: int, details: bool = False) -> str:
        members = [(name, one if isinstance(one, str) else one._core) for name, one in self._members().items()]
        return _core.render(members, isinstance(self, Mapping), drawn, self._quantity, details)

    def _text(self) -> str:
        members = [(name, one._core) for name, one in self._members().items() if not isinstance(one, str)]
        return _core.file_text(self._file, members, isinstance(self, Mapping))

    def summary(self, details: bool = False) -> str:
        """What `print` shows. `details` adds the method, the textbook comparison and the delays."""
        return self._render(SUMMARY, details).rstrip()

    def __repr__(self) -> str:
        return self.summary()

    def _repr_svg_(self) -> str | None:
        return self._render(PICTURE)

    def __reduce__(self) -> tuple[Any, ...]:
        return from_text, (self._text().encode(), "the pickle")

    def plot(self, path: Path) -> Any:
        """Writes the picture, as SVG."""
        if os.path.splitext(path)[1].lower() not in ("", ".svg"):
            raise ValueError(f"this picture is SVG, so its name must end in .svg, unlike {os.fspath(path)!r}")
        _core.replace_file(os.fsencode(path), self._render(PICTURE))

    def report(self, path: Path) -> None:
        """Writes the report, as one HTML page."""
        _core.replace_file(os.fsencode(path), self._render(PAGE))

    def save(self, path: Path) -> None:
        """Writes a chart file or, for runs, a state file. `load`, the program and C++ read both."""
        save_text(path, self._text())


class Chart(Subject):
    """A chart with its limits, from `fit`, `design` or `load`."""

    def __init__(self, core: _core.Chart, file: _core.File = NO_FILE) -> None:
        self._core = core
        self._lay_out(core, file)
        self.capability: dict[str, Any] | None = None  #: of its baseline, if `fit` was given a `spec`

    def _members(self) -> Mapping[str, Chart]:
        return {"": self}

    @property
    def limit(self) -> float | None:
        """L: the limits' distance from the centre, in the EWMA's standard deviations. None for the spread alone."""
        return self._figure("limit")

    def _figure(self, key: str) -> float | None:
        results = json.loads(self._core.results())
        figure: float | None = {**results, **results.get("level_limits", {})}.get(key)
        return figure

    @property
    def mean(self) -> float | None:
        """The process's mean or rate. None for several variables."""
        return self._figure("mean")

    @property
    def sigma(self) -> float | None:
        """The standard deviation of one value, or of one batch mean. None for several variables."""
        return self._figure("sigma")

    @property
    def lower(self) -> float | None:
        """The lower limit of the level, in the data's units. None if there is none."""
        return self._figure("lower")

    @property
    def upper(self) -> float | None:
        """The upper limit of the level, in the data's units. None if there is none."""
        return self._figure("upper")

    @property
    def limits(self) -> Spec:
        """Both of those."""
        return self.lower, self.upper

    @property
    def warnings(self) -> list[str]:
        """The doubts about its baseline and its design, the main one first."""
        return self._core.warnings()

    def to_dict(self) -> dict[str, Any]:
        """Its estimates, constants and delays, under the keys of the program's JSON."""
        known = {"capability": self.capability} if self.capability else {}
        return {**json.loads(self._core.assessed().results()), "warnings": self.warnings, **known}

    def monitor(self, data: Any = (), *, value: Columns = None, restart: bool = False, spec: Spec | None = None) -> Run:
        """Starts a run on data laid out like the baseline. With `restart`, the statistic is reset after a signal."""
        low, high = spec or self._layout["spec"]
        run = Run(_core.Run(self._core, restart, low, high, 0), self._file)
        run._origin = (self, restart, (low, high))
        return run.monitor(data, value=value)


class Point(NamedTuple):
    """What `Run.update` gives. `signal` is from any chart that is watched."""

    value: float
    ewma: float
    lower: float
    upper: float
    signal: bool


def point_in(row: Floats) -> Point:
    _, value, ewma, lower, upper, signal = row[:6]
    return Point(float(value), float(ewma), float(lower), float(upper), bool(signal))


def incident_table(rows: list[dict[str, Any]], first: list[str]) -> Any:
    try:
        import pandas
    except ImportError:
        return rows
    keys = "what direction start detected end start_time detected_time end_time before after drift rebaselined".split()
    return pandas.DataFrame(rows, columns=first + keys + ["causes"] * any("causes" in one for one in rows))


class Run(Subject):
    """A chart with the points that it has been given. Positions count from 0."""

    def __init__(self, core: _core.Run, file: _core.File) -> None:
        self._lay_out(core.chart(), file)
        self._core, self._fields, self._count = core, core.fields(), 0
        self._warned: list[str] = []
        # A pickle holds how the run began and what it was given, from which it is run again.
        self._first = core.copy()
        self._origin: tuple[Chart, bool, Spec] | None = None
        self._tables: list[Table] = []
        self._lock = threading.RLock()
        self._points: Floats = np.empty((0, len(self._fields)))
        self._indexes: list[tuple[int, Any]] = []

    def _members(self) -> Mapping[str, Run]:
        return {"": self}

    def __reduce__(self) -> tuple[Any, ...]:
        with self._lock:
            start = self._origin or Run(self._first.copy(), self._file)._text().encode()
            if any(table.values.size > MOST_COPIED for table in self._tables):
                if not np.array_equal(replayed(start, self._tables).ewma, self.ewma):
                    raise ValueError("an array that this run was given has changed since, so it can only be saved")
            return replayed, (start, list(self._tables))

    def __deepcopy__(self, _: object) -> Run:
        with self._lock:
            twin: Run = object.__new__(Run)
            for name, one in vars(self).items():
                setattr(twin, name, list(one) if isinstance(one, list) else one)
            twin._core, twin._points, twin._lock = self._core.copy(), self._points.copy(), threading.RLock()
            return twin

    def __copy__(self) -> Run:
        return self.__deepcopy__(None)

    def _take(self, table: Table) -> Floats:
        given = table if table.values.size > MOST_COPIED else dataclasses.replace(table, values=table.values.copy())
        if self._layout["whole"] and np.any((table.values < 0) | (table.values % 1 > 0)):
            raise ValueError("the values must be whole numbers, 0 or more, for this distribution")
        new, start = self._core.monitor(table), self._count
        self._count += len(new)
        self._tables.append(given)
        if start == 0:
            self._points = new
        else:
            if self._count > len(self._points):
                self._points = np.concatenate([self._points[:start], np.empty((self._count, new.shape[1]))])
            self._points[start : self._count] = new
        if table.index is not None:
            self._indexes.append((start, table.index))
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
        with self._lock:
            self._take(table_of(data, {**layout, "value": names_in(value) or layout["value"]}, self._core.clock()))
        return self

    def update(self, reading: Any, time: Any = None) -> Point:
        """Charts one reading, or a list that is one subgroup, a count with its denominator, or a row of variables."""
        with self._lock:
            table = one_subgroup(reading, time)
            table.index = None if time is None else table.labels
            return point_in(self._take(table)[0])

    def __iter__(self) -> Iterator[Point]:
        return map(point_in, self._points[: self._count])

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

    @property
    def incidents(self) -> Any:
        """A pandas DataFrame, or without pandas a list of dicts. Positions count from 1, as in the summary."""
        return incident_table(json.loads(self._core.results())["incidents"], [])

    @property
    def capability(self) -> dict[str, Any] | None:
        """Cpk, Ppk and the share outside the `spec`, for its readings. None without a `spec`."""
        found: dict[str, Any] | None = json.loads(self._core.results()).get("capability")
        return found

    def plot(self, path: Path | None = None, *, ax: Any = None) -> Any:
        """Writes the picture as SVG. With `ax`, no path or another suffix, it uses matplotlib and returns the axes."""
        if ax is None and path is not None and os.path.splitext(path)[1].lower() in ("", ".svg"):
            return super().plot(path)
        if ax is None:
            try:
                maker = importlib.import_module("matplotlib.pyplot" if path is None else "matplotlib.figure")
            except ImportError:
                raise ValueError("this needs matplotlib. Install it, or give a name that ends in .svg") from None
            ax = (maker.figure if path is None else maker.Figure)(figsize=(10, 4)).subplots()
        results = json.loads(self._core.results())
        places = self.to_frame().index if self._indexes else np.arange(len(self))
        places = np.asarray(places) if places.dtype.kind in "Mfiu" else np.arange(len(self))
        before, after = self._first.count() + 1, self._core.count() + 1
        ends = [(one["start"] - before, (one["end"] or after) - before - 1) for one in results["incidents"]]
        spans = [(max(first, 0), last) for first, last in ends if last >= max(first, 0)]
        draw(ax, places, {name: self[name] for name, _ in self._fields}, spans, self._quantity)
        if path is not None:
            ax.figure.savefig(path)
        return ax

    def to_frame(self) -> Any:
        """The points as a pandas DataFrame, with the index of the data, or else their positions."""
        import pandas

        parts, end = [], 0
        for start, index in [*self._indexes, (self._count, ())]:
            index = pandas.DatetimeIndex(index) if isinstance(index, list) else index
            parts += [part for part in (pandas.RangeIndex(end, start), index) if len(part)]
            end = start + len(index)
        columns = {name: self[name] for name, _ in self._fields}
        return pandas.DataFrame(columns, index=parts[0].append(parts[1:]) if parts else None)


def replayed(start: tuple[Chart, bool, Spec] | bytes, tables: list[Table]) -> Run:
    if isinstance(start, bytes):
        run = from_text(start, "the pickle")
    else:
        run = start[0].monitor(restart=start[1], spec=start[2])
    assert isinstance(run, Run)
    for table in tables:
        run._take(table)
    return run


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

    def plot(self, path: Path) -> Any:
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

    def __reduce__(self) -> tuple[Any, ...]:
        return run_set_from, (dict(self), self.faults, self._text().encode())

    def update(self, name: str | Mapping[str, Any], reading: Any = None, time: Any = None) -> Any:
        """Charts one chart's reading and returns its Point, or does so for each item of a dict or a Series."""
        if isinstance(name, str):
            return self[name].update(reading, time)
        return {str(own): self[own].update(one, time) for own, one in name.items()}

    @property
    def status(self) -> str:
        """The worst of its runs' statuses, or "fault" if a name has no chart."""
        order = "stable collecting signalled signal no_data stuck fault".split()
        return max([run.status for run in self.values()] + ["fault"] * len(self.faults), key=order.index)

    @property
    def incidents(self) -> Any:
        """Those of all its runs, with the name of the `chart`."""
        found = {name: json.loads(run._core.results())["incidents"] for name, run in self.items()}
        return incident_table([{"chart": name, **one} for name, some in found.items() for one in some], ["chart"])

    def to_frame(self) -> Any:
        """All the points as a pandas DataFrame, whose index begins with the chart's name."""
        import pandas

        return pandas.concat({name: run.to_frame() for name, run in self.items()}, names=["chart"])


def run_set_from(runs: Mapping[str, Run], faults: Mapping[str, str], text: bytes) -> RunSet:
    return RunSet(runs, faults, _core.load(text, "the pickle", True)[0])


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
