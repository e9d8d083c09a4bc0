"""From lists, arrays and pandas objects to subgroups."""

from __future__ import annotations

import sys
import warnings
from dataclasses import dataclass, field
from datetime import datetime
from numbers import Number
from typing import Any, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ._core import label_code
from ._keywords import positive

Floats = NDArray[np.float64]
Columns = str | Sequence[str] | None
EPOCH = datetime(1970, 1, 1)


class DoubtWarning(UserWarning):
    """A doubt about a baseline, a design or the data."""


def warn(message: str) -> None:
    """Warns at the user's own line."""
    level = 1
    while sys._getframe(level).f_globals.get("__package__") == __package__:
        level += 1
    warnings.warn(message, DoubtWarning, stacklevel=level + 1)


@dataclass
class Table:
    """Rows of values. Subgroup i is row i or, if there are bounds, the rows from bounds[i] up to bounds[i + 1]."""

    values: Floats
    bounds: list[int] = field(default_factory=list)
    index: Any = None  # pandas's labels for the subgroups
    labels: list[str] = field(default_factory=list)
    clocks: list[float] = field(default_factory=list)  # the seconds from 1970 in UTC, if the labels are times
    # For each subgroup: its time by the local clock, its position and its covariates, with NaN for what is not known.
    conditions: Floats = field(default_factory=lambda: np.empty((0, 1)))


def is_pandas(data: object, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(data, getattr(sys.modules["pandas"], kind))


def is_grouped(data: object) -> bool:
    return type(data).__name__ in ("DataFrameGroupBy", "SeriesGroupBy")


def with_levels(data: Any, names: list[str]) -> Any:
    """A pandas object in which those of the names that are levels of its index have become columns."""
    if not (is_pandas(data, "Series") or is_pandas(data, "DataFrame")):
        return data
    levels = [name for name in data.index.names if str(name) in names and name not in getattr(data, "columns", ())]
    return data.reset_index(levels) if levels else data


def names_in(columns: Any) -> list[str]:
    return [] if columns is None else [str(name) for name in np.atleast_1d(np.asarray(columns, dtype=object))]


def column(frame: Any, name: str) -> Any:
    places = [i for i, title in enumerate(frame.columns) if str(title) == name]
    if len(places) != 1:
        raise ValueError(f"the DataFrame must have one column named {name!r}, but it has {names_in(frame.columns)}")
    return frame.iloc[:, places[0]]


def labels_in(frame: Any, name: str) -> Any:
    if column(frame, name).isna().any():
        raise ValueError(f"column {name!r} must give every row a label, but some have none")
    return column(frame, name)


def floats(data: Any, name: str) -> Floats:
    """An array of float64 is not copied. Text is refused, even if it spells a number."""
    if is_pandas(data, "Series") and not (isinstance(data.dtype, np.dtype) and data.dtype.kind in "fiub"):
        data = data.astype(object).where(data.notna(), None)
    array = np.asarray(data)
    if array.dtype.kind not in "fiub":
        for one in array.flat:
            if array.dtype != object or isinstance(one, complex) or not (one is None or isinstance(one, Number)):
                raise ValueError(f"{name} must hold real numbers, but it holds {one!r}")
    result: Floats = np.require(array, np.float64, "A")
    return np.where(data.mask, np.nan, result) if isinstance(data, np.ma.MaskedArray) else result


def rows_of(data: Any, value: list[str], width: int, size: int) -> Table:
    if is_pandas(data, "DataFrame"):
        if not value and data.shape[1] != (width or 1):
            raise ValueError(
                f"the DataFrame has the columns {names_in(data.columns)}: choose with value=, "
                "or fit with each=True or multivariate=True"
            )
        columns = [floats(column(data, name), f"column {name!r}") for name in value or names_in(data.columns)]
        return Table(np.stack(columns, axis=1) if len(columns) > 1 else columns[0][:, None])
    if isinstance(data, (str, bytes, Mapping, set, frozenset)) or not isinstance(data, Iterable):
        raise ValueError(f"the data must be a list, an array or a pandas object, not {type(data).__name__}")
    if not hasattr(data, "__array__"):
        data = list(data)
        if not width and data and all(isinstance(row, (list, tuple, np.ndarray)) for row in data):
            flat = floats([one for row in data for one in row], "the data")
            if flat.ndim == 1:
                return Table(flat[:, None], np.cumsum([0, *map(len, data)]).tolist())
    values = floats(data, "the data")
    if values.ndim not in (1, 2):
        raise ValueError(f"the data must have 1 or 2 dimensions, but its shape is {values.shape}")
    if values.ndim == 2 and not width and values.shape[1] == 1 and size == 1:
        return Table(values, list(range(len(values) + 1)))
    return Table(values if values.ndim == 2 else values[:, None] if len(values) else values.reshape(0, width or 1))


def times_in(data: Any) -> Any:
    """The DatetimeIndex of a pandas object's rows, from its index or its one column of times; None if it has none."""
    if not (is_pandas(data, "Series") or is_pandas(data, "DataFrame")):
        return None
    if is_pandas(data.index, "DatetimeIndex") or is_pandas(data.index, "PeriodIndex"):
        return data.index.to_timestamp() if is_pandas(data.index, "PeriodIndex") else data.index
    dated = (data if data.ndim == 2 else data.to_frame()).select_dtypes(["datetime", "datetimetz"])
    return sys.modules["pandas"].DatetimeIndex(dated.iloc[:, 0]) if dated.shape[1] == 1 else None


def intervals_of(data: Any, value: list[str], latest: float | None) -> Any:
    """A Series of the days between events, whose index has their times. The first has none, unless one came before."""
    import pandas

    events = column(data, value[0]) if value and is_pandas(data, "DataFrame") else data
    times = times_in(events.reset_index(drop=True) if value and is_pandas(events, "Series") else events)
    if times is None and (is_pandas(events, "DataFrame") or len(events) and np.asarray(events).dtype.kind in "fiub"):
        raise ValueError("intervals needs the events' dates: a list, an index, or the one column that value names")
    table, times = Table(np.empty(0)), pandas.DatetimeIndex(events) if times is None else times
    if len(times):
        add_times(table, times)
    days = np.diff([np.nan if latest is None else latest, *table.clocks]) / 86400
    if np.any(days < 0):
        raise ValueError("the events must be in the order of their times: sort them first")
    return pandas.Series(days, times)


def table_of(data: Any, layout: Mapping[str, Any], latest: float | None = None) -> Table:
    """The layout's `width` is that of a row of counts or of variables, and otherwise 0. `latest` is the time before."""
    group, size, width = layout["group"], layout["size"], layout["width"]
    source = data = with_levels(data, [group])
    if layout.get("given") and not is_pandas(data, "DataFrame") and np.size(data):
        raise ValueError(f"given = {layout['given']} names columns, so the data must be a DataFrame")
    if layout.get("intervals"):
        data = intervals_of(data, layout["value"], latest)
    table = rows_of(data, layout["value"], width, layout.get("asked_size", 1))
    rows, found = table.values.shape
    if width and found != width:
        raise ValueError(f"each row must have {width} value{'s' * (width > 1)}, but the data has {found}")
    index = data.index if is_pandas(data, "Series") or is_pandas(data, "DataFrame") else None
    if group and is_pandas(data, "DataFrame") and rows > 0:
        keys = labels_in(data, group)
        table.bounds = [0, *(np.flatnonzero(keys.to_numpy()[1:] != keys.to_numpy()[:-1]) + 1).tolist(), rows]
        if keys.nunique() < len(table.bounds) - 1:
            warn(f"some labels in {group!r} come back after others, and each run of rows is a subgroup of its own")
        index = index if is_pandas(index, "DatetimeIndex") else sys.modules["pandas"].Index(keys)
    elif positive("size", size) > 1 and not table.bounds and (found == 1 or width):
        table.bounds = [*range(0, rows, size), rows]
        if rows % size:
            warn(f"the last subgroup has only {rows % size} of its {size} values")
    if index is None or rows == 0:
        return table
    firsts = table.bounds[:-1] or slice(None)
    table.index = index[firsts]
    if (times := times_in(data)) is not None:
        add_times(table, times[firsts])
        if not layout.get("intervals"):
            table.conditions = floats((times[firsts].tz_localize(None) - EPOCH).total_seconds(), "the times")[:, None]
    elif not is_pandas(index, "RangeIndex"):
        table.labels = table.index.to_flat_index().astype(str).tolist()
    if given := names_in(layout.get("given")):
        covariates = [covariate(source, name, table.bounds) for name in given]
        unknown = np.full(len(covariates[0]), np.nan)
        seconds = table.conditions if table.conditions.size else unknown
        table.conditions = np.column_stack([seconds, unknown, *covariates])
    return table


def covariate(frame: Any, name: str, bounds: list[int]) -> Floats:
    """For each subgroup, the mean of its rows' numbers or the code of their one label; NaN if there is neither."""
    cells = column(frame, name)
    if cells.dtype.kind not in "fiu":
        codes = {one: label_code(str(one).strip()) for one in cells.dropna().unique() if not is_number(one)}
        cells = cells.astype(object).map(lambda one: codes.get(one, one))
    values = floats(cells, f"column {name!r}")
    if not bounds:
        return values
    rows = sys.modules["pandas"].Series(values).groupby(np.repeat(range(len(bounds) - 1), np.diff(bounds)))
    is_label = rows.max() >= 1e200
    return floats(rows.mean().mask(is_label, rows.max().where(rows.nunique() == 1)), name)


def is_number(cell: object) -> bool:
    return isinstance(cell, Number) and not isinstance(cell, bool)


def add_times(table: Table, times: Any) -> None:
    if times.hasnans:
        raise ValueError("the index or the column of times must give every row a time, but it holds NaT")
    table.labels = times.astype(str).tolist()
    table.clocks = ((times if times.tz is None else times.tz_convert(None)) - EPOCH).total_seconds().tolist()
    steps = np.diff(table.clocks)
    if 2 * np.sum(steps < 0) > np.count_nonzero(steps):
        raise ValueError("the rows run from newest to oldest: sort them by their times first")
    if np.any(steps < 0):
        warn("the index goes back in time, and the rows are charted in the order given")


def one_subgroup(reading: Any, time: Any) -> Table:
    """`time` is a datetime, its ISO text or None."""
    table = Table(floats(reading, "reading").reshape(1, -1))
    if time is None:
        return table
    when = time if isinstance(time, datetime) else datetime.fromisoformat(str(time))
    local = (when.replace(tzinfo=None) - EPOCH).total_seconds()
    table.labels, table.clocks = [str(when)], [when.timestamp() if when.tzinfo else local]
    table.conditions = np.array([[local]])
    return table


def clock_in(text: str) -> float | None:
    try:
        return one_subgroup(0, text).clocks[0]
    except ValueError:  # it is not in ISO spelling
        return None


def columns_to_chart(frame: Any, layout: Mapping[str, Any], others: list[Any]) -> list[str]:
    """The columns that neither the layout nor the `others` use, and that hold no times."""
    times = frame.select_dtypes(["datetime", "datetimetz"]).columns
    used = [*others, *names_in(layout.get("given")), *names_in(times)]
    return [name for name in names_in(frame.columns) if name not in used]


def with_denominators(counts: Any, per: Any) -> Any:
    if is_pandas(counts, "Series") and is_pandas(per, "Series") and not counts.index.equals(per.index):
        if not (per.index.is_unique and counts.index.isin(per.index).all()):
            raise ValueError("the index of exposure or trials must have each label of the counts' index once")
        per = per.reindex(counts.index)
    events, out_of = floats(counts, "the counts"), floats(per, "exposure or trials")
    if events.ndim != 1 or out_of.shape not in ((), events.shape):
        raise ValueError(f"exposure or trials has the shape {out_of.shape}, and the counts {events.shape}")
    return np.stack(np.broadcast_arrays(events, out_of), axis=1)


def parts_of(data: Any, value: list[str], by: list[str]) -> dict[str, Any]:
    """The data of each chart of a set: by their keys, by labels in the columns `by`, or else a column each."""
    if is_grouped(data):
        return {" / ".join(names_in(name)): part for name, part in data}
    data = with_levels(data, by)
    if isinstance(data, Mapping):
        return {str(name): part for name, part in data.items()}
    if not is_pandas(data, "DataFrame"):
        if by:
            raise ValueError(f"by = {by} needs a DataFrame")
        return {str(j + 1): one for j, one in enumerate(np.atleast_2d(floats(data, "the data").T))}
    if not by:
        return {name: data for name in value}
    keys = [labels_in(data, name).astype(str) for name in by]
    return dict(iter(data.groupby(keys[0].str.cat(keys[1:], sep=" / ") if keys[1:] else keys[0], sort=False)))
