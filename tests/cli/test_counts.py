"""Counts, rates, proportions, gauges with the guarantee, and means with no s. All data are simulated."""

import csv
import random

from program import SHAFTS, ProgramTest


def periods(count, rate, wobble=0.0, seed=1):
    source = random.Random(seed)
    rows = []
    for _ in range(count):
        trials, own = source.randint(40, 400), rate * (1 + wobble * source.uniform(-1, 1))
        rows.append((sum(source.random() < own for _ in range(trials)), trials))
    return rows


def table(rows):
    return "bad,made\n" + "".join(f"{x},{n}\n" for x, n in rows)


class Counts(ProgramTest):
    def test_a_tripled_proportion_is_caught_and_placed(self):
        rows = periods(40, 0.05) + periods(6, 0.15, seed=3)
        flags = ["monitor", self.file(table(rows)), "--count bad --trials made --baseline 30"]
        found = self.json(*flags, "--report r.html")
        self.close(found["rate"], sum(x for x, _ in rows[:30]) / sum(n for _, n in rows[:30]))
        self.assertEqual((found["guarantee_in_doubt"], found["changes"][0]["start"]), (False, 41))
        self.assertGreater(len({p["upper"] for p in found["points"]}), 10)
        self.assertEqual([round(row["rate_ratio"], 9) for row in found["delays"]], [0.5, 0.75, 1.25, 1.5, 2])
        self.assertRegex(self.text(*flags), "denominators go on varying as the baseline's did.* half as much again")
        row = next(csv.DictReader(self.call(*flags, "--csv").stdout.splitlines()))
        self.assertEqual((int(row["count"]), int(row["denominator"])), rows[30])

    def test_saved_and_resumed_runs_give_the_same_points(self):
        rows = periods(40, 0.05)
        rows[32], rows[35] = (0, 0), ("NA", 100)
        for kind in [
            "--count bad --trials made",
            "--count bad --exposure made --sides upper",
            "--count bad --model batch",
        ]:
            with self.subTest(kind):
                (self.folder / "s.json").unlink(missing_ok=True)
                whole = self.json("monitor", self.file(table(rows)), "--baseline 30", kind)["points"]
                points = self.json("monitor", self.file(table(rows[:33])), "--baseline 30 --state s.json", kind)[
                    "points"
                ]
                self.assertEqual(
                    points + self.json("monitor", self.file(table(rows[33:])), "--state s.json")["points"], whole
                )
                self.assertEqual(whole[5]["size"], 0)

    def test_variation_between_periods_is_answered_by_the_batch_model(self):
        flags = ["fit", self.file(table(periods(40, 0.2, 0.5))), "--count bad --trials made"]
        self.assertEqual(self.json(*flags, "--model within")["advice"], ["--model", "batch"])
        found = self.json(*flags)
        self.assertEqual(found["limit"], self.json(*flags, "--model batch")["limit"])
        self.assertFalse(found["guarantee_in_doubt"])
        self.assertGreater(found["dispersion"], 1.5)

    def test_a_rate_may_be_given(self):
        found = self.json("monitor", self.file("x\n4\n14\n"), "--count x --rate 4 --limit 3")
        self.close(found["nominal_arl"], 501.58562, 1e-3)
        self.assertEqual([(p["lower"], p["upper"], p["ewma"]) for p in found["points"]], [(2, 6, 4), (2, 6, 6)])

    def test_faulty_counts_are_refused_with_their_line(self):
        for cause, row, flag in [
            ("neither negative nor fractional", "-1,10", "--trials"),
            ("neither negative nor fractional", "1.5,10", "--exposure"),
            ("more than the 10 trials", "11,10", "--trials"),
            ("have no exposure", "2,0", "--exposure"),
            ("have no exposure", "2,NA", "--exposure"),
            ("must not be negative", "0,-3", "--exposure"),
        ]:
            data = self.file(f"bad,made\n1,10\n2,12\n{row}\n")
            self.refused(cause, "fit", data, "--count bad", flag, "made")
            self.refused("line 4", "fit", data, "--count bad", flag, "made")
        self.refused("--exposure needs --count", "fit data.csv --exposure bad")


class Gauges(ProgramTest):
    def test_the_papers_chart_says_what_it_risks_and_the_default_is_guaranteed(self):
        flags = ["fit", SHAFTS, "--baseline 25 --gauge 19.99,20.005,20.02"]
        text = self.text(*flags, "--model within")
        self.assertRegex(text, "chance that this chart reaches 370 is [12]\\d%.* --criterion guaranteed")
        found = self.json(*flags, "--output c.json")
        self.assertEqual(found["textbook_limit"], self.json(*flags, "--model within")["limit"])
        self.assertLess(found["textbook_exceedance"], 0.3)
        self.call("monitor", SHAFTS, "--chart c.json --report r.html")
        self.assertIn("over possible baselines", (self.folder / "r.html").read_text())

    def test_questions_without_data(self):
        limit = self.json("design --gauge=-1,0,1 --subgroups 30 --size 4 --criterion guaranteed")["limit"]
        self.close(self.json("carl --gauge=-1,0,1 --subgroups 30 --size 4 --limit", limit)["exceedance"], 0.9, 0.01)


class Means(ProgramTest):
    def test_means_with_sizes_and_no_s(self):
        source = random.Random(1)
        rows = [(source.gauss(60, 20 / n**0.5), n) for n in [source.randint(20, 200) for _ in range(400)]]
        found = self.json("monitor", self.file(table(rows)), "--summary bad,made --baseline 390")
        self.close(found["mean"], sum(x * n for x, n in rows[:390]) / sum(n for _, n in rows[:390]))
        self.close(found["sigma"], 20, 0.15)
        self.assertEqual(([p["size"] for p in found["points"]], found["warnings"]), ([n for _, n in rows[390:]], []))
