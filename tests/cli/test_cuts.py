"""However the input is cut into files, the points are those of the whole, or the run is refused."""

import json
import os
import random
import subprocess

from program import ProgramTest, command

BASELINE = 60  # rows
# Under a sanitizer each run of the program takes ten times as long, so only some cuts are tried.
STRIDE = 7 if os.environ.get("EWMACHART_SANITIZED") else 1


def long_rows(source, count):
    return ["lot,x"] + [f"L{i // 3},{source.gauss(10 + (i > BASELINE + 4) * 2, 1):.3f}" for i in range(count)]


def plain_rows(source, count):
    return ["x"] + [row.split(",")[1] for row in long_rows(source, count)[1:]]


def wide_rows(source, count):
    return ["time,a,b"] + [
        f"2025-01-01 {i // 60:02}:{i % 60:02},{source.gauss(10, 1):.3f},{source.gauss(10, 1):.3f}" for i in range(count)
    ]


def count_rows(source, count):
    return ["events,n"] + [f"{source.randint(5, 15)},{source.randint(90, 110)}" for _ in range(count)]


def summary_rows(source, count):
    return ["m,s,n"] + [f"{source.gauss(10, 0.5):.3f},{source.uniform(0.5, 1.5):.3f},4" for _ in range(count)]


def feature_rows(source, count):
    return ["f,x"] + [f"{'ab'[i % 2]},{source.gauss(10, 1):.3f}" for i in range(count)]


LOTS = "--value x --group lot"
MODES = [
    (long_rows, LOTS),
    (long_rows, LOTS + " --watch both --limits varying"),
    (long_rows, LOTS + " --model batch"),
    (long_rows, LOTS + " --gauge 9,10,11"),
    (plain_rows, "--size 2"),
    (plain_rows, "--size 4 --repeats 2 --error-variance 0.1"),
    (plain_rows, "--model serial --order 2"),
    (plain_rows, "--distribution any"),
    (plain_rows, "--model auto --watch both"),
    (plain_rows, "--model serial --order 1 --distribution any --watch both"),
    (wide_rows, "--value a,b"),
    (wide_rows, "--each --size 2"),
    (wide_rows, "--multivariate --size 2"),
    (wide_rows, "--multivariate --model serial"),
    (count_rows, "--count events --trials n"),
    (count_rows, "--count events --exposure n --model batch"),
    (summary_rows, "--summary m,s,n"),
    (feature_rows, "--by f --value x --size 2"),
]


def late_rows(source, count):
    """Label b begins late and c later. The first stage comes back, and the times have breaks."""
    return ["time,f,stage,lot,x,y"] + [
        f"2025-01-{1 + i // 24:02} 08:{i % 24:02},{'abc'[i // 2 % (1 + i * 3 // count)]},"
        f"{['old', 'new', 'old'][i * 3 // count]},L{i // 2},{source.gauss(10, 1):.3f},{source.randint(3, 9)}"
        for i in range(count)
    ]


# No chart is saved first: one command line starts the run, and resumes it. Labels that come late
# have a guarantee each, since a set's depends on which labels it had when it was designed.
LATE_MODES = [
    (36, "--by f --value x --baseline 3 --model within --separately"),
    (54, "--by f --value x --group lot --baseline 2 --model within --separately"),
    (36, "--stage stage --value x --size 2 --baseline 4"),
    (36, "--stage stage --each --value x,y --group lot --baseline 2-5 --model within"),
    (24, "--each --together --value x,y --group lot --baseline 6"),
    (30, "--multivariate --value x,y --group lot --baseline 8"),
    (36, "--by f --count y --baseline 3 --include-baseline --separately"),
    (36, "--value x --group lot --baseline 2025-01-01T08:04..2025-01-01T08:15"),
    (54, "--value x --model serial --order 1 --baseline 40 --replications 4000"),
]


class Cuts(ProgramTest):
    def points(self, texts, *flags, chart="--chart c.json"):
        """Each point as it was last reported, or None if a run is refused with a reason."""
        (self.folder / "s.json").unlink(missing_ok=True)
        points = {}
        for text in texts:
            words = command(["monitor", self.file(text), chart, "--state s.json --json", *flags])
            done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True, timeout=300)
            if done.returncode == 2 and "data.csv" in done.stderr:
                return None
            self.assertEqual(done.returncode, 0, done.stderr)
            found = json.loads(done.stdout)
            for one in found.get("charts", [found]):
                self.assertNotIn("error", one)
                points.update({(one.get("name"), p["index"]): p for p in one["points"]})
        return points

    def test_every_mode_and_kind(self):
        source = random.Random(1)
        for rows, flags in MODES:
            with self.subTest(flags):
                header, *lines = [line + "\n" for line in rows(source, BASELINE + 12)]
                self.call("fit", self.file(header + "".join(lines[:BASELINE])), flags, "--output c.json --overwrite")
                lines = lines[BASELINE:]
                text = header + "".join(lines)
                whole = self.points([text])
                self.assertGreaterEqual(len(whole), 3)
                for cut in range(0, len(lines) + 1, STRIDE):
                    parts = ["".join(lines[:cut]), "".join(lines[cut:])]
                    self.assertEqual(self.points([header + parts[0], header * (cut % 2) + parts[1]]), whole, cut)
                for _ in range(8 // STRIDE):
                    cuts = sorted(source.sample(range(1, len(text)), 2))
                    self.assertEqual(self.points([text[:cut] for cut in cuts] + [text], "--follow"), whole, cuts)
                    self.assertIn(self.points([text[: cuts[1]], text[cuts[1] :]]), [whole, None], repr(text[: cuts[1]]))

    def test_late_labels_and_stages(self):
        source = random.Random(2)
        for count, flags in LATE_MODES:
            with self.subTest(flags):
                header, *lines = [line + "\n" for line in late_rows(source, count)]
                text = header + "".join(lines)
                found = self.json("monitor", self.file(text), flags)
                whole = {
                    (one.get("name"), p["index"]): p for one in found.get("charts", [found]) for p in one["points"]
                }
                self.assertGreaterEqual(len(whole), 6)
                for cut in range(1, len(lines) + 1, STRIDE):
                    first, rest = header + "".join(lines[:cut]), header + "".join(lines[cut:])
                    self.assertEqual(self.points([first, text], "--follow", chart=flags), whole, cut)
                    self.assertIn(self.points([first, rest], chart=flags), [whole, None], cut)
                growing = [text[:cut] for cut in range(len(header + lines[0]), len(text), 17 * STRIDE)]
                self.assertEqual(self.points(growing + [text], "--follow", chart=flags), whole)
