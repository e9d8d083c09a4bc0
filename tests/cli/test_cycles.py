"""Cycles, covariates, trends and the time between events."""

import math
import random
from datetime import datetime, timedelta

from program import INPUTS, SHAFTS, ProgramTest

ORDERS, BEARING = SHAFTS.with_name("orders.csv"), SHAFTS.with_name("bearing.csv")
EVENTS = INPUTS / "cycles/event_dates.csv"


class Cycles(ProgramTest):
    def test_each_change_is_caught_with_at_most_one_false_alarm(self):
        for path, flags, first, last in [
            (ORDERS, "--baseline 98", 120, 140),
            (BEARING, "--value temperature --given load --baseline 300", 381, 420),
            ("weekly_cycle.csv", "--value 2 --baseline 112", 127, 147),
            ("attendances.csv", "--baseline 160 --trend", 181, 188),
            ("winter.csv", "--count infections --exposure bed_days --baseline 60", 66, 68),
            ("wear.csv", "--value od_mm --given age --baseline 150", 301, 350),
            ("load.csv", "--value bearing --given load --baseline 400", 601, 800),
            (EVENTS, "--intervals --baseline 35", 41, 60),
        ]:
            with self.subTest(path):
                signals = self.json("monitor", INPUTS / "cycles" / path, flags)["signals"]
                starts = [t for t in signals if t - 1 not in signals]
                self.assertTrue(any(first <= t <= last for t in starts), signals)
                self.assertLessEqual(sum(not first <= t <= last for t in starts), 1, signals)

    def test_the_summary_says_what_was_allowed_for(self):
        self.assertIn("allows for a weekly cycle", self.text("monitor", ORDERS, "--baseline 98"))
        self.assertEqual(self.json("monitor", ORDERS, "--baseline 98 --cycle none")["cycles"], [])
        self.assertIn("outside its baseline range", self.text("monitor", BEARING, "--given load --baseline 300"))

    def hours(self, form, count=24 * 12, start=datetime(2025, 3, 2)):
        source = random.Random(1)
        times = [start + timedelta(hours=i) for i in range(count)]
        return "".join(f"{form(t)},{10 * (8 <= t.hour < 17) + source.gauss(0, 1):.3f}\n" for t in times)

    def test_every_way_of_writing_times_gives_one_result(self):
        def expected(head, form):
            found = self.json("monitor", self.file(head + self.hours(form, 24 * 10)), "--value x --baseline 192")
            self.assertEqual(found["cycles"], [24])
            return [round(p["expected"], 6) for p in found["points"]]

        clean = expected("t,x\n", datetime.isoformat)
        for head, form in [("t,x", "%d/%m/%Y %H:%M"), ("t,x", "%m/%d/%Y %H:%M"), ("date,time,x", "%Y-%m-%d,%H:%M")]:
            self.assertEqual(expected(head + "\n", lambda t: t.strftime(form)), clean, form)

    def test_a_cycle_keeps_its_hours_when_the_clocks_change(self):
        rows = self.hours(lambda t: t.isoformat() + ("-04:00" if t > datetime(2025, 3, 9, 2) else "-05:00"))
        rows = "".join(row for row in rows.splitlines(True) if not row.startswith("2025-03-09T02"))
        found = self.json("monitor", self.file("t,x\n" + rows), "--baseline 144")
        self.assertEqual(found["signals"], [])
        self.assertTrue(all(abs(p["reading"] - p["expected"]) < 5 for p in found["points"]))

    def test_runs_in_pieces_give_the_points_of_the_whole(self):
        for path, flags in [
            (ORDERS, "--baseline 98"),
            (ORDERS, "--value orders --baseline 42 --cycle 7 --learn --rebaseline 21"),
            (BEARING, "--value temperature --given load --baseline 100 --learn"),
            (EVENTS, "--intervals --baseline 35"),
        ]:
            with self.subTest(flags):
                (self.folder / "s.json").unlink(missing_ok=True)
                head, *rows = path.read_text().splitlines(True)
                points, length = [], math.ceil(len(rows) / 5)
                for start in range(0, len(rows), length):
                    piece = self.file(head + "".join(rows[start : start + length]))
                    points += self.json("monitor", piece, flags if start == 0 else "", "--state s.json")["points"]
                whole = self.json("monitor", path, flags)["points"]
                self.assertEqual([(p["index"], p["ewma"]) for p in points], [(p["index"], p["ewma"]) for p in whole])

    def test_a_missing_covariate_or_a_new_label_is_charted_and_reported(self):
        source = random.Random(2)
        shifts = ["day", "night"] * 60 + ["", "evening"]
        text = "shift,x\n" + "".join(f"{s},{5 * (s == 'day') + source.gauss(0, 1):.3f}\n" for s in shifts)
        found = self.warned("2 subgroups (121-122)", "monitor", self.file(text), "--given shift --baseline 100")
        self.assertEqual((found["incomplete"], found["signals"]), (2, []))
        self.assertEqual([p["size"] for p in found["points"][-2:]], [1, 1])

    def test_each_chart_of_a_set_has_its_own_cycle(self):
        source = random.Random(3)
        rows = [f"{row},{source.gauss(0, 1):.3f}\n" for row in self.hours(datetime.isoformat).splitlines()]
        charts = self.json("monitor", self.file("t,a,b\n" + "".join(rows)), "--each --baseline 192")["charts"]
        self.assertEqual([one["cycles"] for one in charts], [[24], []])

    def test_events_may_share_a_date(self):
        found = self.json("read", self.file("2025-01-01\n2025-01-11\n2025-01-11\n2025-02-01\n"), "--intervals")
        self.assertEqual([one["value"] for one in found["subgroups"]], [None, 10, 0, 21])

    def test_refusals(self):
        self.refused("no column", "monitor", BEARING, "--value temperature --given speed")
        self.refused("is charted", "monitor", BEARING, "--value load --given load")
        self.refused("dates and times", "monitor", BEARING, "--value load --cycle day")
        self.refused("--multivariate", "monitor", BEARING, "--multivariate --trend")
        self.refused("no column of dates", "monitor", BEARING, "--intervals")
