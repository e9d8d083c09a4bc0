"""Runs and sets as Python objects."""

import copy
import fcntl
import pickle
import threading
import typing

import numpy as np
import pandas as pd
import pytest

import ewmachart as ec

pytestmark = pytest.mark.filterwarnings("ignore::ewmachart.DoubtWarning")


@pytest.fixture
def series():
    values = np.random.default_rng(1).normal(100, 2, 400) + np.repeat([0, 12], [350, 50])
    return pd.Series(values, pd.date_range("2025-01-01", periods=400, freq="min"), name="load")


def test_a_chart_has_its_figures_in_the_units_of_the_data(series):
    chart = ec.fit(series[:300], spec=(90, 110))
    assert (chart.mean, chart.sigma) == pytest.approx((series[:300].mean(), series[:300].std()), rel=0.02)
    assert 96 < chart.lower < 99 and 101 < chart.upper < 104
    assert chart.capability["ppk"] == pytest.approx((10 - abs(series[:300].mean() - 100)) / 3 / series[:300].std())
    run = chart.monitor(series[300:])
    assert run.incidents[["what", "start", "start_time"]].values.tolist() == [["level", 51, "2025-01-01 05:50:00"]]
    assert [point.signal for point in run] == run["signal"].tolist()
    assert typing.get_type_hints(ec.fit)["spec"]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda run: pickle.loads(pickle.dumps(run))])
def test_a_copy_is_the_same_run(series, duplicate):
    run = ec.fit(series[:300]).monitor(series[300:380])
    twin = duplicate(run)
    assert (twin.to_dict(), twin.status) == (run.to_dict(), "signal")
    assert twin.monitor(series[380:]).to_frame().equals(run.monitor(series[380:]).to_frame())


@pytest.mark.parametrize("timed", [False, True])
def test_updates_between_series_leave_no_gap(series, timed):
    chart = ec.fit(series[:300], model="serial")
    run = chart.monitor(series[300:310])
    for time, value in series[310:330].items():
        run.update(value, time=time if timed else None)
    run.monitor(series[330:])
    whole = chart.monitor(series[300:])
    assert run.ewma.tolist() == whole.ewma.tolist() and len(run.incidents) == len(whole.incidents)


def test_threads_lose_no_update(series):
    run = ec.fit(series[:300]).monitor()
    threads = [threading.Thread(target=lambda: [run.monitor(series.values[:300]) for _ in range(20)]) for _ in range(4)]
    [one.start() for one in threads]
    [one.join() for one in threads]
    assert len(run) == 24_000 == run._core.count()


def test_saving_respects_the_lock_of_the_program(series, tmp_path):
    with open(tmp_path / ".s.json.ewmachart-lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(OSError, match="in use"):
            ec.fit(series[:300]).monitor().save(tmp_path / "s.json")


def test_matplotlib(series, tmp_path):
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    run = ec.fit(series[:300]).monitor(series[300:])
    assert run.plot(ax=axes).get_title() == "load"
    assert axes.lines[0].get_ydata().tolist() == series[300:].tolist()
    run.plot(tmp_path / "x.png")
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")


def test_groups_and_index_levels(plant):
    expected = {name: chart.limits for name, chart in ec.fit(plant[:400], value="b", by="line").items()}
    for charts in [
        ec.fit(plant[:400].set_index("line"), value="b", by="line"),
        ec.fit(plant[:400].groupby("line"), value="b"),
        ec.fit(plant[:400].groupby("line")["b"]),
    ]:
        for name, limits in expected.items():
            assert charts[name].limits == pytest.approx(limits, abs=0.1)
    runs = charts.monitor(plant[400:].groupby("line")["b"])
    assert runs.update("north", 1000).signal and runs.update({"south": 1000})["south"].signal
    assert runs.status == "signal" and set(runs.incidents["chart"]) == {"north", "south"}
    assert len(pickle.loads(pickle.dumps(runs))["north"]) == 51


def test_data_that_could_be_misread(series):
    counts, days = pd.Series([3, 9, 4, 8] * 10), pd.Series([100, 300, 100, 300] * 10)
    aligned = ec.fit(counts, count=True, exposure=days).to_dict()
    assert ec.fit(counts, count=True, exposure=days[::-1]).to_dict() == aligned
    with pytest.raises(ValueError, match="each label"):
        ec.fit(counts, count=True, exposure=days[1:])
    with pytest.raises(ValueError, match="newest to oldest"):
        ec.fit(series[::-1].reset_index())
    assert ec.fit(series.values[:300, None], size=3).to_dict()["size"] == 3


def test_a_live_set_collects_alerts_and_is_saved(series, tmp_path):
    metrics, alerts = ec.LiveSet(300), []
    for place, (time, value) in enumerate(series.items()):
        alerts += metrics.update("load", value, time)
        if place in (100, 355):
            metrics.save(tmp_path / "s.json")
            metrics = ec.load(tmp_path / "s.json")
    assert [(one["event"], one["chart"], one["start"]) for one in alerts] == [("opened", "load", 351)]
    assert (metrics.status, len(metrics["load"].incidents)) == ("signal", 1)
