"""--model auto, and the verdict that opens a summary."""

import datetime
import math
import random
import re

from program import ROOT, SHAFTS, ProgramTest, normal_rows, wide_text

DATA = ROOT / "examples/data"


def skewed_serial(count, seed=1):
    source, level, rows = random.Random(seed), 0.0, []
    for _ in range(count):
        level = 0.6 * level + source.gauss(0, 1)
        rows.append([round(math.exp(0.6 * level), 5)])
    return rows


class Automatic(ProgramTest):
    def test_it_is_the_advice_for_skewed_serial_data_and_says_what_it_allowed_for(self):
        data = self.file(wide_text(skewed_serial(1500)))
        for flags in ["--model within", "--model serial --distribution any"]:
            doubted = self.json("fit", data, flags)
            self.assertTrue(doubted["guarantee_in_doubt"])
            self.assertEqual(doubted["advice"], ["--model", "auto"])
            followed = self.json("fit", data, flags, doubted["advice"])
            self.assertEqual((followed["model"], followed["guarantee_in_doubt"]), ("auto", False))
        text = self.text("fit", data, "--model auto")
        for words in ["It allows for autocorrelation", "by a transform", "slower than the baseline's 1500 values"]:
            self.assertIn(words, text)

    def test_a_short_baseline_gets_a_simpler_chart_and_the_summary_says_so(self):
        text = self.text("fit", self.file(wide_text(normal_rows(30, 1))), "--model auto")
        self.assertIn("The baseline has 30 values, and the chart that assumes least needs 50", text)
        self.assertIn("independent", text)
        self.assertIn("no ARL is promised", self.text("fit", self.file("x\n" + "4\n" * 80)))

    def test_a_saved_chart_and_a_state_give_the_points_of_the_whole(self):
        rows = skewed_serial(400)
        rows[120] = rows[350] = ["NA"]
        flags = "--baseline 300 --model auto --watch both"
        whole = self.json("monitor", self.file(wide_text(rows)), flags)["points"]
        self.call("monitor", self.file(wide_text(rows[:330]), "a.csv"), flags, "--state s.json --output c.json")
        self.assertEqual(self.json("monitor", self.file(wide_text(rows[330:])), "--state s.json")["points"], whole[30:])
        again = self.json("monitor", self.file(wide_text(rows[300:])), "--chart c.json")["points"]
        self.assertEqual([p["ewma"] for p in again], [p["ewma"] for p in whole])

    def test_each_chart_of_a_set_is_its_own(self):
        rows = [a + [round(b[0])] for a, b in zip(skewed_serial(400), normal_rows(400, 1))]
        flags = ["monitor", self.file(wide_text(rows)), "--baseline 300 --model auto"]
        for one in self.json(*flags, "--each --separately")["charts"]:
            self.assertEqual(one["points"], self.json(*flags, "--value", one["name"])["points"])

    def test_flags_that_it_cannot_honour_are_refused(self):
        data = self.file(wide_text(normal_rows(80, 1)))
        for cause, flags in [
            ("needs --model serial", "--order 2"),
            ("--model auto", "--location screened"),
            ("range limits catch spikes", "--shewhart auto"),
            ("must not be average", "--criterion average"),
        ]:
            self.refused(cause, "fit", data, "--model auto", flags)
        self.refused("baseline", "design --model auto")


class Verdict(ProgramTest):
    def verdict(self, *words):
        printed = self.call("monitor", *words).stdout
        self.assertTrue(printed.startswith("Verdict"), printed)
        return " ".join(re.split(r"\n(?=\S)", printed)[0].split()[1:])

    def dated(self, steps):
        day = datetime.date(2025, 1, 1)
        values = [row[0] + steps(t + 1) for t, row in enumerate(normal_rows(200, 1, 50, 1))]
        return self.file("day,x\n" + "".join(f"{day + datetime.timedelta(t)},{x}\n" for t, x in enumerate(values)))

    def test_it_says_which_way_how_far_and_since_when(self):
        self.assertTrue(self.verdict(self.dated(lambda t: 0), "--baseline 100").startswith("Stable: "))
        said = self.verdict(self.dated(lambda t: -5 * (t >= 152)), "--baseline 100 --report r.html")
        found = re.match(r"Not stable since 2025-06-01 \(subgroup 152\): the mean moved down by ([\d.]+),", said)
        self.close(float(found[1]), 5, 0.1)
        self.assertIn("fit a new baseline", said)
        page = (self.folder / "r.html").read_text()
        self.assertLess(page.index("Not stable since"), page.index("<svg"))

    def test_a_change_that_has_passed_is_told_from_one_that_lasts(self):
        said = self.verdict(self.dated(lambda t: 5 * (120 <= t < 130)), "--baseline 100")
        self.assertRegex(said, r"^Stable now, but not throughout: at 2025-04-30 \(subgroup 120\), the mean moved up")
        text = self.text("monitor", self.dated(lambda t: 5 * (120 <= t < 130) - 5 * (t >= 180)), "--baseline 100")
        self.assertRegex(text, r"Not stable since \S+ \(subgroup 180\).*Incidents .* up 2025-04-30 2025-05-\d+ ")

    def test_the_oven_has_one_step(self):
        for model in ["serial", "auto"]:
            text = self.text("monitor", DATA / "oven.csv", "--baseline 200 --model", model)
            self.assertRegex(text, r"^Verdict Not stable since .*25[0-2]\)?: the mean moved up by 1\.[0-5]")
            self.assertNotIn("Incidents", text)

    def test_a_set_shows_each_charts_status_direction_and_start(self):
        printed = self.call("monitor", DATA / "parts.csv", "--by feature --value value --baseline 40").stdout
        self.assertRegex(printed, r"\n +bore +signal +up +51  ")
        self.assertRegex(printed, r"^Verdict +Not stable")
        self.assertNotIn("holds", printed)

    def test_counts_are_recognised_and_measurements_are_not(self):
        self.assertIn("--count", self.text("monitor", DATA / "infections.csv", "--value infections --baseline 36"))
        self.assertNotIn("--count", self.text("monitor", SHAFTS, "--value diameter --group sample --baseline 25"))
