"""Dates and times: as labels, and as a check of the rows' order."""

from datetime import datetime, timedelta

from program import INPUTS, ProgramTest

KNOWN = "--mean 10 --sigma 1"
SPELLINGS = [
    "%Y-%m-%d",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%d %H:%M:%S.25+02:00",
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%m/%d/%Y %I:%M %p",
    "%d.%m.%y %H:%M",
    "%d-%b-%Y",
    "%B %d %Y",
    "%Y%m%d",
]


class Times(ProgramTest):
    def dated(self, times):
        return self.file("date,x\n" + "".join(f"{time},{10 + i * 3 % 7 / 10}\n" for i, time in enumerate(times)))

    def test_every_spelling_labels_the_points_and_shows_a_reversed_file(self):
        moments = [datetime(2024, 12, 5, 9, 30) + timedelta(days=4 * i, hours=i) for i in range(12)]
        serials = [str((moment - datetime(1899, 12, 30)).days) for moment in moments]
        for times in [[moment.strftime(form) for moment in moments] for form in SPELLINGS] + [serials]:
            with self.subTest(times[0]):
                forward = self.json("monitor", self.dated(times), KNOWN)["points"]
                self.assertEqual(forward[0]["time"], "2024-12-05" if times[0].isdigit() else times[0])
                self.refused("--row-order", "monitor", self.dated(times[::-1]), KNOWN)
                backward = self.json("monitor data.csv --row-order time", KNOWN)["points"]
                self.assertEqual([p["time"] for p in backward], [p["time"] for p in forward])
                self.assertEqual([p["value"] for p in backward], [p["value"] for p in forward][::-1])

    def test_newest_first(self):
        flags = ["monitor", INPUTS / "reading/newest-first.csv", "--baseline 20 --model within"]
        self.refused("newest to oldest", *flags)
        found = self.json(*flags, "--row-order time")
        self.assertEqual((found["signals"], found["signal_times"][0]), ([26, 28, 29, 30], "2025-03-26"))
        self.assertEqual(self.json(*flags, "--row-order file")["signals"], [])
        self.assertIn('26, 28-30. The first, "2025-03-26"', self.text(*flags, "--row-order time --plot p.svg"))
        self.assertRegex((self.folder / "p.svg").read_text(), r">2025-03-\d\d</text>")

    def test_zones_count(self):
        times = ["2025-10-26T02:30+02:00", "2025-10-26T02:10+01:00", "2025-10-26T02:40+01:00"]
        self.assertEqual(self.json("monitor", self.dated(times), KNOWN)["warnings"], [])
        self.warned(
            "goes back at line 4", "monitor", self.dated([times[0], times[2], times[1], "2025-10-27T00:00Z"]), KNOWN
        )

    def test_day_and_month_that_cannot_be_told_apart(self):
        data = self.dated(["01/03/2025", "02/02/2025", "03/01/2025"])
        self.refused("--date-order", "monitor", data, "--row-order time", KNOWN)
        for order, first in [("dmy", "03/01/2025"), ("mdy", "01/03/2025")]:
            self.assertEqual(
                self.json("monitor", data, "--row-order time --date-order", order, KNOWN)["points"][0]["time"], first
            )
        self.assertEqual(
            self.json("monitor", self.dated(["01/02/2025", "01/03/2025", "01/04/2025"]), KNOWN)["warnings"], []
        )

    def test_times_of_day_pass_midnight(self):
        times = ["22:00", "23:00", "00:00", "01:00", "02:00"]
        found = self.json("monitor", self.dated(times), KNOWN)
        self.assertEqual(([p["label"] for p in found["points"]], found["warnings"]), (times, []))

    def test_an_order_that_no_dates_confirm(self):
        years = self.file("year,x\n" + "".join(f"{2026 - i},{i}.5\n" for i in range(6)))
        self.refused("--row-order time", "monitor", years, "--value x", KNOWN)
        self.assertEqual(self.json("monitor", years, "--value x --row-order file", KNOWN)["warnings"], [])
        self.assertEqual(
            self.json("monitor", years, "--value x --time 1 --row-order time", KNOWN)["points"][0]["value"], 5.5
        )
        self.assertEqual(self.json("monitor", self.file("x\n12\n11\n10\n9\n8\n"), KNOWN)["warnings"], [])
        self.assertIn(
            "order is not checked",
            " ".join(self.text("monitor", self.dated(f"{i} janv. 2026" for i in range(1, 9)), KNOWN).split()),
        )

    def test_dates_and_times_of_day_in_two_columns(self):
        rows = ["2025-01-02,09:00,3.5", "2025-01-01,17:00,2.5", "2025-01-02,13:00,4.5", "2025-01-01,08:00,1.5"]
        found = self.json("monitor", self.file("\n".join(["date,time,x"] + rows)), "--value x --row-order time", KNOWN)
        self.assertEqual([p["value"] for p in found["points"]], [1.5, 2.5, 3.5, 4.5])
        one_day = "".join(f"2025-01-01,{20 - i}:00,{i % 3}.5\n" for i in range(10))
        self.refused("newest to oldest", "monitor", self.file("date,time,x\n" + one_day), KNOWN)
