"""Serial and ranked charts, and the advice that leads to them. All data are simulated."""

import csv
import random
import statistics

from program import DIRTY, ProgramTest, wide_text

KINDS = ["--model serial", "--distribution any", "--model serial --distribution any"]


def series(count, coefficient=0.0, noise=lambda source: source.gauss(0, 1), size=1, seed=1):
    source, level, values = random.Random(seed), 0.0, []
    for _ in range(count * size + 50):
        level = coefficient * level + noise(source)
        values.append(round(50 + level, 4))
    return [values[i : i + size] for i in range(50, len(values), size)]


def skewed(source):
    return source.lognormvariate(0, 1)


class Kinds(ProgramTest):
    def test_saved_charts_and_resumed_runs_give_the_one_step_points(self):
        for size, kind in [(size, kind) for size in [1, 3] for kind in KINDS] + [
            (3, "--model batch --distribution any --sides lower")
        ]:
            with self.subTest(size=size, kind=kind):
                rows = series(72, 0.5 * ("serial" in kind), size=size)
                rows[59] = rows[64] = ["NA"] * size
                rows[66][0] = "NA"
                one_step = self.json("monitor", self.file(wide_text(rows)), "--baseline 60 --output c.json", kind)
                (self.folder / "s.json").unlink(missing_ok=True)
                points = []
                for part in [rows[60:65], rows[65:67], rows[67:]]:
                    saved = self.json(
                        "monitor",
                        self.file(wide_text(part)),
                        "--value",
                        ",".join(f"x{j + 1}" for j in range(size)),
                        "--chart c.json --state s.json",
                    )
                    points += [{**p, "index": p["index"] + 60, "label": str(p["index"] + 60)} for p in saved["points"]]
                self.assertEqual(points, one_step["points"])
                for key in set(saved) - {
                    "input",
                    "notes",
                    "signals",
                    "signal_count",
                    "changes",
                    "points",
                    "missing",
                    "lines",
                    "status",
                    "warnings",
                    "resumed_at",
                }:
                    self.assertEqual(saved[key], one_step[key], key)

    def test_a_state_refuses_another_baseline_of_the_same_shape(self):
        for seed in [1, 2]:
            self.call("fit", self.file(wide_text(series(50, seed=seed))), f"--distribution any --output {seed}.json")
        self.call("monitor data.csv --chart 1.json --state s.json")
        self.refused("another chart", "monitor", self.file("x1\n0.5\n"), "--chart 2.json --state s.json")

    def test_points_are_forecast_errors_beside_the_readings(self):
        rows = series(120, 0.7)
        flags = ["monitor", self.file(wide_text(rows)), "--baseline 100 --model serial --order 1"]
        found = self.json(*flags)
        lags, values = [x for [x] in rows[:99]], [x for [x] in rows[1:100]]
        slope = sum((x - statistics.mean(lags)) * y for x, y in zip(lags, values)) / (98 * statistics.variance(lags))
        intercept = statistics.mean(values) - slope * statistics.mean(lags)
        self.close(found["coefficients"][0], slope)
        table = list(csv.DictReader(self.call(*flags, "--csv").stdout.splitlines()))
        for [before], [now], row in zip(rows[99:], rows[100:], table):
            self.close(float(row["value"]), now - intercept - slope * before, 1e-6)
            self.assertEqual(float(row["reading"]), now)
        self.assertEqual(len(table), 20)

    def test_ranks_report_in_the_users_units(self):
        values = [x for [x] in series(101, noise=skewed)]
        found = self.json("fit", self.file(wide_text([[x] for x in values])), "--distribution any")
        self.assertEqual(found["median"], statistics.median(values))
        self.close(found["delays"][-1]["process_shift"], 3 * statistics.stdev(values))

    def test_pictures_show_the_readings_above_the_chart(self):
        for kind in KINDS:
            self.call("monitor", self.file(wide_text(series(80))), "--baseline 60 --plot p.svg --report r.html", kind)
            picture = (self.folder / "p.svg").read_text()
            self.assertLess(picture.index(">expected<"), picture.index("running average"))
            self.assertEqual((self.folder / "r.html").read_text().count("<svg"), 3)

    def test_questions_without_data(self):
        self.close(
            self.json("arl --model serial --coefficients 0 --shift 1")["arl"], self.json("arl --shift 1")["arl"], 1e-8
        )
        self.assertGreater(self.json("arl --model serial --coefficients 0.9 --shift 1")["arl"], 100)
        limits = [
            self.json("design --model serial --coefficients 0.5 --subgroups", count)["limit"]
            for count in [100, 1000, 10**8]
        ]
        self.assertEqual(limits, sorted(limits, reverse=True))
        self.close(limits[-1], 2.859, 1e-3)
        fitted = self.json(
            "fit", self.file(wide_text(series(25, size=5, noise=lambda s: 100 * skewed(s)))), "--distribution any"
        )
        self.assertEqual(self.json("design --distribution any --subgroups 25 --size 5")["limit"], fitted["limit"])
        self.assertGreater(self.json("arl --distribution any --subgroups 100")["arl"], 370)
        given = self.json("monitor", self.file("x\n12\n12\n"), "--model serial --coefficients 0.6 --mean 10 --sigma 1")
        for point, error in zip(given["points"], [1.6, 0.8]):
            self.close(point["value"], error)

    def test_what_does_not_apply_is_refused(self):
        data = self.file(wide_text(series(50)))
        for cause, words in [
            ("--order needs --model serial", ["fit", data, "--order 2"]),
            ("--location cannot be combined", ["fit", data, "--model serial --location median"]),
            ("--scale cannot be combined", ["fit", data, "--distribution any --scale sd"]),
            ("must not be average", ["fit", data, "--distribution any --criterion average"]),
            ("needs a baseline of data", ["fit", data, "--distribution any --mean 0 --sigma 1"]),
            ("needs --coefficients", ["design --model serial --subgroups 50"]),
            ("add --subgroups", ["design --distribution any"]),
            ("not available in carl", ["carl --model serial --coefficients 0.5 --subgroups 50"]),
            ("too short", ["fit", data, "--model serial --baseline 10"]),
        ]:
            with self.subTest(cause):
                self.refused(cause, *words)


class Advice(ProgramTest):
    def test_following_it_ends_the_doubt(self):
        batches = [[x + b for x in row] for row, [b] in zip(series(40, size=4), series(40, seed=2))]
        for rows, advice in [
            (series(150, 0.7), "--model serial"),
            (series(60, 0.9, size=5), "--model serial"),
            (series(100, noise=skewed), "--distribution any"),
            (series(25, noise=skewed, size=5), "--distribution any"),
            (series(200, 0.6, skewed), "--model serial --distribution any"),
            ([[5.0]] * 14 + [[5.1]] + [[5.0]] * 15, "--distribution any"),
            (batches, "--model batch"),
            ([[x + 3 * (i > 70)] for i, [x] in enumerate(series(100))], "--location changepoint"),
            (None, "--baseline 50"),
        ]:
            with self.subTest(advice):
                data = [self.file(wide_text(rows))] if rows else [DIRTY, advice]
                data.append("--model within")
                first = self.json("fit", *data, "--replications 5000 --output c.json")
                self.assertEqual(
                    (first["guarantee_in_doubt"], " ".join(first["advice"])),
                    (True, advice if rows else "--location screened"),
                )
                summary = self.text("monitor", data[0], "--chart c.json")
                self.assertRegex(summary, "Guarantee In doubt: .* Try " + " ".join(first["advice"]))
                self.assertNotIn("% confidence", summary)
                second = self.json("fit", *data, "--replications 5000", *first["advice"])
                self.assertEqual((second["guarantee_in_doubt"], second["advice"]), (False, []))

    def test_it_can_be_appended_to_another_model(self):
        data = self.file(wide_text(series(80, 0.9, size=3)))
        advice = self.json("fit", data, "--model batch")["advice"]
        self.assertEqual(self.json("fit", data, "--model batch", *advice)["model"], "serial")

    def test_none_is_given_where_none_would_work(self):
        found = self.json(
            "fit", self.file(wide_text([[x + 0.5 * i] for i, [x] in enumerate(series(100))])), "--scale sd"
        )
        self.assertEqual((found["guarantee_in_doubt"], found["advice"]), (True, []))
        self.assertIn("trend", found["warnings"][0])

    def test_individuals_always_show_their_correlation(self):
        short = self.text("fit", self.file(wide_text(series(60))), "--scale sd")
        self.assertRegex(short, "lag-1 correlation is .* too short to rule out")
        long = self.text("fit", self.file(wide_text(series(5000))), "--scale sd")
        self.assertIn("lag-1 correlation is", long)
        self.assertNotIn("too short", long)
