"""Runs the program under test, which the environment variable EWMACHART names."""

import json
import os
import random
import select
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.environ["EWMACHART"]
ROOT = Path(__file__).resolve().parents[2]
SHAFTS = ROOT / "examples/data/shafts.csv"
INPUTS = ROOT / "tests/cli/inputs"
DIRTY = ROOT / "examples/data/dirty_baseline.csv"


def normal_rows(count, size, mean=0.0, sigma=1.0, seed=1):
    source = random.Random(seed)
    return [[round(source.gauss(mean, sigma), 4) for _ in range(size)] for _ in range(count)]


def wide_text(rows):
    header = ",".join(f"x{j + 1}" for j in range(len(rows[0])))
    return "\n".join([header] + [",".join(map(str, row)) for row in rows]) + "\n"


def long_text(rows, labels=None):
    labels = labels or range(1, len(rows) + 1)
    return "g,x\n" + "".join(f"{g},{x}\n" for g, row in zip(labels, rows) for x in row)


def command(words):
    """Strings are split at spaces; paths, and the words of a list, are kept whole."""
    parts = [
        word.split() if isinstance(word, str) else word if isinstance(word, list) else [str(word)] for word in words
    ]
    return [PROGRAM] + [part for group in parts for part in group]


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def file(self, text, name="data.csv"):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def call(self, *words, status=0, **options):
        options.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run(
            command(words), stderr=subprocess.PIPE, encoding="utf-8", cwd=self.folder, timeout=300, **options
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def text(self, *words):
        """The summary with all its details, and its lines joined."""
        return self.brief(*words, "--details" if command(words)[1] in ("fit", "monitor") else "")

    def brief(self, *words):
        return " ".join(self.call(*words).stdout.split())

    def json(self, *words, **options):
        return json.loads(self.call(*words, "--json", **options).stdout, parse_constant=self.fail)

    def refused(self, cause, *words, **options):
        message = self.call(*words, status=2, **options).stderr
        self.assertIn(cause, message)
        self.assertEqual(message.count("\n"), 1, message)

    def warned(self, words, *call, **options):
        found = self.json(*call, **options)
        self.assertIn(words, " ".join(found["warnings"]))
        return found

    def start(self, *words, **streams):
        streams = {**{name: subprocess.PIPE for name in ["stdin", "stdout", "stderr"]}, **streams}
        process = subprocess.Popen(command(words), cwd=self.folder, bufsize=0, **streams)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def line_from(self, process):
        self.assertTrue(select.select([process.stdout], [], [], 60)[0], "no output while the input stays open")
        return process.stdout.readline().decode()

    def close(self, found, expected, relative=1e-9):
        self.assertAlmostEqual(found, expected, delta=relative * abs(expected))
