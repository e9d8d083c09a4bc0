"""The package and the program give the same numbers, and read each other's files."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ewmachart as ec

pytestmark = pytest.mark.filterwarnings("ignore::ewmachart.DoubtWarning")

# The rows in a subgroup, the keywords, and the flags if they are not spelled alike.
KINDS = [
    (1, dict(value="a")),
    (1, dict(value="a", model="within")),
    (5, dict(value="a", size=5, learn=True)),
    (5, dict(value="a", group="lot", lam=0.1, arl=500, risk=0.2, tolerance=0.1)),
    (5, dict(value="a", size=5, watch="both", spread_lambda=0.1, shewhart="auto")),
    (5, dict(value="a", size=5, model="batch", criterion="average", sides="upper")),
    (5, dict(value="b", size=5, location="screened", scale="biweight", replications=4000, seed=2)),
    (1, dict(value=["a", "b", "c"], mean=10)),
    (1, dict(value="a", limit=3, limits="varying")),
    (1, dict(value="a", model="serial", order=2)),
    (1, dict(value="a", distribution="any")),
    (1, dict(value="a", model="serial", distribution="any")),
    (1, dict(value="a", model="auto", watch="both")),
    (5, dict(value="b", size=5, gauge=[9, 10, 11])),
    (4, dict(value="b", size=4, repeats=2, error_variance=0.2)),
    (1, dict(count="k")),
    (1, dict(count="k", trials="n")),
    (1, dict(count="k", exposure="n", model="batch")),
    (1, dict(value=["a", "b", "c"], multivariate=True)),
    (5, dict(value=["a", "b"], multivariate=True, size=5)),
    (1, dict(value=["a", "b", "c"], multivariate=True, model="serial")),
    (1, dict(value="a", model="within", learn=True, rebaseline=30)),
]
SETS = [
    (400, dict(value=["a", "b", "c"], each=True)),
    (400, dict(value=["a", "b", "c"], each=True, together=True, model="auto")),
    (400, dict(value=["a", "b"], each=True, separately=True, model="within")),
    (200, dict(value="b", by="line")),
]


def flags(keywords):
    words = []
    for name, value in keywords.items():
        words.append("--" + {"lam": "lambda", "arl": "arl0"}.get(name, name).replace("_", "-"))
        words += [] if value is True else [",".join(map(str, np.atleast_1d(value)))]
    return " ".join(words)


def assert_same(run, printed):
    points = pd.DataFrame(printed["points"])
    assert run.chart.limit == pytest.approx(printed["limit"], rel=1e-12)
    assert len(points) == len(run) > 0
    for name, ours in run.to_frame().items():
        theirs = pd.to_numeric(points[name]).to_numpy(float)
        np.testing.assert_allclose(np.nan_to_num(ours, posinf=0, neginf=0), np.nan_to_num(theirs, posinf=0, neginf=0))
    assert list(run.signals) == list(np.flatnonzero(points["signal"]))


@pytest.mark.parametrize("rows, keywords", KINDS, ids=lambda one: flags(one) if isinstance(one, dict) else "")
def test_every_kind(program, plant, rows, keywords):
    plant.to_csv("all.csv", index=False)
    plant[400:].to_csv("new.csv", index=False)
    printed = program(f"monitor all.csv --baseline {400 // rows} {flags(keywords)}")
    chart = ec.fit(plant[:400], **keywords)
    run = chart.monitor(plant[400:])
    assert_same(run, printed)
    assert len(run.signals) > 0 and run.status == printed["status"]
    assert run.to_dict()["delays"] == [pytest.approx(row, rel=1e-9) for row in printed["delays"]]
    assert "<svg" in run._repr_svg_() and "<svg" in chart._repr_svg_()

    chart.save("ours.json")
    assert_same(run, program("monitor new.csv --chart ours.json"))
    program(f"fit all.csv --baseline {400 // rows} {flags(keywords)} --output theirs.json")
    for again in [ec.load("theirs.json"), pickle.loads(pickle.dumps(chart))]:
        pd.testing.assert_frame_equal(again.monitor(plant[400:]).to_frame(), run.to_frame())


@pytest.mark.parametrize("length, keywords", SETS)
def test_sets(program, plant, length, keywords):
    plant.to_csv("all.csv", index=False)
    plant[400:].to_csv("new.csv", index=False)
    charts = ec.fit(plant[:400], **keywords)
    runs = charts.monitor(plant[400:])
    printed = program(f"monitor all.csv --baseline {length} {flags(keywords)} --output theirs.json")["charts"]
    ec.save(charts, "ours.json")
    assert list(runs) == [one["name"] for one in printed]
    for whole, new in zip(printed, program("monitor new.csv --chart ours.json")["charts"]):
        assert_same(runs[whole["name"]], whole)
        assert_same(runs[whole["name"]], new)
    pd.testing.assert_frame_equal(ec.load("theirs.json").monitor(plant[400:]).to_frame(), runs.to_frame())
    assert all(name in str(runs) and name in str(charts) for name in runs)


@pytest.mark.parametrize(
    "keywords", [dict(value="a", model="serial", rebaseline=20), dict(value=["a", "b"], each=True)]
)
def test_a_run_passes_to_and_fro(program, plant, keywords):
    for name, part in [("first", plant[:300]), ("third", plant[400:450])]:
        part.to_csv(f"{name}.csv", index=False)
    program(f"monitor first.csv --baseline 200 {flags(keywords)} --state state.json")
    ec.load("state.json").monitor(plant[300:400]).save("state.json")
    program("monitor third.csv --state state.json")
    last = ec.load("state.json").monitor(plant[450:]).to_frame()
    whole = ec.fit(plant[:200], **keywords).monitor(plant[200:]).to_frame()
    pd.testing.assert_frame_equal(last, whole[whole.index.get_level_values(-1) >= 450], rtol=1e-12, atol=0)


def test_breaks_in_time(program, plant):
    hours = np.arange(500) + 50 * (np.arange(500) // 100)
    frame = plant[["b"]].set_index(pd.Timestamp("2025-01-01") + pd.to_timedelta(hours, "h")).rename_axis("time")
    frame["b"] = frame["b"].ewm(alpha=0.3).mean().round(4)
    frame.to_csv("all.csv")
    printed = program("monitor all.csv --value b --baseline 300 --model serial")
    run = ec.fit(frame["b"][:300], model="serial").monitor(frame["b"][300:400]).monitor(frame["b"][400:])
    assert_same(run, printed)
    assert run.to_frame().index.equals(frame.index[300:]) and "2025-01-2" in str(run)
    assert ec.fit(frame["b"][:300].to_numpy(), model="serial").limit != run.chart.limit


@pytest.mark.parametrize(
    "keywords",
    [
        dict(lam=0.1, arl=500),
        dict(subgroups=25, size=5, watch="both"),
        dict(distribution="gamma:4", sides="upper"),
        dict(model="serial", coefficients=[0.5]),
        dict(variables=4, subgroups=200),
        dict(mean=5, sigma=2, slope=2, error_variance=1, repeats=3),
    ],
)
def test_designs_without_data(program, keywords):
    assert ec.design(**keywords).limit == program(f"design {flags(keywords)}")["limit"]
    delay = program(f"arl --shift 1 {flags(keywords)}")["arl"]
    assert ec.arl(shift=1, **keywords) == ec.arl(ec.design(**keywords), shift=1) == delay


def test_questions(program):
    assert ec.arl(lam=0.1, limit=2.814, shift=1) == pytest.approx(10.3, abs=0.05)  # Lucas and Saccucci (1990)
    assert ec.arl(limit=3, sd_ratio=2, steady_state=True) == program("arl --limit 3 --sd-ratio 2 --steady-state")["arl"]
    printed = program("carl --limit 2.859 --subgroups 25 --size 5 --quantile 0.2 --arl0 300")
    found = ec.carl(limit=2.859, subgroups=25, size=5, quantile=0.2, arl0=300)
    assert found == (printed["quantile"], printed["exceedance"])
    assert ec.carl(ec.design(subgroups=25, size=5)) == pytest.approx((370, 0.9), rel=1e-5)
    assert ec.plan(size=5, tolerance=0.2) == program("plan --size 5 --tolerance 0.2")["subgroups"]


@pytest.mark.parametrize(
    "name, flags, length, keywords",
    [
        ("weekly_cycle", "--value orders", 112, {}),
        ("load", "--value bearing --given load", 400, {"value": "bearing", "given": ["load"]}),
        ("wear", "--value od_mm --given age,tool", 150, {"value": "od_mm", "given": ["age", "tool"]}),
        ("event_dates", "--intervals", 35, {"intervals": True}),
    ],
)
def test_cycles_and_covariates_agree_with_the_program(program, name, flags, length, keywords):
    path = Path(__file__).parents[1] / f"cli/inputs/cycles/{name}.csv"
    frame = pd.read_csv(path)
    if "date" in frame:
        frame["date"] = pd.to_datetime(frame["date"])
    expected = [point["ewma"] for point in program(f"monitor {path} {flags} --baseline {length}")["points"]]
    assert ec.fit(frame[:length], **keywords).monitor(frame[length:]).ewma == pytest.approx(expected)
