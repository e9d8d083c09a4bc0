"""No chart stops watching unnoticed, and one command line both starts and resumes a run."""

import random
import shutil
import signal
import subprocess

from program import INPUTS, ROOT, ProgramTest, normal_rows

PLANT = INPUTS / "plant"
CHART = "--chart c.json"


def statuses(found):
    return {one["name"]: one["status"] for one in found["charts"]}


def column(values):
    return "x\n" + "".join(f"{value}\n" for value in values)


class Status(ProgramTest):
    def setUp(self):
        super().setUp()
        self.call("fit", PLANT / "base.csv", "--by feature --value value --output c.json")

    def test_a_bad_cell_costs_only_itself(self):
        found = self.json(
            "monitor", PLANT / "bad.csv", CHART, "--state s.json --fail-on-signal --fail-on-fault", status=1
        )
        first = found["charts"][0]
        self.assertEqual((first["signals"], first["bad_cells"], found["status"]), ([2, 3], 1, "signal"))
        self.assertIn('line 2, column 2 ("value"): "ERR"', first["warnings"][0])
        self.warned("counted again", "monitor", PLANT / "fixed.csv", CHART, "--state s.json")

    def test_a_chart_whose_latest_cell_is_bad_has_a_fault(self):
        data = self.file("feature,value\nA,10\nB,20\nA,Comm Fail\nB,20\n")
        found = self.json("monitor", data, CHART, "--fail-on-fault", status=3)
        self.assertEqual((statuses(found), found["status"]), ({"A": "fault", "B": "stable"}, "fault"))

    def test_a_new_label_may_begin_with_a_bad_cell(self):
        rows = [f"2025-01-{1 + i // 3:02},{'ABA'[i % 3]},{i % 7}.5\n" for i in range(30)]
        rows[20] = "2025-01-07,new,Calibrating\n"
        found = self.json("monitor", self.file("t,f,x\n" + "".join(rows)), "--by f --value x --mean 3 --sigma 3")
        self.assertEqual(statuses(found), {"A": "stable", "B": "stable", "new": "fault"})

    def test_a_chart_with_no_data(self):
        for name in ["only-a.csv", "b-all-na.csv"]:
            found = self.json("monitor", PLANT / name, CHART, "--fail-on-fault --report r.html", status=3)
            self.assertEqual(statuses(found), {"A": "stable", "B": "no_data"})
            self.assertIn('Not watching (no data): "B"', self.text("monitor", PLANT / name, CHART))
            self.assertIn("not watching: no data", (self.folder / "r.html").read_text())
        quiet = self.call("monitor", self.file("feature,value\n"), CHART, "--fail-on-fault")
        self.assertEqual(quiet.stderr, "")
        self.call("monitor", PLANT / "only-a.csv", CHART, "--where feature=A --fail-on-fault")

    def test_readings_that_cease(self):
        values = [x for [x] in normal_rows(30, 1)]
        for missing, status in [(3, "stable"), (30, "no_data")]:
            found = self.json("monitor", self.file(column(values + ["NA"] * missing)), "--mean 0 --sigma 2")
            self.assertEqual(found["status"], status)

    def test_signal_and_signalled(self):
        for tail, status in [([], "signal"), ([0.1 * i for i in range(-9, 9)], "signalled")]:
            self.assertEqual(
                self.json("monitor", self.file(column([0.5, 9] + tail)), "--mean 0 --sigma 1")["status"], status
            )

    def test_a_stuck_instrument(self):
        kinds = ["--watch both --spread-sides two", "--model serial", "--distribution any", "--gauge 49,50,51"]
        for flags in [f"--baseline 100 {kind}" for kind in kinds] + ["--size 4 --baseline 25", "--mean 50 --sigma 1"]:
            found = self.json("monitor", PLANT / "stuck.csv", flags, "--fail-on-fault", status=3)
            self.assertEqual(found["status"], "stuck", flags)
        self.assertIn(
            "Verdict Not watching (stuck): its readings have stayed the same for the last 280",
            self.text("monitor", PLANT / "stuck.csv", "--baseline 100"),
        )
        counts = self.file("x,n\n" + "".join(f"{3 + i * i % 5 if i < 50 else 5},{100 + i % 9}\n" for i in range(120)))
        self.assertEqual(self.json("monitor", counts, "--count x --trials n --baseline 40")["status"], "stuck")

    def test_it_is_seen_across_runs_of_one_subgroup(self):
        rows = "".join(f"{i // 2},{x}\n" for i, [x] in enumerate(normal_rows(100, 1)))
        self.call("fit", self.file("g,x\n" + rows), "--value x --group g --output one.json")
        days = [
            self.json(
                "monitor", self.file(f"g,x\nL{lot},0.1\nL{lot},0.1\n", "day.csv"), "--chart one.json --state s.json"
            )
            for lot in range(25)
        ]
        self.assertEqual((days[8]["status"], days[-1]["status"]), ("stable", "stuck"))

    def test_coarse_but_healthy_data_is_not_stuck(self):
        """Each column ends in its longest stretch of equal readings, the likeliest place for a mistake."""
        source = random.Random(3)
        for hold, sigma, flags in [(1, 0.25, ""), (1, 0.4, ""), (1, 1, ""), (12, 3, ""), (1, 0.2, "--count")]:
            rows = ["f,x"]
            for name in range(40):
                values = [x for _ in range(3000 // hold) for x in [abs(round(source.gauss(0, sigma)))] * hold]
                values[:2] = [0, 1]
                lengths = [1]
                for before, value in zip(values, values[1:]):
                    lengths.append(lengths[-1] + 1 if value == before else 1)
                end = max(range(200, len(values)), key=lengths.__getitem__)
                rows += [f"c{name},{x}" for x in values[: end + 1]]
            summary = self.text(
                "monitor", self.file("\n".join(rows)), "--by f", flags or "--value", "x --baseline 100 --fail-on-fault"
            )
            self.assertIn("40 charts", summary)

    def test_an_overlap_in_time(self):
        flags = "--value x --mean 10 --sigma 1 --state"
        self.call("monitor", PLANT / "utc-1.csv", flags, "s.json")
        self.refused("is before", "monitor", PLANT / "utc-2.csv", flags, "s.json")
        local = [self.file((PLANT / f"utc-{i}.csv").read_text().replace("Z", ""), f"{i}.csv") for i in (1, 2)]
        self.call("monitor", local[0], flags, "t.json")
        self.refused("counted twice", "monitor", local[1], flags, "t.json")

    def grown(self, names, flags):
        for name in names:
            shutil.copy(PLANT / name, self.folder / "log.csv")
            yield self.json("monitor log.csv --state s.json --follow", flags)

    def test_a_late_label_gets_its_chart(self):
        flags = "--by feature --value value --baseline 30 --model within --separately"
        first, again, last = self.grown(["late-1.csv", "late-1.csv", "late-2.csv"], flags)
        self.assertEqual(
            (statuses(first)["B"], first["lines"]["collecting"]), ("collecting", first["charts"][1]["collected"])
        )
        self.assertEqual(statuses(again), {"A": "no_data", "B": "collecting"})
        whole = self.json("monitor", PLANT / "late-2.csv", flags)["charts"][1]
        late = next(one for one in last["charts"] if one["name"] == "B")
        self.assertEqual((late["points"], late["signal_count"]), (whole["points"], 10))
        self.refused("began with --baseline 30", "monitor log.csv --state s.json --follow --baseline 20")
        self.refused("--lambda 0.1", "monitor log.csv --state s.json --follow --lambda 0.1", flags)

    def test_a_late_stage_gets_its_chart(self):
        flags = "--stage stage --value x --baseline 30 --model within"
        *_, last = self.grown(["stage-1.csv", "stage-2.csv"], flags + " --fail-on-fault")
        whole = self.json("monitor", PLANT / "stage-2.csv", flags)
        self.assertEqual((last["charts"][-1]["points"], whole["signal_count"]), (whole["charts"][-1]["points"], 4))

    def test_baselines_that_are_collected_have_a_limit(self):
        self.refused(
            "limit of 100,000", "monitor", self.file(column([1.5, 2.5] * 50_001)), "--baseline 200000 --state s.json"
        )

    def test_an_excluded_value_feeds_no_forecast(self):
        self.assertEqual(
            self.json("monitor", PLANT / "exclude-last.csv", "--baseline 100 --model serial --exclude 100")["signals"],
            [],
        )

    def test_breaks_in_time_are_crossed_as_missing_values(self):
        flags = "--model serial --restart --baseline"
        found = self.json("monitor", PLANT / "time-gaps.csv", flags, "1000")
        self.assertIn("100 breaks in time crossed as missing values", found["notes"])
        values = [line.split(",")[1] for line in (PLANT / "time-gaps.csv").read_text().splitlines()[1:]]
        filled = values[:1000]
        for start in range(1000, 3000, 20):
            filled += ["NA"] * (80 if start == 1000 else 100) + values[start : start + 20]
        expected = self.json("monitor", self.file(column(filled)), flags, "1000")
        self.assertEqual([p["ewma"] for p in found["points"]], [p["ewma"] for p in expected["points"] if p["size"]])
        self.assertEqual(found["signal_count"], 1)

    def test_a_night_is_a_break_in_times_that_have_no_date(self):
        values = [line.split(",")[1] for line in (PLANT / "time-gaps.csv").read_text().splitlines()[1:301]]
        rows = [f"{8 + t % 50 // 6:02}:{t % 50 % 6}0,{value}\n" for t, value in enumerate(values)]
        found = self.json("monitor", self.file("time,x\n" + "".join(rows)), "--model serial --baseline 200")
        self.assertIn("5 breaks in time crossed as missing values", found["notes"])

    def test_a_blind_chart_of_the_spread(self):
        flags = "--value a --baseline 30 --model serial --distribution any --watch both"
        found = self.warned("nearly blind: a tripled sigma takes", "monitor", PLANT / "blind-spread.csv", flags)
        self.assertRegex(found["warnings"][-1], r"A baseline of about \d+ subgroups would do")

    def test_a_signal_that_comes_twice(self):
        for _ in range(10):
            (self.folder / "s.json").unlink(missing_ok=True)
            feed = subprocess.Popen(["yes", "0.5"], stdout=subprocess.PIPE)
            self.addCleanup(feed.__exit__, None, None, None)
            self.addCleanup(feed.kill)
            process = self.start("monitor - --mean 0 --sigma 1 --csv --state s.json", stdin=feed.stdout)
            printed = self.line_from(process).encode() + process.stdout.read(1 << 16)
            for _ in range(2):
                process.send_signal(signal.SIGTERM)
                printed += process.stdout.read(1 << 12)
            printed += process.communicate()[0]
            after = self.json("monitor", self.file("0.5\n"), "--state s.json")
            self.assertEqual(after["resumed_at"], printed.count(b"\n"))

    def test_a_log_that_begins_with_a_hole_has_been_rotated(self):
        words = "monitor data.csv --mean 0 --sigma 1 --state s.json --follow"
        self.file(column([0.5, 0.6, 0.7]))
        self.call(words)
        self.file("\0" * 100_000 + "0.1\n0.2\n")
        self.assertEqual([p["index"] for p in self.warned("rotated", words)["points"]], [4, 5])

    def test_the_lock_is_open_for_writing(self):
        """NFS grants no other an exclusive lock."""
        process = self.start("monitor - --mean 0 --sigma 1 --csv --state s.json")
        process.stdin.write(b"0.5\n")
        self.line_from(process)
        links = (self.folder.parents[-1] / f"proc/{process.pid}/fd").iterdir()
        lock = next(link for link in links if link.readlink().name.endswith("lock"))
        self.assertTrue(lock.lstat().st_mode & 0o200)

    def test_tiny_lambdas(self):
        flags = "--baseline 25 --distribution any --watch both --spread-sides two --lambda 0.001"
        self.refused("too long", "monitor", ROOT / "examples/data/shafts.csv", flags)
        flags = "--baseline 55 --watch both --spread-lambda 0.01 --report r.html"
        self.assertNotIn("CARL", self.call("monitor", ROOT / "examples/data/oven.csv", flags).stderr)
