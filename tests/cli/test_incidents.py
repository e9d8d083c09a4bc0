"""Incidents, alerts, new baselines on request, an ARL as a time, and JSON Lines."""

import http.server
import json
import os
import random
import re
import subprocess
import threading
from datetime import datetime, timedelta

from program import INPUTS, PROGRAM, ROOT, ProgramTest

KINDS = [
    "--value a",
    "--value a --model within --shewhart auto",
    "--value a --model serial --watch both",
    "--value a --distribution any",
    "--value a --gauge=-1,0,1",
    "--value a --given b",
    "--value a --group lot",
    "--value a --learn --rebaseline 40",
    "--count k --trials n",
    "--value a,b --multivariate",
    "--value a,b --each --rebaseline 40",
    "--value a --by line --separately",
]


def plant(seed, count=420):
    """Rows with a spike, a step that ends, a gap in time, missing readings and a step that lasts."""
    source = random.Random(seed)
    for t in range(count):
        level = 30 * (t == 190) + 4 * (220 <= t < 270) - 4 * (t >= 360)
        time = datetime(2025, 1, 1) + timedelta(minutes=t + 500 * (t >= 300))
        a = "NA" if 320 <= t < 345 else f"{source.gauss(level, 1):.3f}"
        events = sum(source.random() < 0.3 + min(level, 4) / 20 for _ in range(100))
        yield f"{time},L{t // 3},{'xy'[t % 2]},{a},{source.gauss(0, 1):.3f},{events},100\n"


HEAD = "time,lot,line,a,b,k,n\n"


class Incidents(ProgramTest):
    def alerts(self, *words, **options):
        return [json.loads(line) for line in self.call(*words, "--alerts", **options).stdout.splitlines()]

    def verdict(self, *words):
        return self.text(*words).split(" Data ")[0]

    def test_splitting_the_input_changes_no_incident_alert_or_verdict(self):
        for seed, kind in enumerate(KINDS):
            with self.subTest(kind):
                rows, flags = list(plant(seed)), kind + " --baseline 60"
                whole = ["monitor", self.file(HEAD + "".join(rows), "whole.csv"), flags]
                cuts = [0, *sorted(random.Random(seed).sample(range(185, len(rows) - 1), 5)), len(rows)]
                alerts = []
                for state in "abc":
                    (self.folder / state).unlink(missing_ok=True)
                for start, end in zip(cuts, cuts[1:]):
                    piece = ["monitor", self.file(HEAD + "".join(rows[start:end])), flags, "--state"]
                    alerts += self.alerts(*piece, "a")
                    found, verdict = self.json(*piece, "b"), self.verdict(*piece, "c")
                both = [found, self.json(*whole)]
                incidents = [[one["incidents"] for one in run.get("charts", [run])] for run in both]
                self.assertGreaterEqual(len(incidents[1][0]), 2)
                self.assertEqual(incidents[0], incidents[1])
                self.assertEqual(verdict, self.verdict(*whole))
                events = [{(one["id"], one["event"]) for one in run} for run in (alerts, self.alerts(*whole))]
                self.assertEqual(events[0], events[1])

    def test_what_happened_is_told_in_order(self):
        found = self.json("monitor", self.file(HEAD + "".join(plant(1))), "--value a --baseline 150")["incidents"]
        self.assertEqual(
            [(one["what"], one["direction"], one["start"], one["end"]) for one in found],
            [
                ("extreme", "up", 191, 192),
                ("level", "up", 221, 271),
                ("no_data", None, 301, 301),
                ("no_data", None, 321, 346),
                ("level", "down", 361, None),
            ],
        )

    def test_a_small_step_is_placed_and_sized(self):
        last = self.json("monitor", INPUTS / "charts/small_step.csv", "--baseline 500")["incidents"][-1]
        self.assertLess(abs(last["start"] - 501), 40)
        # The values from row 501 on average 0.609 more than those before.
        self.assertAlmostEqual(last["after"] - last["before"], 0.609, delta=0.03)

    def test_a_step_that_overtakes_another_is_an_incident_of_its_own(self):
        found = self.json("monitor", INPUTS / "charts/two_steps.csv", "--baseline 60 --rebaseline 30")["incidents"]
        self.assertEqual([(one["start"], round(one["after"])) for one in found], [(101, 15), (129, 1015)])

    def test_a_long_stable_run_is_put_down_to_chance(self):
        source = random.Random(5)
        data = self.file("".join(f"{source.gauss(0, 1):.3f}\n" for _ in range(5000)))
        summary = self.brief("monitor", data, "--mean 0 --sigma 1 --arl0 500")
        self.assertRegex(summary, r"Stable, with (\d+) brief incidents .* no more than chance .* \1 incidents, and")

    def test_with_alerts_an_incident_fails_one_run(self):
        rows = list(plant(2))
        for start, end, status in [(0, 180, 0), (220, 240, 1), (240, 260, 0)]:
            piece = self.file(HEAD + "".join(rows[start:end]))
            self.alerts("monitor", piece, "--value a --baseline 150 --state s --fail-on-signal", status=status)

    def test_a_label_that_stops_and_a_cell_that_cannot_be_read(self):
        rows = [row for t, row in enumerate(plant(3, 188)) if t < 140 or t % 2 == 0]
        rows[130] = ",".join(rows[130].split(",")[:3] + ["broken", "0,1,100\n"])
        found = self.alerts("monitor", self.file(HEAD + "".join(rows)), "--value a --by line --baseline 50")
        self.assertEqual(
            [(one["chart"], one["what"], one["event"]) for one in found],
            [("x", "fault", "opened"), ("x", "fault", "closed"), ("y", "no_data", "opened")],
        )

    def test_a_label_that_stops_and_returns_however_the_input_is_split(self):
        source = random.Random(8)
        turns = [(t, tag) for t in range(260) for tag in "abc" if tag != "c" or not 150 <= t < 220]
        rows = [
            f"{datetime(2025, 1, 1) + timedelta(minutes=t)},{tag},L{t // 2},{source.gauss(0, 1):.3f}\n"
            for t, tag in turns
        ]
        undated = [row.split(",", 1)[1] for row in rows]
        for n, (head, lines, more, due) in enumerate([
            ("tag,lot,x\n", undated, "--label lot", 151),
            ("tag,lot,x\n", undated, "--group lot --learn", 76),
            ("time,tag,lot,x\n", rows, "--group lot --learn", 76),
        ]):
            with self.subTest(head + more):
                flags = "--by tag --value x --baseline 40 --arl0 1e5 " + more
                cuts = [0, 70, 400, 455, 470, 540, 560, 600, len(lines)]
                split = [
                    self.alerts("monitor", self.file(head + "".join(lines[start:end])), flags, f"--state s{n}")
                    for start, end in zip(cuts, cuts[1:])
                ]
                self.assertEqual([len(some) for some in split], [0, 0, 0, 0, 1, 0, 1, 0])
                whole = self.alerts("monitor", self.file(head + "".join(lines)), flags)
                self.assertEqual(sum(split, []), whole)
                self.assertEqual([(one["id"], one["what"]) for one in whole], [(f"c#1@{due}", "no_data")] * 2)

    def test_a_label_that_stops_in_its_baseline_is_an_incident(self):
        source = random.Random(9)
        # Every label pauses after minute 20, which is no incident.
        rows = [
            f"{datetime(2025, 1, 1) + timedelta(minutes=t + 15 * (t > 20))},{tag},{source.gauss(0, 1):.3f}\n"
            for t in range(200) for tag in "abc" if tag != "c" or not 30 <= t < 90
        ]
        undated = [row.split(",", 1)[1] for row in rows]
        for n, (head, lines) in enumerate([("time,tag,x\n", rows), ("tag,x\n", undated)]):
            for m, more in enumerate(["", "--separately"]):
                with self.subTest(head + more):
                    flags = f"--by tag --value x --baseline 50 --arl0 1e5 {more}"
                    cuts = [0, 64, 65, 95, 180, 200, 260, len(lines)]
                    split = [
                        self.alerts("monitor", self.file(head + "".join(lines[a:b])), flags, f"--state s{n}{m}")
                        for a, b in zip(cuts, cuts[1:])
                    ]
                    self.assertEqual([len(some) for some in split], [0, 0, 0, 1, 0, 1, 0])
                    whole = self.alerts("monitor", self.file(head + "".join(lines)), flags)
                    self.assertEqual(sum(split, []), whole)
                    self.assertEqual([(one["id"], one["what"]) for one in whole], [("c#1@31", "no_data")] * 2)
                    early = self.json("monitor", self.file(head + "".join(lines[:180])), flags, f"--state t{n}{m}")
                    last = early["charts"][2]
                    self.assertEqual((last["status"], len(last["incidents"])), ("no_data", 1))

    def test_a_change_of_the_clocks_is_no_outage(self):
        source = random.Random(10)
        for last, expected in [(119, []), (100, ["no_data"] * 2)]:
            times = [datetime(2025, 3, 30) + timedelta(minutes=t + 60 * (t > last)) for t in range(150)]
            data = self.file("time,x\n" + "".join(f"{time},{source.gauss(0, 1):.3f}\n" for time in times))
            found = self.alerts("monitor", data, "--baseline 60 --model within --arl0 1e5")
            self.assertEqual([one["what"] for one in found], expected)

    def test_a_silent_hour_at_night_is_judged_alike_however_the_input_is_split(self):
        source, midnight = random.Random(11), datetime(2025, 3, 30)
        head, flags = "time,tag,x\n", "--by tag --value x --baseline 60 --model within --arl0 1e5"
        # Label b is silent from 02:00. Label a has rows in none, one or all of those minutes.
        for n, (silence, minutes_of_a, expected) in enumerate([
            (60, [], []),
            (60, [150], ["a"] * 2),
            (60, range(120, 180), ["b"] * 2),
            (40, range(120, 180), ["b"] * 2),
        ]):
            turns = [
                (t, tag) for t in range(200) for tag in "ab"
                if not 120 <= t < 120 + silence or (tag == "a" and t in minutes_of_a)
            ]
            rows = [f"{midnight + timedelta(minutes=t)},{tag},{source.gauss(0, 1):.3f}\n" for t, tag in turns]
            whole = self.alerts("monitor", self.file(head + "".join(rows)), flags)
            self.assertEqual([one["chart"] for one in whole], expected)
            for minute in [119, 150, 179, 180]:
                with self.subTest(case=n, minute=minute):
                    cut = sum(t <= minute for t, _ in turns)
                    split = [
                        self.alerts("monitor", self.file(head + "".join(part)), flags, f"--state s{n}-{minute}")
                        for part in [rows[:cut], rows[cut:]]
                    ]
                    self.assertEqual(sum(split, []), whole)

    def test_a_set_with_no_chart_yet_names_the_label_that_stopped(self):
        source = random.Random(12)
        rows = [f"{tag},{source.gauss(0, 1):.3f}\n" for t in range(80) for tag in "ab" if tag == "a" or t < 30]
        flags = "--by tag --value x --baseline 100 --state s --report r.html"
        text = self.text("monitor", self.file("tag,x\n" + "".join(rows)), flags)
        self.assertRegex(" ".join(text.split()), r'^Verdict Not watching: .* The rows of "b" have stopped')
        self.assertNotIn("0 charts", text)
        self.assertIn("not watching: no data", (self.folder / "r.html").read_text())

    def test_a_chart_that_cannot_be_made_is_one_incident_until_it_is(self):
        source = random.Random(5)

        def run(first):
            text = "".join(f"{first()},{source.gauss(0, 1):.3f}\n" for _ in range(70))
            found = self.alerts("monitor", self.file("a,b\n" + text), "--each --baseline 60 --state s")
            return [(one["id"], one["event"]) for one in found if one["what"] == "fault"]

        self.assertEqual(run(lambda: source.choice(["1.5", "2.5", "3.25", "broken"])), [("a#1@70", "opened")])
        self.assertEqual(run(lambda: source.choice(["1.5", "2.5", "3.25", "broken"])), [])
        self.assertEqual(run(lambda: f"{source.gauss(0, 1):.3f}"), [("a#1@70", "closed")])

    def test_a_new_baseline_on_request(self):
        source = random.Random(6)

        def run(count, level, *flags):
            text = "".join(f"{source.gauss(level, 1):.3f},{source.gauss(0, 1):.3f}\n" for _ in range(count))
            return ["monitor", self.file("a,b\n" + text), "--each --baseline 60 --state s", *flags]

        self.assertEqual(self.alerts(*run(70, 0)), [])
        self.assertEqual([one["event"] for one in self.alerts(*run(30, 9))], ["opened"])
        self.refused("must name a chart", *run(1, 9, "--new-baseline c"))
        self.assertEqual([one["event"] for one in self.alerts(*run(30, 9, "--new-baseline a"))], ["closed"])
        a, b = self.json(*run(50, 9))["charts"]
        self.assertAlmostEqual(a["mean"], 9, delta=0.5)
        self.assertEqual(([p["index"] for p in a["points"]], len(a["incidents"])), (list(range(161, 181)), 1))
        self.assertEqual((len(b["points"]), a["together"]), (50, b["together"]))

    def test_an_arl_as_a_time(self):
        data = self.file(HEAD + "".join(plant(4, 150)))
        self.assertEqual(self.json("fit", data, "--value a --arl0 2d")["arl0"], 2880)
        self.assertEqual(self.json("fit", data, "--value a --by line --arl0 12h")["together"]["arl"], 360)
        self.refused("dates and times", "fit", INPUTS / "charts/ar.csv", "--arl0 30d")

    def json_lines(self, rows):
        cells = [row.strip().split(",") for row in rows]
        return "".join(json.dumps({"time": c[0], "tags": {"line": c[2]}, "a": float(c[3])}) + "\n" for c in cells)

    def test_json_lines_give_the_result_of_the_table(self):
        rows = list(plant(5, 260))
        table = self.json("monitor", self.file(HEAD + "".join(rows)), "--value a --by line --baseline 60")["charts"]
        flags = "--by tags.line --baseline 60"
        for found in [
            self.json("monitor", self.file(self.json_lines(rows), "log.jsonl"), flags),
            self.json("monitor - --value a", flags, input=self.json_lines(rows)),
        ]:
            self.assertEqual([one["points"] for one in found["charts"]], [one["points"] for one in table])
        broken = self.json_lines(rows[:200]) + '{"time": \n' + self.json_lines(rows[200:])
        self.refused("line 201: this is not one whole JSON object", "monitor", self.file(broken), flags)

    def test_a_growing_log_of_json_lines(self):
        text = self.json_lines(list(plant(5, 260)))
        points = []
        for length in [len(text) // 2 + 5, len(text)]:
            log = self.file(text[:length], "log")
            points += self.json("monitor", log, "--value a --baseline 60 --state s --follow")["points"]
        self.assertEqual(points, self.json("monitor log --value a --baseline 60")["points"])

    def test_the_recipes_for_prometheus_and_a_webhook(self):
        source, posted = random.Random(7), []
        values = [[1_700_000_000 + 60 * t, f"{source.gauss(8 * (t >= 320), 1):.3f}"] for t in range(360)]
        answer = json.dumps({"data": {"result": [{"metric": {"instance": "web1"}, "values": values}]}})

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(200)
                self.end_headers()
                self.wfile.write(answer.encode())

            def do_POST(self):
                posted.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
                self.send_response(204)
                self.end_headers()

            def log_message(self, *words):
                pass

        server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        address = f"http://127.0.0.1:{server.server_port}"
        page = (ROOT / "docs/incidents.md").read_text()
        script = "\n".join(block for block in re.findall(r"^```sh\n(.*?)^```", page, re.S | re.M) if "curl" in block)
        path = os.path.dirname(PROGRAM) + os.pathsep + os.environ["PATH"]
        settings = {"PATH": path, "PROMETHEUS": address, "WEBHOOK": address, "start": "0", "end": "1"}
        subprocess.run(["bash", "-ec", script], cwd=self.folder, env=settings, check=True, timeout=60)
        self.assertEqual([(one["event"], one["chart"], one["start"]) for one in posted], [("opened", "web1", 321)])
        self.assertEqual((self.folder / "alerts.jsonl").read_text(), "")
