"""Any input gives a right result or a clear error."""

import os
import re
import signal
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ewmachart as ec

ROOT = Path(__file__).resolve().parents[2]
VALUES = np.random.default_rng(1).normal(size=200)
KNOWN = ec.design(lam=0.25, limit=3)


def by_hand(values):
    smoothed = [0.0]
    for value in values:
        smoothed.append(smoothed[-1] if np.isnan(value) else 0.75 * smoothed[-1] + 0.25 * value)
    return smoothed[1:]


def test_any_layout_of_the_same_values():
    values = np.array([1, 3, np.nan, -2, 9, 9])
    frozen = values.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"x" + values.tobytes(), offset=1)
    for data in [
        *(values, frozen, unaligned, values.astype(">f8"), values.astype("f4"), values[:, None]),
        *(np.repeat(values, 3)[::3], values[::-1].copy()[::-1], iter(values), tuple(values), [1, 3, None, -2, 9, 9]),
        *([[1], [2, 4], [], [-2], [9], [9]], np.asfortranarray(np.stack([values - 1, values + 1], axis=1))),
        np.ma.array([1, 3, 77, -2, 9, 9], mask=[0, 0, 1, 0, 0, 0]),
        *(pd.Series(values), pd.Series(values).astype("Int64"), pd.DataFrame({"x": values})),
    ]:
        np.testing.assert_allclose(KNOWN.monitor(data).ewma, by_hand(values))
    run = KNOWN.monitor()
    assert [run.update(value).signal for value in values] == [False] * 4 + [True] * 2
    assert list(run.signals) == [4, 5] and list(run.ewma) == list(KNOWN.monitor(values).ewma)


@pytest.mark.parametrize(
    "data, words",
    [
        (["1.5", "2"], "real numbers"),
        ([1, "2", None], "real numbers"),
        (pd.Series(["1", "2"]), "real numbers"),
        (pd.Series(pd.date_range("2025", periods=3)), "real numbers"),
        ([1j, 2], "real numbers"),
        ([1, 2, np.inf], "position 2 is infinite"),
        (np.zeros((4, 2, 2)), "dimensions"),
        (np.array(3.0), "dimensions"),
        ([1, [2, 3]], "inhomogeneous|real numbers"),
        ("123", "not str"),
        (5, "not int"),
        ({1: 2}, "not dict"),
        (pd.DataFrame({"a": [1], "b": [2]}), "value="),
    ],
)
def test_wrong_data(data, words):
    with pytest.raises(ValueError, match=words):
        ec.fit(data)
    run = KNOWN.monitor([1])
    with pytest.raises(ValueError, match=words):
        run.monitor(data)
    assert list(run.monitor([2]).ewma) == by_hand([1, 2])


@pytest.mark.parametrize(
    "keywords",
    [
        *(dict(lam=2), dict(lam="0.2"), dict(arl=0.5), dict(risk=1), dict(tolerance=-1), dict(limit=-1)),
        *(dict(size=0), dict(size=2.5), dict(model="arima"), dict(lamda=0.1), dict(seed=-1), dict(order=2)),
        *(dict(watch="both", spread_lambda=2), dict(watch="both", spread_share=2), dict(spread_limit=3)),
        *(dict(limit=3, risk=0.2), dict(model="auto", location="median"), dict(sigma=-1)),
        *(dict(together=True), dict(exposure=3), dict(value="x"), dict(distribution="t:4"), dict(rebaseline=1)),
        *(dict(shewhart=-1), dict(shewhart=0), dict(gauge=[2, 1]), dict(repeats=0), dict(model="serial", order=500)),
        *(dict(screen_values=True, screen_rate=2), dict(location="screened", screen_lambda=2), dict(start=5)),
        *(dict(watch="spread", spread_limit=-1), dict(error_variance=-1), dict(criterion="best"), dict(learn="yes")),
    ],
    ids=str,
)
def test_an_error_names_its_keyword(keywords):
    with pytest.raises(ValueError, match=rf"\b{list(keywords)[-1]}\b"):
        ec.fit(VALUES, **keywords)


@pytest.mark.filterwarnings("ignore::ewmachart.DoubtWarning")
def test_wrong_shapes_and_files(tmp_path):
    chart = ec.fit(VALUES.reshape(-1, 2), multivariate=True)
    for call in [
        lambda: chart.monitor(np.zeros((5, 3))),
        lambda: chart.monitor().update([1, 2, 3]),
        lambda: ec.fit([]),
        lambda: ec.fit(np.zeros((9, 0)), multivariate=True),
        lambda: ec.fit([1, 2.5, 3], count=True),
        lambda: ec.fit([1, 2, 3], count=True, trials=[5, 5]),
        lambda: ec.fit([1, 2, 3], count=True, trials=5).monitor([1, 2]),
        lambda: ec.arl(chart, lam=0.1),
        lambda: ec.design(variables=0),
        lambda: ec.design(distribution="poisson:4", mean=3),
        lambda: ec.design(distribution="poisson:4").monitor([1.5]),
        lambda: ec.fit(pd.DataFrame({"x": VALUES, "line": ["a", None] * 100}), by="line"),
        lambda: ec.plan(),
        lambda: ec.load(__file__),
    ]:
        with pytest.raises(ValueError):
            call()
    with pytest.raises(OSError):
        chart.save(tmp_path / "absent/chart.json")


def test_doubts_are_warnings_with_advice():
    with pytest.warns(ec.DoubtWarning, match="model='(auto|serial)'") as caught:
        ec.fit(np.convolve(VALUES, np.ones(4), "valid"), model="within")
    assert caught[0].filename == __file__
    with pytest.warns(ec.DoubtWarning, match="flat: no chart"):
        charts = ec.fit({"flat": np.ones(50), "fine": VALUES}, each=True, model="within")
    assert list(charts) == ["fine"] and list(charts.faults) == ["flat"]
    with pytest.warns(ec.DoubtWarning, match="other was not charted"):
        assert len(charts.monitor({"other": [1], "fine": [1]})["fine"]) == 1


def test_the_default_answers_its_own_doubts():
    chart = ec.fit(np.convolve(VALUES, np.ones(4), "valid"))
    assert not chart.to_dict()["guarantee_in_doubt"] and chart.monitor([1e6]).signals.tolist() == [0]
    with pytest.raises(ValueError, match="shewhart cannot be combined with model"):
        ec.fit(VALUES, model="auto", shewhart="auto")


def test_a_set_takes_each_column_by_its_name():
    charts = ec.fit({"a": VALUES, "b": VALUES + 9}, each=True, model="within")
    with pytest.warns(ec.DoubtWarning, match="a was not charted"):
        runs = charts.monitor(pd.DataFrame({"b": [9.0]}))
    assert (len(runs["a"]), list(runs["b"]["value"])) == (0, [9])


def test_a_set_that_has_not_run_says_what_to_plot(tmp_path):
    with pytest.raises(ValueError, match="no points to draw: plot what its monitor gives"):
        ec.fit({"a": VALUES, "b": VALUES + 9}, each=True).plot(tmp_path / "set.html")


def test_an_array_is_not_copied():
    values = np.zeros(200_000)
    tracemalloc.start()
    run = KNOWN.monitor(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert run.ewma.base.nbytes <= peak < run.ewma.base.nbytes + values.nbytes / 10


@pytest.mark.parametrize(
    "call",
    [
        lambda: ec.fit(VALUES, size=5, location="screened", replications=20_000_000),
        lambda: ec.design(size=10_000).monitor(np.broadcast_to(0.0, (2_000_000, 10_000))),
    ],
)
def test_a_long_call_lets_threads_run_and_stops_on_ctrl_c(call):
    """If either failed, the call would return before the signal took effect."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it as ignored
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        call()
    assert "_core." in str(caught.traceback[-1].statement)


def test_pandas_is_optional():
    code = "import sys, ewmachart; print(ewmachart.design().monitor([1, 9]).signals, 'pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[1] False\n"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/cycles.md"])
def test_the_manual(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)), names)
    assert len(names["run"].signals) > 0


def test_the_type_hints_have_every_setting():
    settings = {keyword for keyword, *_ in ec._core.keywords()}
    assert set(ec._keywords.Keywords.__annotations__) == settings - {"together", "separately"}
    assert all(f"{keyword}=" in ec.fit.__doc__ for keyword in settings)


def test_known_parameters_need_no_baseline_of_their_own():
    assert ec.fit(VALUES, mean=0, sigma=1).limit == pytest.approx(ec.design().limit)
