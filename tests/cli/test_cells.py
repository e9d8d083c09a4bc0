"""Cells and rows that are easy to misread."""

from pathlib import Path

from program import INPUTS, ProgramTest

READING = INPUTS / "reading"
KNOWN = "--mean 10 --sigma 1"


class Cells(ProgramTest):
    def values(self, cells, *flags):
        data = self.file("n;x\n" + "".join(f"{i};{cell}\n" for i, cell in enumerate(cells)))
        return [p["value"] for p in self.json("monitor", data, "--value x", KNOWN, *flags)["points"]]

    def test_a_mark_that_may_set_off_thousands(self):
        self.refused("--decimal comma", "fit", READING / "thousands.csv")
        self.close(self.json("fit", READING / "thousands.csv", "--decimal comma")["mean"], 999.5)
        self.assertEqual(self.values(["1.012", "0.987", "1.5"]), [1.012, 0.987, 1.5])

    def test_thousands_in_a_column_of_exposures_or_of_means(self):
        counts = self.file("events;days\n3;1.254\n5;990\n4;2.047\n")
        self.refused("beside 990, the mark in 1.254", "fit", counts, "--count events --exposure days")
        self.close(self.json("fit", counts, "--count events --exposure days --decimal comma")["rate"], 12 / 4291)
        self.refused("--decimal comma", "fit", self.file("m;n\n1.012;5\n987;5\n1.003;4\n"), "--summary m,n")
        # Large whole numbers in another column raise no doubt.
        self.close(
            self.json("fit", self.file("events;years\n300;1.254\n500;2.047\n"), "--count events --exposure years")[
                "rate"
            ],
            800 / 3.301,
        )

    def test_per_cent_signs(self):
        self.refused('"yield"', "fit", READING / "percent-and-count.csv")
        self.close(self.json("fit", READING / "percent-and-count.csv", "--value yield")["mean"], 94.683333, 1e-7)

    def test_one_unit_throughout(self):
        self.close(self.json("fit", READING / "units.csv")["mean"], 49.683333, 1e-7)
        for cells in [["$1.50", "-$2.25"], ["1,5 €", "-2,25 €"], ["1.5mm", "-2.25 mm"], ["1.5 °C", "-2.25 °C"]]:
            self.assertEqual(self.values(cells), [1.5, -2.25])
        self.close(self.json("fit", self.file("mass\n1.5 g\n2.5 g\n2 g\n"))["mean"], 2)
        for cells in ["1.5 g\n2.5 lb", "1.5 g\n2.5", "1.5\n2.5%", "$1.5\n€2.5"]:
            self.refused("line 3", "monitor", self.file("n;x\n1;" + cells.replace("\n", "\n2;")), "--value x", KNOWN)

    def test_units_in_columns_of_different_quantities(self):
        means, counts = "--summary m,s,n " + KNOWN, "--count n --exposure d --rate 0.03"
        for flags, text, values in [
            (means, "m,s,n\n10 mm,1 mm,5\n11 mm,1,5\n", [10, 11]),
            (counts, "n,d\n3,100 km\n4,200 km\n", [0.03, 0.02]),
        ]:
            self.assertEqual([p["value"] for p in self.json("monitor", self.file(text), flags)["points"]], values)
        self.refused('"5%" has the unit', "monitor", self.file("m,s,n\n10,5%,5\n11,6%,5\n"), means)
        self.refused('"200" has no unit', "monitor", self.file("n,d\n3,100 km\n4,200\n"), counts)
        shares = self.file("n,d\n3%,100\n4%,200\n")
        self.refused('"3%" is a share', "monitor", shares, counts)
        self.refused('"3%" is a share', "monitor", shares, "--count n --rate 3")

    def test_an_amount_in_brackets_is_not_a_row_of_units(self):
        for cell in ["(1.5)", "(12)"]:
            self.refused("line 2", "monitor", self.file(f"x\n{cell}\n2.5\n3\n"), KNOWN)
        for row in ["(1),(2)", "(s),(0.01 mm)", "[1],(%)"]:
            self.assertEqual(
                len(self.json("monitor", self.file(f"t,x\n{row}\n1,2.5\n2,3\n"), "--value x", KNOWN)["points"]), 2
            )

    def test_fields_of_every_length_and_the_widest_row(self):
        labels = ["a" * n + mark + "b" * (n % 3) for n in range(1, 36) for mark in ["", " c", "é", "~#", "\x7f"]]
        data = self.file("n,x,m\n" + "".join(f"{label},{i}.5,\n" for i, label in enumerate(labels)))
        points = self.json("monitor", data, "--value x --label n", KNOWN)["points"]
        self.assertEqual(
            [(p["label"], p["value"]) for p in points], [(label, i + 0.5) for i, label in enumerate(labels)]
        )
        row = ",".join(["9", "11.5"] * 8192)
        self.assertEqual(
            self.json("monitor", self.file(f"{row}\n" * 3), "--value 16384", KNOWN)["points"][2]["value"], 11.5
        )
        self.refused("limit of 16384 columns", "monitor", self.file(f"{row},1\n" * 3), "--value 1", KNOWN)

    def test_durations(self):
        self.assertEqual(self.values(["0:01:30", "1:00:02"]), [90, 3602])
        self.assertEqual(self.values(["1m 30s", "1h 2s"]), [90, 3602])

    def test_results_beyond_a_limit(self):
        self.refused("--censored", "fit", READING / "censored.csv")
        self.close(self.json("fit", READING / "censored.csv", "--censored half")["mean"], 0.0704167, 1e-6)
        for rule, wanted in [("half", [12, 5, 0.25]), ("limit", [12, 10, 0.5]), ("missing", [12, None, None])]:
            self.assertEqual(self.values(["12", "ND<10", "< 0.5"], "--censored", rule), wanted)
        self.refused("biases the mean", "fit", READING / "nd.csv")

    def test_words_for_a_missing_value(self):
        self.refused("--missing 'Bad Input'", "fit", READING / "historian-bad.csv")
        self.close(self.json("fit", READING / "historian-bad.csv", "--missing", Path("Bad Input"))["mean"], 49.6)
        self.assertEqual(self.values(["1.5", "-999.0", "off"], "--missing=-999,OFF"), [1.5, None, None])

    def test_a_column_that_is_passed_over_is_named(self):
        rows = "".join(f"{10 + i * 7 % 5 / 10},{'12.5' if i % 3 else 'see note'}\n" for i in range(12))
        self.assertIn('"second"', self.call("fit", self.file("first,second\n" + rows), status=2).stderr)

    def test_an_empty_column_is_spoken_of_as_a_column(self):
        self.refused('column "x": the baseline has no values', "fit", self.file("n,x\n1,\n2,\n3,\n"), "--value x")


class Rows(ProgramTest):
    def test_labels_that_come_back(self):
        flags = ["fit", READING / "stacked.csv", "--value value --group sample"]
        self.refused("--gather", *flags)
        found = self.json(*flags, "--gather")
        self.assertEqual((found["subgroups"], found["size"]), (10, 3))
        self.close(found["sigma"], 0.091942, 1e-5)

    def test_sigma_from_one_pair(self):
        self.warned("one degree of freedom", "fit", READING / "same-date.csv", "--value value --group date")

    def test_advice_works(self):
        advice = self.json("fit", READING / "coarse.csv", "--model within")["advice"]
        self.assertTrue(advice)
        self.call("fit", READING / "coarse.csv", *advice)

    def test_comments_are_skipped(self):
        found = self.json("monitor", READING / "commented.csv", "--value x", KNOWN)
        self.assertIn("1 comment line skipped", found["notes"])
        self.assertNotIn(55, [p["value"] for p in found["points"]])

    def test_summary_rows_are_left_out(self):
        found = self.json("monitor", READING / "subtotals.csv", "--value x --group lot", KNOWN)
        self.assertEqual([p["size"] for p in found["points"]], [2, 2])
        for name, value in [("Grand Total", 30), ("Subtotal A", 30), ("Average", 10), ("MEAN:", 10), ("Summe", 30)]:
            for row in [f"{name},,{value}", f",{name},{value}"]:
                data = self.file(f"lot,part,x\nA,p1,10\nA,p2,11\nB,p3,9\n{row}\n")
                self.assertEqual(len(self.json("monitor", data, "--value x", KNOWN)["points"]), 3, row)
                self.refused("line 5", "monitor", self.file(data.read_text()[:-3] + "77\n"), "--value x", KNOWN)

    def test_a_faulty_first_row_is_no_header(self):
        self.refused("--header", "monitor", READING / "bad-first-row.csv", "--value 2 --group 1", KNOWN)

    def test_a_blank_first_value(self):
        self.refused("out of step", "monitor", READING / "blank-first-value.csv", "--size 2", KNOWN)
