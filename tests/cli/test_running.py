"""Saved charts, resumed runs, live streams and failed writes."""

import json
import os
import resource
import shutil
import time
from pathlib import Path

from program import SHAFTS, ProgramTest, long_text, normal_rows, wide_text

FIXTURES = Path(__file__).resolve().parent / "fixtures"
# The kinds that format 11 made one, with their keys that have new names.
PIPELINE_KEYS = {"forecast": {}, "ranked": {"table": "ranks"}, "adaptive": {"errors": "ranks"}}


def with_keys_of(old, new):
    if old and isinstance(old, list):
        return [with_keys_of(*pair) for pair in zip(old, new, strict=True)]
    return {key: with_keys_of(old[key], new[key]) for key in old} if isinstance(old, dict) else new


class SavedCharts(ProgramTest):
    def test_a_saved_chart_gives_the_one_step_numbers(self):
        rows = normal_rows(45, 4, 54.2, 1.3)
        rows[40] = [59, "NA", 58, 60]
        whole = self.file(wide_text(rows), "whole.csv")
        rest = self.file(wide_text(rows[30:]), "rest.csv")
        for model in [
            "--limits varying --sides upper --start 0.2",
            "--location changepoint --scale range --replications 5000",
            "--model batch --criterion average",
            "--error-variance 0.5 --slope 2 --repeats 2",
            "--gauge 53,54,55 --scores unbiased",
        ]:
            with self.subTest(model):
                one_step = self.json("monitor", whole, "--baseline 30", model)
                self.call("fit", whole, "--baseline 30 --output c.json", model)
                saved = self.json("monitor", rest, "--chart c.json")
                for point in saved["points"]:
                    point["index"] += 30
                    point["label"] = str(point["index"])
                positional = {"input", "lines", "notes", "changes", "incidents"}
                same = {key for key in saved if not key.endswith("signals")} - positional
                for key in same:
                    self.assertEqual(saved[key], one_step[key], key)

    def test_every_released_format_opens_whole(self):
        expected = json.loads((FIXTURES / "expected.json").read_text())
        for name, wanted in expected.items():
            with self.subTest(name):
                shutil.copy(FIXTURES / name, self.folder / name)
                flag = "--state" if "state" in name else "--chart"
                found = self.json("monitor", FIXTURES / "new.csv", flag, name, "--output again.json")
                self.assertEqual(
                    {key: found[key] for key in wanted if key != "upper"},
                    {key: wanted[key] for key in wanted if key != "upper"},
                )
                self.close(found["points"][-1]["upper"], wanted["upper"], 1e-13)
                again = json.loads((self.folder / "again.json").read_text())
                original = json.loads((FIXTURES / name).read_text())
                for key in original.keys() - {
                    "format",
                    "version",
                    "checksum",
                    "restart",
                    "state",
                    "memory",
                    "unfinished",
                    "spread_state",
                    "recent",
                    "recent_spread",
                    "denominator",
                    "name",
                    "last_time",
                    "input",
                    "refitting",
                    "range_state",
                    "incidents",
                }:
                    if key in PIPELINE_KEYS:
                        parts = (original[key] or {}).items()
                        renamed = {PIPELINE_KEYS[key].get(name, name): part for name, part in parts}
                        self.assertEqual(with_keys_of(renamed, again["scores"]), renamed)
                        continue
                    kept = again[key]
                    if key == "reading" and "interval" in original[key]:
                        kept["interval"] = again["repeats"]["pace"]["interval"]
                    if key in ["reading", "model", "repeats", "design", "source"]:  # later versions add to their keys
                        kept = with_keys_of(original[key], kept)
                    if key in ["design", "spread_design"] and not original[key]["delays"]:
                        # A chart that was saved without its figures gets them when it is loaded.
                        kept.update({name: value for name, value in original[key].items() if value in [None, []]})
                    self.assertEqual(kept, original[key])

    def test_format_3_counts_and_sets_open(self):
        [point] = self.json("monitor", self.file("e,n\n20,100\n"), "--chart", FIXTURES / "v3_counts.json")["points"]
        self.close(point["upper"], 0.06691809430736627, 1e-13)
        self.assertTrue(point["signal"])
        shutil.copy(FIXTURES / "v3_set.json", self.folder)
        charts = self.json("monitor", FIXTURES / "new.csv", "--state v3_set.json")["charts"]
        self.assertEqual((charts[0]["name"], charts[0]["points"][-1]["index"]), ("x1", 73))
        for chart, ewma in zip(charts, [501.26662588235297, 501.2931764705882]):
            self.close(chart["points"][-1]["ewma"], ewma, 1e-13)

    def test_format_7_keeps_a_sets_guarantee(self):
        shutil.copy(FIXTURES / "v7_together.json", self.folder)
        found = self.json("monitor", FIXTURES / "new.csv", "--state v7_together.json")
        self.assertEqual((found["together"]["charts"], found["charts"][0]["points"][-1]["index"]), (5, 73))
        self.close(found["false_alarm_interval"], 370)

    def test_format_10_keeps_a_running_total_and_its_calendar(self):
        shutil.copy(FIXTURES / "v10_increments.json", self.folder)
        data = self.file("date,errors_total\n2024-03-01,238\n2024-03-03,278\n2024-03-04,303\n")
        points = self.json("monitor", data, "--state v10_increments.json")["points"]
        self.assertEqual([(p["index"], p["value"]) for p in points], [(61, 20), (62, None), (63, 25)])

    def test_format_8_crosses_a_break_that_follows_it(self):
        def errors(text):
            shutil.copy(FIXTURES / "v8_timed.json", self.folder)
            points = self.json("monitor", self.file("time,x\n" + text), "--state v8_timed.json")["points"]
            return [p["value"] for p in points if p["size"]]

        filled = "".join(f"2025-01-01 01:{minute},NA\n" for minute in range(20, 30))
        self.assertEqual(errors("2025-01-01 01:30,1\n"), errors(filled + "2025-01-01 01:30,1\n"))
        self.assertNotEqual(errors("2025-01-01 01:30,1\n"), errors("2025-01-01 01:20,1\n"))

    def test_format_5_collects_a_baseline(self):
        shutil.copy(FIXTURES / "v5_collecting.json", self.folder)
        data = self.file("stage,x\n" + "".join(f"new,{10 + i % 3}\n" for i in range(30)))
        [chart] = self.json("monitor", data, "--state v5_collecting.json")["charts"]
        self.assertEqual((chart["subgroups"], chart["points"][0]["index"], len(chart["points"])), (30, 71, 5))

    def test_damaged_and_newer_files_are_refused(self):
        self.call("fit", SHAFTS, "--baseline 25 --model within --output c.json")
        text = (self.folder / "c.json").read_text()
        for cause, changed in [
            ("not a complete JSON", text[: len(text) // 2]),
            ("not a complete JSON", ""),
            ("checksum", text.replace('"limit": 3.68', '"limit": 2.68')),
            ("newer ewmachart", text.replace('"version": ', '"version": 9')),
            ("chart.lambda must be present", text.replace('"lambda"', '"lamda"')),
            ("nested too deeply", "[" * 100_000),
            ("format", "{}"),
        ]:
            self.refused(cause, "monitor", SHAFTS, "--chart", self.file(changed, "bad.json"))
        reformatted = self.file(json.dumps(json.loads(text)), "compact.json")
        self.assertEqual(self.json("monitor", SHAFTS, "--chart", reformatted)["subgroups"], 25)

    def test_a_failed_write_is_an_error_and_leaves_the_old_file(self):
        old = self.file("precious", "c.json")

        def small_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

        self.refused("cannot write c.json", "fit", SHAFTS, "--output c.json --overwrite", preexec_fn=small_disk)
        self.assertEqual((old.read_text(), list(self.folder.iterdir())), ("precious", [old]))
        self.refused("cannot write", "fit", SHAFTS, "--baseline 25 --output absent/c.json")
        with open("/dev/full", "w") as full:
            self.refused("standard output", "monitor", SHAFTS, "--baseline 25 --state s.json", stdout=full)
        self.assertFalse((self.folder / "s.json").exists())

    def test_no_output_overwrites_an_input(self):
        data = self.file(SHAFTS.read_text())
        (self.folder / "link.csv").symlink_to(data)
        for flag in ["--output", "--state", "--plot", "--report"]:
            self.refused("is also the input", "monitor data.csv", flag, "./link.csv")
        self.refused("is also the --plot", "monitor data.csv --plot x --report x")
        with data.open() as source:
            self.refused("is also the input", "fit - --output data.csv", stdin=source)
        self.assertEqual(data.read_text(), SHAFTS.read_text())


class Resuming(ProgramTest):
    def test_two_parts_equal_the_whole_wherever_the_cut_falls(self):
        header, *lines = long_text(normal_rows(6, 3, mean=0.8)).splitlines(keepends=True)
        for grouping in ["--group g", "--size 3"]:
            flags = "--value x --mean 0 --sigma 1 --limits varying --restart --size 3"
            flags += " --group g" if "group" in grouping else ""
            whole = self.json("monitor", self.file(header + "".join(lines)), flags)["points"]
            for cut in range(1, len(lines)):
                (self.folder / "s.json").unlink(missing_ok=True)
                points = []
                for part in [lines[:cut], lines[cut:]]:
                    points += self.json("monitor", self.file(header + "".join(part)), flags, "--state s.json")["points"]
                if cut % 3 != 0:
                    del points[cut // 3]  # reported as it stood, and again once it was whole
                self.assertEqual(points, whole, (grouping, cut))

    def test_a_state_file_carries_its_chart_and_refuses_another(self):
        header, *lines = SHAFTS.read_text().splitlines(keepends=True)
        whole = self.json("monitor", SHAFTS, "--baseline 25")["points"]
        first = self.json("monitor", self.file(header + "".join(lines[:200])), "--baseline 25 --state s.json")
        rest = self.file(header + "".join(lines[200:]))
        self.refused("another chart", "monitor", rest, "--mean 20 --sigma 0.02 --state s.json")
        self.refused("would fit a new chart", "monitor", rest, "--baseline 5 --state s.json")
        self.refused("line 52", "monitor", self.file(rest.read_text() + "51,oops\n", "bad.csv"), "--state s.json")
        self.assertEqual(first["points"] + self.json("monitor", rest, "--state s.json")["points"], whole)

    def test_the_rest_of_a_baseline_subgroup_is_never_charted_as_the_next(self):
        header, *lines = long_text(normal_rows(6, 3)).splitlines(keepends=True)
        first = self.file(header + "".join(lines[:11]), "first.csv")
        self.refused(
            "ends inside the last subgroup", "monitor", first, "--value x --size 3 --baseline 4 --state s.json"
        )
        self.call("monitor", first, "--value x --group g --baseline 4 --state s.json")
        self.refused("adds to the last subgroup", "monitor", self.file(header + "".join(lines[11:])), "--state s.json")
        points = self.json("monitor", self.file(header + "".join(lines[12:])), "--state s.json")["points"]
        self.assertEqual([(p["index"], p["label"]) for p in points], [(5, "5"), (6, "6")])


class Streams(ProgramTest):
    def test_each_subgroup_is_reported_as_it_completes(self):
        process = self.start("monitor - --mean 0 --sigma 1 --size 2")
        process.stdin.write(b"x\n1\n2\n")
        self.assertIn("Subgroup 1: mean 1.5", self.line_from(process))
        process.stdin.write(b"9\n9\n")
        self.assertIn("SIGNAL", self.line_from(process))

    def test_a_killed_stream_resumes_from_its_last_pause(self):
        process = self.start("monitor - --mean 0 --sigma 1 --lambda 0.5 --state s.json")
        process.stdin.write(b"x\n1\n")
        self.line_from(process)
        for _ in range(6000):
            if (self.folder / "s.json").exists():
                break
            time.sleep(0.01)
        process.kill()
        [point] = self.json("monitor - --state s.json", input="x\n1\n")["points"]
        self.assertEqual((point["index"], point["ewma"]), (2, 0.75))

    def test_json_without_points(self):
        for count, listed in [(1000, True), (1001, False)]:
            found = self.json("monitor - --mean 0 --sigma 1 --no-points", input="9\n" * count)
            self.assertEqual((found["signal_count"], "signals" in found, "points" in found), (count, listed, False))

    def test_a_closed_pipe_ends_quietly(self):
        reader, writer = os.pipe()
        os.close(reader)
        done = self.call("monitor - --mean 0 --sigma 1 --csv", input="0.5\n" * 50_000, stdout=writer)
        os.close(writer)
        self.assertEqual(done.stderr, "")
