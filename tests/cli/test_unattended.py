"""Runs that are stopped, killed, raced and repeated, and what they leave behind."""

import csv
import json
import os
import random
import resource
import signal
import subprocess
import time
import unittest

from program import SHAFTS, ProgramTest

KNOWN = "--mean 0 --sigma 1"
LIVE = f"monitor - --value x {KNOWN} --csv --state s.json"


class Unattended(ProgramTest):
    def next_position(self):
        return self.json("monitor - --state s.json", input="x\n0.25\n")["points"][0]["index"]

    def feed(self, process, rows):
        """Returns once the first is reported, and so the run is under way."""
        process.stdin.write(b"x\n0.5\n")
        self.line_from(process)
        self.line_from(process)
        for _ in range(rows):
            process.stdin.write(b"0.5\n")
            time.sleep(0.001)


class Stopping(Unattended):
    def test_the_state_holds_exactly_what_was_reported(self):
        source = random.Random(1)
        for ending in [signal.SIGTERM, signal.SIGINT, signal.SIGHUP, None] * 3:
            (self.folder / "s.json").unlink(missing_ok=True)
            process = self.start(LIVE)
            self.feed(process, source.randrange(60))
            process.send_signal(ending) if ending else process.stdin.write(b"oops\n0.5\n")
            reported = 1 + process.stdout.read().count(b"\n")
            self.assertEqual(process.wait(60), -ending if ending else 2)
            self.assertEqual(self.next_position(), reported + 1)

    def test_a_killed_run_leaves_a_whole_state_and_no_lock(self):
        source = random.Random(2)
        for _ in range(6):
            (self.folder / "s.json").unlink(missing_ok=True)
            process = self.start(LIVE)
            self.feed(process, 0)
            while not (self.folder / "s.json").exists():
                process.stdin.write(b"0.5\n")
                time.sleep(0.001)
            process.stdin.write(b"0.5\n" * source.randrange(300))
            time.sleep(source.uniform(0, 0.08))
            process.kill()
            reported = 1 + process.stdout.read().count(b"\n")
            done = self.call("monitor - --state s.json --json", input="x\n0.25\n")
            position = json.loads(done.stdout)["points"][0]["index"]
            self.assertTrue(2 <= position <= reported + 1)
            self.assertIn(f"resumes at subgroup {position}", done.stderr)

    def test_the_state_is_never_ahead_of_json(self):
        process = self.start(f"monitor - {KNOWN} --json --state s.json")
        process.stdin.write(b"x\n9\n9\n")
        time.sleep(0.6)
        process.stdin.write(b"oops\n")
        self.assertEqual((process.stdout.read(), process.wait(60), (self.folder / "s.json").exists()), (b"", 2, False))

    def test_a_stream_is_read_alike_at_any_pace(self):
        lines = [b"lot,x\n"] + [f"{'ABCD'[i // 2]},{i / 10 + 0.05}\n".encode() for i in range(8)]
        fast = self.call(f"monitor - {KNOWN} --csv", input=b"".join(lines).decode()).stdout
        process = self.start(f"monitor - {KNOWN} --csv")
        for line in lines:
            if process.poll() is None:
                process.stdin.write(line)
                time.sleep(0.15)
        slow, errors = process.communicate(timeout=60)
        self.assertTrue(slow.decode() == fast or (process.returncode == 2 and b"--group" in errors), (slow, errors))


class Repeating(Unattended):
    def test_racing_runs_lose_nothing(self):
        files = [self.file("x\n" + f"0.{i}5\n" * 2000, f"{i}.csv") for i in range(6)]
        runs = [self.start("monitor", one, KNOWN, "--state s.json", stdout=subprocess.DEVNULL) for one in files]
        statuses = [run.wait(60) for run in runs]
        self.assertLessEqual({0}, set(statuses))
        self.assertLessEqual(set(statuses), {0, 2})
        self.assertEqual(self.next_position(), 2000 * statuses.count(0) + 1)

    def test_a_held_state_is_refused(self):
        self.feed(self.start(LIVE), 0)
        self.refused("another run", LIVE, input="x\n1\n")

    def test_a_file_is_not_counted_twice_unremarked(self):
        self.call("monitor", self.file("x\n" + "0.5\n" * 6), KNOWN, "--state s.json")
        self.warned("counted again", "monitor data.csv --state s.json")
        self.warned("--follow", "monitor", self.file("x\n" + "0.5\n" * 7), "--state s.json")
        self.warned("counted again", "monitor - --state s.json", input="x\n" + "0.5\n" * 7)

    def test_rows_with_times_are_never_counted_twice(self):
        days = [f"2025-03-{day},0.5\n" for day in range(13, 19)]
        self.call("monitor", self.file("day,x\n" + "".join(days)), KNOWN, "--state s.json")
        self.refused("--follow", "monitor data.csv --state s.json")
        self.refused("2025-03-18", "monitor", self.file("day,x\n" + "".join(days[2:])), "--state s.json")

    def test_a_growing_log(self):
        def new_values(text):
            found = self.json("monitor", self.file("x\n" + text), KNOWN, "--follow --state s.json")
            return [p["value"] for p in found["points"]], " ".join(found["warnings"])

        old = "".join(f"{i}.5\n" for i in range(12))
        self.assertEqual(len(new_values(old + "1")[0]), 12)
        self.assertEqual(new_values(old + "1"), ([], ""))
        self.assertEqual(new_values(old + "12.25\n"), ([12.25], ""))
        self.refused("cut short or changed", "monitor", self.file("x\n" + old), "--follow --state s.json")
        values, warning = new_values("7.75\n")
        self.assertEqual(values, [7.75])
        self.assertIn("rotated", warning)
        self.assertEqual(self.next_position(), 15)


class Writing(ProgramTest):
    def test_standard_output_is_appended_to(self):
        with self.file("precious\n", "log").open("a") as log:
            self.call("fit", SHAFTS, "--baseline 25 --output /dev/stdout", stdout=log)
        self.assertRegex((self.folder / "log").read_text(), "(?s)^precious\n.*checksum")

    def test_a_run_that_fails_changes_no_file(self):
        old = [self.file("precious", name) for name in ["c.json", "p.svg"]]
        bad = self.file(SHAFTS.read_text() + "51,oops\n")
        self.refused("oops", "monitor", bad, "--baseline 25 --output c.json --plot p.svg --overwrite")
        self.refused(
            "cannot write", "monitor", SHAFTS, "--output c.json --plot p.svg --report absent/r.html --overwrite"
        )
        self.assertEqual([one.read_text() for one in old], ["precious"] * 2)
        self.assertEqual(set(self.folder.iterdir()), {bad, *old})

    def test_a_dangling_link_is_followed(self):
        (self.folder / "c.json").symlink_to("real.json")
        self.call("fit", SHAFTS, "--baseline 25 --output c.json")
        self.assertTrue((self.folder / "c.json").is_symlink() and (self.folder / "real.json").exists())

    @unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")
    def test_the_owner_is_kept(self):
        os.chown(self.file("old", "c.json"), 1234, 1235)
        self.call("fit", SHAFTS, "--baseline 25 --output c.json --overwrite")
        self.assertEqual((self.folder / "c.json").stat()[4:6], (1234, 1235))

    def test_a_full_pipe_is_waited_for(self):
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        process = self.start("monitor", self.file("0.5\n" * 20_000), KNOWN, "--csv", stdout=writer)
        os.close(writer)
        time.sleep(0.3)
        with os.fdopen(reader) as output:
            self.assertEqual((len(list(csv.DictReader(output))), process.wait(60)), (20_000, 0))

    def test_a_signal_counts_though_the_pipe_closes(self):
        process = self.start("monitor", self.file("9\n" * 50_000), KNOWN, "--csv --fail-on-signal")
        self.line_from(process)
        process.stdout.close()
        self.assertEqual(process.wait(60), 1)


@unittest.skipIf(os.environ.get("EWMACHART_SANITIZED"), "the sanitizers need more memory and time than the caps allow")
class Caps(ProgramTest):
    @staticmethod
    def caps():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    def test_laws_with_no_bound_on_their_density(self):
        for law in ["beta:0.5,0.5", "weibull:0.5", "gamma:0.5"]:
            self.assertGreater(self.json("design --distribution", law, preexec_fn=self.caps)["limit"], 2)

    def test_large_counts_from_a_gauge(self):
        rows = "".join(f"{300_000 + i},{300_000 - i},300000\n" for i in range(700))
        found = self.json(
            "monitor",
            self.file("a,b,c\n" + rows),
            "--value a,b,c --gauge 1,2 --gauge-input counts --baseline 600",
            preexec_fn=self.caps,
        )
        self.assertEqual(found["size"], 900_000)

    def test_a_huge_chart_file(self):
        self.refused(
            "limit",
            "monitor",
            SHAFTS,
            "--chart",
            self.file("[" + "1," * 30_000_000 + "1]", "c.json"),
            preexec_fn=self.caps,
        )
