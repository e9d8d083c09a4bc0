"""EWMA control charts with a guaranteed false-alarm rate.

    chart = ewmachart.fit(baseline)
    run = chart.monitor(new_values)
    print(run)

Keywords follow the program's flags, with `lam` for --lambda and `arl` for --arl0. A wrong argument raises
ValueError, and a doubt about the data is a DoubtWarning. NaN is a missing value.
"""

from __future__ import annotations

import json
import os
import pathlib
import re
from typing import Any, Literal, Mapping, NamedTuple, Protocol, Sequence, Unpack, overload

from . import _core, _data, _keywords
from ._charts import Chart, ChartSet, Path, Point, Run, RunSet, Spec, from_text
from ._data import Columns, DoubtWarning
from ._keywords import Keywords
from ._live import LiveSet, live_set_from

__all__ = ["fit", "design", "arl", "carl", "plan", "save", "load"]
__all__ += ["Chart", "Run", "ChartSet", "RunSet", "LiveSet", "Point", "Carl", "DoubtWarning"]
__version__ = _core.version


class Grouped(Protocol):
    """What pandas's `groupby` gives."""

    @property
    def ngroups(self) -> int: ...


class DataKeywords(Keywords, total=False):
    value: Columns
    group: str | None
    size: int
    count: bool | Columns
    exposure: Any
    trials: Any
    multivariate: bool
    together: bool | None
    separately: bool
    spec: Spec | None


@overload
def fit(baseline: Any, *, each: Literal[True], **keywords: Unpack[DataKeywords]) -> ChartSet: ...
@overload
def fit(baseline: Any, *, by: str | Sequence[str], **keywords: Unpack[DataKeywords]) -> ChartSet: ...
@overload
def fit(baseline: Grouped, **keywords: Unpack[DataKeywords]) -> ChartSet: ...  # type: ignore  # it is an object too
@overload
def fit(baseline: Any, *, each: Literal[False] = False, **keywords: Unpack[DataKeywords]) -> Chart: ...


def fit(
    baseline: Any,
    *,
    value: Columns = None,
    group: str | None = None,
    size: int = 1,
    count: bool | Columns = False,
    exposure: Any = None,
    trials: Any = None,
    multivariate: bool = False,
    each: bool = False,
    by: Columns = None,
    together: bool | None = None,
    separately: bool = False,
    spec: Spec | None = None,
    **keywords: Unpack[Keywords],
) -> Chart | ChartSet:
    """Estimates a process from a baseline, and returns its Chart; or a ChartSet, with `each` or `by`.

    baseline: a list, an array or a Series of single values; a list of lists, or a 2-D array, with a subgroup in each
        row; or a DataFrame.
    value: the DataFrame's column. Several are a subgroup a row, unless `each` or `multivariate` is set.
    group, size: a subgroup is a run of rows with one label in the column `group`, or `size` consecutive values.
    count: True if the values are counts of events, or the name of their column.
    exposure, trials: their denominators, as a column's name or as values.
    multivariate: one chart of all the columns.
    each, by: a chart for each column or item of a dict, or for each label in the columns or index levels `by`.
        A groupby object gives a chart for each group.
    together, separately: `arl` and `risk` are for a signal from any chart of the set (the default), or for each.
    spec: the lower and upper specification limits, or None for either. They give a `capability`, and change no signal.
    keywords: the settings of the chart. Defaults are in parentheses.
    """
    given = _keywords.checked({**keywords, "together": together, "separately": separately or together is False})
    if _data.is_grouped(baseline):
        baseline, each = _data.parts_of(baseline, [], []), True
    labels, group = _data.names_in(by), "" if group is None else str(group)
    baseline = _data.with_levels(baseline, [*labels, group])
    first = next(iter(baseline.values()), None) if isinstance(baseline, Mapping) and (value or count) else baseline
    is_frame, per = _data.is_pandas(first, "DataFrame"), exposure if trials is None else trials
    columns = _data.names_in(value if isinstance(count, bool) else count)
    for wrong, rule in [
        ((columns or group) and not is_frame, "value, group and the name of a count need a DataFrame"),
        (value is not None and not isinstance(count, bool), "count names the column, so value must be left out"),
        (exposure is not None and trials is not None, "exposure cannot be combined with trials"),
        (per is not None and not count, "exposure and trials need count"),
        (per is not None and is_frame != isinstance(per, str), "exposure and trials name a column of a DataFrame"),
        (per is not None and not is_frame and each, "exposure and trials need a DataFrame with each"),
        (size != 1 and (group or count), "size cannot be combined with group or count"),
        (multivariate and (each or count), "multivariate cannot be combined with each or count"),
        (each and labels, "each cannot be combined with by: give a dict of baselines"),
        (together and not (each or labels), "together needs each or by"),
    ]:
        if wrong:
            raise ValueError(rule)
    if is_frame and first is baseline and not columns and "intervals" not in given:
        rest = _data.columns_to_chart(baseline, keywords, [group, per, *labels])
        columns = rest if each or multivariate or len(rest) == 1 else []
    elif _data.is_pandas(baseline, "Series") and baseline.name is not None and per is None:
        columns = [str(baseline.name)]
    parts = _data.parts_of(baseline, columns, labels) if each or labels else {"": baseline}
    denominator, width, counts, variables = [per] if isinstance(per, str) else [], 0, None, []
    if count:
        counts, width = (0, 1) if per is None else (1 if trials is None else 2, 2)
    if per is not None and not is_frame:
        parts[""] = _data.with_denominators(baseline, per)
    if multivariate:
        width = len(columns) if is_frame else _data.floats(baseline, "baseline").shape[-1]
        variables = columns if is_frame else [str(j + 1) for j in range(width)]
    own = {name: ([name] if each and is_frame and first is baseline else columns) + denominator for name in parts}
    layout = {**keywords, "group": group, "size": size, "asked_size": size, "width": width}
    tables = {name: _data.table_of(part, {**layout, "value": own[name]}) for name, part in parts.items()}
    charts, faults, file = {}, {}, _core.File(columns + denominator, group, labels, each)
    fitted = _core.fit(list(tables.values()), given, counts, variables, bool(each or labels), bool(labels))
    for (name, table), core in zip(tables.items(), fitted):
        if isinstance(core, str):
            faults[name] = _keywords.reworded(core)
            continue
        core.note(own[name], group, ["" if limit is None else repr(float(limit)) for limit in spec or ()])
        charts[name] = Chart(core if each or labels else core.assessed(), file)
        if spec is not None:
            study = _core.Run(core, False, *spec, len(table.bounds) - 1 if table.bounds else len(table.values))
            study.monitor(table)
            charts[name].capability = json.loads(study.results())["capability"]
    if not charts:
        raise ValueError(next(iter(faults.values()), "the baseline has no columns or labels to chart"))
    for name in parts:
        for message in charts[name].warnings if name in charts else [f"no chart: {faults[name]}"]:
            _data.warn(f"{name}: {message}" if name else message)
    return ChartSet(charts, faults, file) if each or labels else charts[""]


fit.__doc__ = f"{(fit.__doc__ or '').rstrip()}\n{_keywords.HELP}"


def _chart_for(chart: Chart | None, size: int, keywords: Mapping[str, Any], for_carl: bool = False) -> _core.Chart:
    if chart is None:
        return _core.design(_keywords.checked(keywords), _keywords.positive("size", size), for_carl)
    if not isinstance(chart, Chart):
        raise ValueError(f"chart must be a Chart, not {type(chart).__name__}")
    if keywords or size != 1:
        raise ValueError(f"{next(iter(keywords), 'size')} cannot be combined with a chart, which fixes it")
    return chart._core


def design(*, size: int = 1, **keywords: Unpack[Keywords]) -> Chart:
    """The chart for a known `mean` and `sigma`, or for estimates from a baseline of `subgroups` of this `size`."""
    chart = Chart(_chart_for(None, size, keywords).assessed())
    for message in chart.warnings:
        _data.warn(message)
    return chart


def arl(
    chart: Chart | None = None,
    *,
    shift: float = 0,
    sd_ratio: float = 1,
    steady_state: bool = False,
    size: int = 1,
    **keywords: Unpack[Keywords],
) -> float:
    """The average run length of a chart, or of the one that `design` gives for the keywords.

    The mean has moved by `shift` standard errors, and sigma is `sd_ratio` times as large.
    """
    change = _keywords.numbers(shift=shift, sd_ratio=sd_ratio)
    return _chart_for(chart, size, keywords).arl(change[0], change[1], bool(steady_state))


class Carl(NamedTuple):
    """What `carl` gives: a quantile of the ARL, and the share of baselines whose ARL is above `arl`."""

    quantile: float
    exceedance: float


def carl(
    chart: Chart | None = None,
    *,
    quantile: float = 0.1,
    shift: float = 0,
    sd_ratio: float = 1,
    size: int = 1,
    **keywords: Unpack[Keywords],
) -> Carl:
    """How a chart's ARL varies over the baselines that it might have been fitted to. Arguments are as for `arl`."""
    numbers = _keywords.numbers(shift=shift, sd_ratio=sd_ratio, quantile=quantile)
    return Carl(*_chart_for(chart, size, keywords, True).carl(*numbers))


def plan(*, size: int = 1, **keywords: Unpack[Keywords]) -> int:
    """The fewest baseline subgroups of `size` with which the textbook limits, or a given `limit`, are guaranteed."""
    count = _core.plan(_keywords.checked(keywords), _keywords.positive("size", size))
    if count is None:
        raise ValueError("no finite baseline is enough for these limits. Allow a shortfall, as with tolerance=0.2")
    return count


def save(subject: Chart | Run | ChartSet | RunSet | LiveSet, path: Path) -> None:
    """The same as `subject.save(path)`."""
    subject.save(path)


def load(path: Path) -> Any:
    """The Chart or ChartSet in a chart file, or the Run, RunSet or LiveSet that goes on from a state file."""
    text = pathlib.Path(path).read_bytes()
    return (live_set_from if re.search(rb'"options":\s*\{', text) else from_text)(text, os.fspath(path))
