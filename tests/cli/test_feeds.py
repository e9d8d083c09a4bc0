"""From run to run no row is hidden, lost or counted twice, and a feed that stops is noticed."""

import os
import random
import time

from program import INPUTS, ProgramTest, normal_rows

FEEDS = INPUTS / "feeds"
FOLLOW = "monitor log.csv --mean 0 --sigma 9 --state s.json --follow --fail-on-fault"


def column(values):
    return "x\n" + "".join(f"{value}\n" for value in values)


def statuses(found):
    return {one["name"]: one["status"] for one in found["charts"]}


class Rows(ProgramTest):
    def test_no_end_row_is_remembered(self):
        self.call("fit", FEEDS / "base.csv", "--rows 2-61 --output c.json")
        found = self.json("monitor", FEEDS / "longer.csv", "--chart c.json")
        self.assertEqual((len(found["points"]), found["status"]), (103, "signal"))
        self.call("fit", FEEDS / "base.csv", "--rows 12-61 --output c.json")
        self.refused("--rows 12-", "monitor", FEEDS / "longer.csv", "--chart c.json")

    def test_a_long_match_is_refused(self):
        self.call("fit", FEEDS / "base.csv", "--output c.json")
        self.call("monitor", FEEDS / "day.csv", "--chart c.json --state s.json")
        state = (self.folder / "s.json").read_text()
        header, *lines = (FEEDS / "day.csv").read_text().splitlines(keepends=True)
        for again in [lines, ["10.01\n"] + lines[1:], lines[3:], lines + ["9.5\n"]]:
            self.refused("counted twice", "monitor", self.file(header + "".join(again)), "--state s.json")
        self.refused("counted twice", "monitor - --state s.json", input=header + "".join(lines))
        self.assertEqual((self.folder / "s.json").read_text(), state)
        self.assertEqual(len(self.json("monitor data.csv --state s.json --follow")["points"]), 1)
        self.assertEqual(self.json("monitor data.csv --state s.json --row-order file")["resumed_at"], 14)

    def test_coarse_counts_that_match_by_chance_are_charted(self):
        source = random.Random(1)
        for _ in range(60):
            day = self.file(column(sum(source.random() < 0.05 for _ in range(10)) for _ in range(8)))
            self.call("monitor", day, "--count x --rate 0.5 --state s.json")

    def values(self, status=0):
        found = self.json(FOLLOW, status=status)
        self.assertEqual(sum(found["lines"].values()), 2 * found["lines"]["total"])
        return [p["value"] for p in found["points"]]

    def test_rows_added_just_before_a_rotation(self):
        old = [i + 0.5 for i in range(12)]
        self.file(column(old), "log.csv")
        self.values()
        for name, late, new in [("log.csv.1", [1.25, 2.25], [3.25]), ("log-20250102.csv", [4.25], [])]:
            self.file(column(old + late), name)
            self.file(column(new), "log.csv")
            self.assertEqual(self.values(), late + new)
            self.assertEqual(self.values(), [])
            old = new
        self.file(column([5.25]), "log.csv")
        self.assertEqual(self.values(), [5.25])

    def test_rows_that_may_be_lost_are_a_fault(self):
        self.file(column([0.5, 1.5]), "log.csv")
        self.values()
        self.file(column([2.5]), "log.csv")
        self.assertEqual(self.values(status=3), [2.5])
        os.utime(self.file(column([2.5, 3.5]), "log.csv.2"), (0, 0))
        self.file(column([4.5]), "log.csv.1")
        self.file(column([5.5]), "log.csv")
        self.assertIn("Rows may be lost: the log was rotated more than once", self.call(FOLLOW, status=3).stdout)


class Stops(ProgramTest):
    def test_every_reading_is_missing(self):
        self.call("fit", FEEDS / "base.csv", "--output c.json")
        found = self.json("monitor", FEEDS / "dead.csv", "--chart c.json --fail-on-fault", status=3)
        self.assertEqual(found["status"], "no_data")

    def test_an_outage_excuses_no_later_one(self):
        found = self.json("monitor", FEEDS / "second_gap.csv", "--baseline 100 --fail-on-fault", status=3)
        self.assertEqual(found["status"], "no_data")
        values = [x for [x] in normal_rows(300, 1)]
        nights = ["NA" if i % 24 >= 10 else x for i, x in enumerate(values[:288])]
        self.assertEqual(self.json("monitor", self.file(column(nights)), "--baseline 200")["status"], "stable")

    def test_a_label_that_stops(self):
        flags = "--by tag --value x --baseline 100 --fail-on-fault"
        undated = self.file("".join(line.split(",", 1)[1] for line in (FEEDS / "tag_stops.csv").open()))
        for data in [FEEDS / "tag_stops.csv", undated]:
            found = self.json("monitor", data, flags, status=3)
            self.assertEqual(statuses(found), {"a": "stable", "b": "stable", "c": "no_data"})
        stacked = self.file("tag,x\n" + "".join(f"{tag},{x}\n" for tag in "abc" for [x] in normal_rows(120, 1)))
        self.call("monitor", stacked, flags)

    def test_a_variable_that_stops_is_seen_across_short_runs(self):
        rows = normal_rows(72, 2)
        base = self.file("a,b\n" + "".join(f"{a},{b}\n" for a, b in rows[:60]))
        self.call("fit", base, "--multivariate --output c.json")
        seen = [
            self.json("monitor", self.file(f"a,b\n{a / 9},NA\n"), "--chart c.json --state s.json")["status"]
            for a, _ in rows[60:]
        ]
        self.assertEqual((seen[0], seen[-1]), ("stable", "no_data"))

    def test_a_log_that_stops_growing(self):
        rows = "".join(f"2025-01-01 {i // 60:02}:{i % 60:02},{x}\n" for i, [x] in enumerate(normal_rows(90, 1)))
        log = self.file("t,x\n" + rows, "log.csv")
        words = "monitor log.csv --value x --baseline 60 --state s.json --follow --fail-on-fault"
        self.call(words)
        self.call(words)
        os.utime(log, (time.time() - 3600,) * 2)
        self.assertEqual(self.json(words, status=3)["status"], "no_data")

    def test_only_a_label_beyond_the_limit_is_a_fault(self):
        def run(labels, seed, **options):
            rows = [f"L{j},{x}\n" for row in normal_rows(12, labels, seed=seed) for j, x in enumerate(row)]
            flags = "--by f --value x --baseline 10 --learn --model within --separately --state s.json --no-points"
            return self.json("monitor", self.file("f,x\n" + "".join(rows)), flags, **options)["charts"]

        run(227, 1)
        for seed in [2, 3]:
            charts = run(1002, seed)
            self.assertEqual([one["name"] for one in charts if one["status"] == "fault"], ["L1000", "L1001"])
            self.assertIn("limit of 1000 charts", charts[-1]["error"])
