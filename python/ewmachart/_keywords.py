"""The keywords that describe a chart. Each means what the program's flag of that name does."""

import operator
import re
from numbers import Real
from typing import Any, Iterable, Literal, Mapping, Sequence, TypedDict

from . import _core

Sides = Literal["two", "upper", "lower"]


class Keywords(TypedDict, total=False):
    """For type checkers. A test compares these with the library's table of settings."""

    lam: float
    arl: float | str
    risk: float
    tolerance: float
    criterion: Literal["guaranteed", "average", "known"]
    limit: float
    limits: str
    sides: Sides
    start: float
    shewhart: float | Literal["auto"]
    watch: Literal["mean", "spread", "both"]
    spread_lambda: float
    spread_sides: Sides
    spread_limit: float
    spread_lower_limit: float
    spread_share: float
    cycle: str | float | Sequence[str | float]
    given: str | Sequence[str]
    trend: bool
    intervals: bool
    model: Literal["within", "batch", "serial", "auto"]
    distribution: str
    order: int
    coefficients: Sequence[float]
    location: Literal["mean", "median", "changepoint", "screened"]
    scale: str
    screen_values: bool
    screen_rate: float
    screen_lambda: float
    screen_start: Literal["mean", "median"]
    recursive: bool
    changepoint_rate: Literal["subgroups", "baselines"]
    mean: float
    sigma: float
    rate: float
    subgroups: int
    variables: int
    intercept: float
    slope: float
    error_variance: float
    variance_slope: float
    repeats: int
    variance_follows_mean: bool
    averaged: bool
    gauge: Sequence[float]
    scores: Sequence[float] | Literal["midpoint", "unbiased", "conditional"]
    score_shift: float
    gauge_centre: str
    gauge_input: Literal["values", "groups", "counts"]
    learn: bool
    rebaseline: int
    seed: int
    replications: int
    threads: int


class UnknownKeyword(TypeError, ValueError):
    """Python's own error for this is TypeError, and the package's for all wrong arguments is ValueError."""


SETTINGS = {keyword: (name, value, help) for keyword, name, value, help in _core.keywords()}
HELP = "\n".join(f"        {key}={value or True}: {' '.join(use.split())}" for key, (_, value, use) in SETTINGS.items())


def checked(keywords: Mapping[str, Any]) -> dict[str, str]:
    """The settings that the keywords ask for, by the library's names and as the text that it reads."""
    given: dict[str, str] = {}
    for keyword, value in keywords.items():
        name, takes, _ = SETTINGS.get({"arl0": "arl", "lambda": "lam"}.get(keyword, keyword), ("", "", ""))
        if not name or name in given:
            raise UnknownKeyword(f"{keyword} is {'given twice' if name else 'not a keyword of ewmachart'}")
        if not takes and value not in (True, False, None) or len(takes) == 1 and isinstance(value, str):
            raise ValueError(f"{keyword} = {value!r} must be {'a number' if takes else 'True or False'}")
        if value is not None and (takes or value) and (name, str(value)) not in [("order", "0"), ("rebaseline", "0")]:
            is_list = isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
            given[name] = ",".join(map(str, value)) if is_list else str(value)
    return given


def positive(name: str, value: Any) -> int:
    if not hasattr(value, "__index__") or not 1 <= operator.index(value) < 2**31:
        raise ValueError(f"{name} = {value!r} must be a whole number, at least 1")
    return operator.index(value)


def numbers(**values: Any) -> list[float]:
    for name, value in values.items():
        if not isinstance(value, Real):
            raise ValueError(f"{name} = {value!r} must be a number")
    return [float(value) for value in values.values()]


def reworded(message: str) -> str:
    """One of the library's errors, in the terms of the keywords."""
    for theirs, ours in [
        (r"^[\w:]+: ", ""),
        (r"^lambda\b", "lam"),
        (r"^the spread chart's (?=lambda|limit|lower_limit)", "spread_"),
        (r"^screening lambda", "screen_lambda"),
        (r"^probability", "quantile"),
        (r"^false_alarm_rate\b", "screen_rate"),
        (r"fit_together$", "each=True"),
    ]:
        message = re.sub(theirs, ours, message)
    return message
