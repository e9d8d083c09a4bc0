"""The chart of the spread, and where changes began. All data are simulated."""

import csv
import statistics

from program import ProgramTest, normal_rows, wide_text

KINDS = ["", "--model batch", "--model serial", "--distribution any", "--model serial --distribution any"]


class Spread(ProgramTest):
    def test_a_planned_baseline_is_the_shortest_that_is_enough(self):
        flags = "--watch both --size 5 --limit 3.3 --spread-limit 5"
        count = self.json("plan", flags)["subgroups"]
        shares = [self.json("carl", flags, "--subgroups", m)["exceedance"] for m in [count - 1, count]]
        self.assertTrue(shares[0] < 0.9 <= shares[1], shares)

    def test_the_output_says_which_chart_signalled(self):
        rows = (
            normal_rows(40, 5, 20, 2)
            + normal_rows(6, 5, 20, 5, seed=2)
            + normal_rows(20, 5, 20, 2, seed=3)
            + normal_rows(4, 5, 25, 2, seed=4)
        )
        flags = ["monitor", self.file(wide_text(rows)), "--baseline 30 --model within --watch both"]
        found = self.json(*flags, "--plot p.svg")
        self.assertEqual(found["signals"], sorted({*found["mean_signals"], *found["spread_signals"]}))
        self.assertEqual(
            [(c["chart"], c["start"]) for c in found["changes"][:1] + found["changes"][-1:]],
            [("spread", 41), ("mean", 67)],
        )
        change = found["changes"][-1]
        self.close(change["level"], statistics.mean(x for row in rows[66 : change["signal"]] for x in row))
        table = list(csv.DictReader(self.call(*flags, "--csv").stdout.splitlines()))
        self.assertEqual([int(row["index"]) for row in table if row["spread_signal"] == "1"], found["spread_signals"])
        self.close(float(table[0]["spread_value"]), statistics.stdev(rows[30]))
        self.assertRegex(
            self.text(*flags),
            "From the mean: .*70.* From the spread: 4.* spread up 41 "
            ".* from either chart.* sigma, times as large",
        )
        self.assertRegex((self.folder / "p.svg").read_text(), "(?s)incident.*Standard deviation of")

    def test_saved_and_resumed_runs_give_the_same_points_and_changes(self):
        rows = normal_rows(85, 2) + normal_rows(12, 2, 6, 3, seed=2)
        for kind in KINDS:
            with self.subTest(kind):
                (self.folder / "s.json").unlink(missing_ok=True)
                flags = ["--baseline 80 --watch both", kind]
                whole = self.json("monitor", self.file(wide_text(rows)), *flags)
                parts = [self.json("monitor", self.file(wide_text(rows[:86])), *flags, "--state s.json")]
                parts += [self.json("monitor", self.file(wide_text([row])), "--state s.json") for row in rows[86:]]
                self.assertTrue(whole["changes"])
                for key in ["points", "changes", "spread_signals"]:
                    self.assertEqual([item for part in parts for item in part[key]], whole[key])

    def test_summaries_give_the_points_of_their_values(self):
        rows = normal_rows(30, 4)
        summaries = "m,s,n\n" + "".join(f"{statistics.mean(row)},{statistics.stdev(row)},4\n" for row in rows)
        found = self.json("monitor", self.file(summaries), "--summary m,s,n --watch spread")
        self.assertIsNone(found["limit"])
        for point, other in zip(
            found["points"], self.json("monitor", self.file(wide_text(rows)), "--watch spread")["points"]
        ):
            self.close(point["spread_ewma"], other["spread_ewma"], 1e-7)

    def test_questions_without_data(self):
        self.close(
            self.json("arl --watch both --limit 3 --spread-limit 3.48 --size 5 --shift 1")["arl"], 10.69147, 5e-5
        )
        designed = self.json("design --watch spread --size 5 --subgroups 25 --report r.html")
        self.close(designed["spread_limit"], 4.9141283, 1e-6)
        self.close(designed["spread_textbook_limit"], 3.4768264, 1e-6)
        self.close(
            self.json("carl --watch spread --size 5 --subgroups 25 --spread-limit 4.9141283")["quantile"], 370, 1e-5
        )
        for kind in ["--distribution any --subgroups 40 --size 3", "--model serial --coefficients 0.5 --subgroups 100"]:
            self.assertGreater(self.json("arl --watch spread", kind)["arl"], 370)

    def test_what_does_not_apply_is_refused(self):
        for cause, words in [
            ("--spread-limit needs --watch", "design --spread-limit 3"),
            ("--limit needs the chart of the mean", "design --watch spread --limit 3"),
            ("--gauge is for a chart of the mean alone", "design --watch both --gauge 0,1"),
            ("below zero", "arl --watch spread --spread-sides lower --spread-limit 3 --size 2"),
            ("too many false alarms by itself", "design --watch both --limit 2"),
        ]:
            with self.subTest(cause):
                self.refused(cause, words)
