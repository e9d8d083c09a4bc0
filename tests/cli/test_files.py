"""fit and monitor on files of each model, and the faults that other control-chart software has had."""

import csv
import math
import statistics

from program import DIRTY, SHAFTS, ProgramTest, long_text, normal_rows, wide_text


class Files(ProgramTest):
    def test_the_main_job(self):
        lines = self.call("monitor", SHAFTS, "--baseline 25 --model within --details").stdout.splitlines()
        self.assertLessEqual(len(lines), 24)
        summary = " ".join(" ".join(lines).split())
        for words in ["L = 3.68176", "90% confidence", "only a 21% chance", "pooled s", "standard error"]:
            self.assertIn(words, summary)
        found = self.json("monitor", SHAFTS, "--value diameter --group sample --baseline 25")
        self.assertEqual([p["index"] for p in found["points"]], list(range(26, 51)))
        further = {"reading", "expected", "low", "high", "level_signal", "mean_signal"} | {
            f"{part}_{key}" for part in ["spread", "range"] for key in ["value", "ewma", "lower", "upper", "signal"]
        }
        self.assertEqual(
            {"index", "label", "size", "value", "ewma", "lower", "upper", "signal"} | further,
            set(found["points"][0]),
        )
        self.assertTrue(found["signals"] and min(found["signals"]) > 40)
        self.call("monitor", SHAFTS, "--baseline 25 --fail-on-signal", status=1)
        self.assertIn("retrospectively", self.text("monitor", SHAFTS))

    def test_the_bundled_examples_show_their_changes(self):
        counts = self.json(
            "monitor", SHAFTS.with_name("infections.csv"), "--count infections --exposure days --baseline 36"
        )
        self.assertTrue(counts["signals"] and min(counts["signals"]) > 40)
        charts = self.json("monitor", SHAFTS.with_name("parts.csv"), "--by feature --value value --baseline 40")[
            "charts"
        ]
        self.assertEqual([(c["name"], min(c["signals"]) > 50) for c in charts if c["signals"]], [("bore", True)])

    def test_every_layout_gives_one_result(self):
        rows = normal_rows(12, 4)
        summaries = "m,s,n\n" + "".join(f"{statistics.mean(r)},{statistics.stdev(r)},4\n" for r in rows)
        expected = math.sqrt(statistics.mean(statistics.variance(r) for r in rows))
        for text, flags in [
            (wide_text(rows), ""),
            (long_text(rows), ""),
            (long_text(rows).replace(",", ";").replace(".", ","), "--value X --group G"),
            ("".join(f"{x}\n" for r in rows for x in r), "--size 4"),
            (summaries, "--summary m,s,n"),
        ]:
            found = self.json("monitor", self.file(text), flags, "--model within")
            self.close(found["sigma"], expected)
            self.close(found["points"][-1]["value"], statistics.mean(rows[-1]))

    def test_new_rows_do_not_leak_into_the_limits(self):
        rows = normal_rows(20, 3)
        alone = self.json("fit", self.file(wide_text(rows)))
        both = self.json("monitor", self.file(wide_text(rows + [[50, 60, 70]])), "--baseline 20")
        for key in ["mean", "sigma", "limit", "subgroups"]:
            self.assertEqual(both[key], alone[key])

    def test_missing_values_and_empty_subgroups(self):
        data = self.file("x1,x2\n1,3\nNA,*\n,4\n30,30\n")
        found = self.json("monitor", data, "--mean 2 --sigma 1 --limit 3 --lambda 0.5")
        points = found["points"]
        self.assertEqual(
            [(p["size"], p["value"], p["ewma"]) for p in points], [(2, 2, 2), (0, None, 2), (1, 4, 3), (2, 30, 16.5)]
        )
        self.close(points[2]["upper"], 2 + 3 * math.sqrt(0.25 / 6 + 0.25))
        self.assertEqual((found["signals"], found["missing"]), ([4], 3))
        self.assertIn("3 missing values left out", found["warnings"])

    def test_a_short_last_subgroup_and_a_long_baseline(self):
        values = [x for [x] in normal_rows(1001, 1)]
        data = self.file("\n".join(map(str, values)))
        self.assertEqual(self.json("monitor", data, "--size 5")["points"][-1]["size"], 1)
        self.close(self.json("fit", data, "--scale sd")["sigma"], statistics.stdev(values) / (1 - 1 / 4004), 1e-6)

    def test_unusable_baselines(self):
        self.refused("zero variance", "fit", self.file("x\n" + "5\n" * 20), "--model within")
        self.refused(
            "median residual is zero", "fit", self.file(wide_text([[1, 1, 1]] * 9 + [[1, 2, 1]])), "--scale biweight"
        )
        self.refused("one subgroup", "fit", self.file("x1,x2\n1.5,2.5\n"))
        self.refused("more than the 50 subgroups", "monitor", SHAFTS, "--baseline 51")
        self.refused('no column "width"', "fit", SHAFTS, "--value width")

    def test_labels_keep_file_order(self):
        labels = ["22:25", "23:10", "00:15", "01:05"]
        found = self.json("monitor", self.file(long_text(normal_rows(4, 2), labels)), "--value x --group g")
        self.assertEqual([p["label"] for p in found["points"]], labels)

    def test_a_dirty_baseline_warns_and_screening_cleans_it(self):
        self.assertIn("--location screened", self.json("fit", DIRTY, "--baseline 50 --model within")["warnings"][0])
        screened = self.json("fit", DIRTY, "--baseline 50 --location screened")
        self.assertLessEqual({9, 31, 32}, set(screened["excluded"]))
        self.assertEqual((screened["scale"], screened["warnings"]), ("biweight", []))
        self.assertEqual(self.json("fit", DIRTY, "--baseline 50")["excluded"], screened["excluded"])

    def test_batches_from_values_or_from_means(self):
        effects = normal_rows(30, 1, sigma=3, seed=2)
        rows = [[x + b for x in row] for row, [b] in zip(normal_rows(30, 4), effects)]
        raw = self.json("monitor", self.file(wide_text(rows)), "--model batch")
        means = self.json("monitor", self.file(wide_text([[statistics.mean(r)] for r in rows])), "--model batch")
        for key in ["mean", "sigma", "limit"]:
            self.close(raw[key], means[key])
        self.close(raw["points"][-1]["upper"], means["points"][-1]["upper"])
        self.close(raw["variance_components"]["within"], statistics.mean(statistics.variance(r) for r in rows))
        negative = self.json("fit", self.file(wide_text([[1, 5], [2, 4.1], [0, 6.2]])), "--model batch")
        self.assertIn("negative", " ".join(negative["warnings"]))

    def test_repeated_readings(self):
        known = "--mean 10 --sigma 1 --intercept 1 --slope 2 --error-variance 6 --repeats 3 --lambda 1 --limit 3"
        readings = self.json("monitor", self.file(wide_text([[20, 21, 22, 23, 24, 28]])), known)["points"][0]
        means = self.json("monitor", self.file(wide_text([[21, 25]])), known, "--averaged")["points"][0]
        self.assertEqual(readings, means)
        self.close(readings["upper"], 21 + 3 * math.sqrt((4 + 6 / 3) / 2))
        self.refused("--averaged", "monitor", self.file(wide_text([[21, 25], [21, 25]])), known)

    def test_a_gauge_from_values_groups_or_counts(self):
        rows = normal_rows(40, 6, 54.2, 1.3)
        groups = [[1 + sum(x > t for t in (53, 54, 55)) for x in row] for row in rows]
        counts = [[row.count(g) for g in (1, 2, 3, 4)] for row in groups]
        flags = "--gauge 53,54,55 --baseline 30 --model within --value"
        found = self.json("monitor", self.file(wide_text(rows)), flags, "1,2,3,4,5,6")
        self.close(found["sigma"], 1.3, 0.15)
        self.assertEqual(found["criterion"], "known")
        self.assertIn("no guarantee", self.text("fit", self.folder / "data.csv", flags, "1,2,3,4,5,6"))
        for table, more in [(groups, "1,2,3,4,5,6 --gauge-input groups"), (counts, "1,2,3,4 --gauge-input counts")]:
            self.assertEqual(self.json("monitor", self.file(wide_text(table)), flags, more)["points"], found["points"])

        by_counts = "--gauge 53,54,55 --gauge-input counts --value 1,2,3,4"
        for bad in ["-1", "1.5"]:
            self.refused("line 3, column 2", "fit", self.file(wide_text([[1, 2, 3, 4], [1, bad, 3, 4]])), by_counts)
        self.refused("cannot identify", "fit", self.file(wide_text([[0, 2, 3, 0]] * 3)), by_counts)

    def test_counts(self):
        found = self.json("monitor", self.file("defects\n3\n5\n12\n"), "--distribution poisson:4 --lambda 1")
        self.assertEqual(found["signals"], [3])
        self.close(found["mean"], 4)

    def test_csv_matches_json(self):
        flags = ["monitor", SHAFTS, "--baseline 25 --sides upper --restart"]
        rows = list(csv.DictReader(self.call(*flags, "--csv").stdout.splitlines()))
        points = self.json(*flags)["points"]
        self.assertEqual(
            [(float(r["ewma"]), r["signal"] == "1") for r in rows], [(p["ewma"], p["signal"]) for p in points]
        )
        self.assertEqual((rows[0]["lower"], points[0]["lower"]), ("", "-inf"))
