"""The brief summary, its numbers, and specification limits."""

import random
import re
import statistics

from program import ROOT, SHAFTS, ProgramTest, normal_rows, wide_text


class Summaries(ProgramTest):
    def test_every_example_has_at_most_15_lines_and_no_exponent(self):
        examples = re.findall(r"^\| `(.*?)` \| `(.*?)`", (ROOT / "examples/data/README.md").read_text(), re.M)
        self.assertGreater(len(examples), 8)
        for name, flags in examples:
            with self.subTest(name):
                text = self.call("monitor", SHAFTS.with_name(name), flags).stdout
                self.assertLessEqual(len(text.splitlines()), 15)
                self.assertRegex(text, "(?s)^Verdict.*\nData.*\n(Limits|Charts).*\nGuarantee")
                self.assertNotRegex(text, r"\de[-+]\d")

    def test_limits_are_in_the_units_of_the_data(self):
        source = random.Random(1)
        text = "length\n" + "".join(f"{source.gauss(62_000 + 6000 * (t > 300), 900):.0f} mm\n" for t in range(330))
        summary = self.brief("monitor", self.file(text), "--baseline 300")
        self.assertRegex(summary, r"moved up by \d{4}, from 6\d{4} to 6\d{4} mm")
        low, high = map(float, re.search(r"outside (\d+) to (\d+) mm", summary).groups())
        self.assertTrue(60_500 < low < 61_500 and 62_500 < high < 63_500, summary)

    def test_rates_are_per_a_round_number(self):
        flags = ["monitor", SHAFTS.with_name("infections.csv"), "--count infections --exposure days --baseline 36"]
        self.assertRegex(self.brief(*flags), r"centre is [34]\.?\d* per 1000,")
        self.assertRegex(self.brief(*flags, "--per 100000"), r"centre is [34]\d\d per 100000,")

    def test_capability_follows_its_definition_and_changes_no_signal(self):
        rows = normal_rows(30, 5, 10, 0.5)
        flags = ["monitor", self.file(wide_text(rows + normal_rows(5, 5, 13, seed=2))), "--baseline 30"]
        values = sum(rows, [])
        within = statistics.mean(map(statistics.variance, rows)) ** 0.5
        found = self.json(*flags, "--spec ,12")
        self.close(found["capability"]["cpk"], (12 - statistics.mean(values)) / 3 / within)
        self.close(found["capability"]["ppk"], (12 - statistics.mean(values)) / 3 / statistics.stdev(values))
        self.assertEqual(found["signals"], self.json(*flags)["signals"])
        self.assertRegex(self.brief(*flags, "--spec ,12"), r"not stable; of the readings, \d+% were outside")
        self.refused("above the lower", *flags, "--spec 12,8")

    def test_a_saved_chart_remembers_its_specification(self):
        self.call("fit", SHAFTS, "--baseline 25 --spec 19,21 --output c.json")
        found = self.json("monitor", SHAFTS, "--chart c.json")["capability"]
        self.assertEqual(found, self.json("monitor", SHAFTS, "--chart c.json --spec 19,21")["capability"])

    def test_skewed_data_get_the_observed_share(self):
        source = random.Random(2)
        data = self.file("".join(f"{source.expovariate(1):.3f}\n" for _ in range(200)))
        self.assertIn("not normal; of the readings", self.brief("fit", data, "--spec ,4"))

    def test_each_chart_takes_its_limits_from_its_columns(self):
        source = random.Random(3)
        features = [("a", 5, 3), ("b", 50, 6)] * 200
        rows = [f"{name},{source.gauss(m, 1):.3f},{m - width},{m + width}\n" for name, m, width in features]
        charts = self.json("fit", self.file("f,x,lsl,usl\n" + "".join(rows)), "--by f --spec lsl,usl")["charts"]
        for chart, expected in zip(charts, [1, 2]):
            self.close(chart["capability"]["ppk"], expected, 0.15)
