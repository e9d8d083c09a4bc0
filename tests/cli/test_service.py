"""Sets pass between the program and a C++ service."""

import json
import os
import random
import subprocess

from program import ProgramTest


class Service(ProgramTest):
    def serve(self, rows, state):
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        done = subprocess.run(
            [os.environ["SERVICE"], state], input=text, cwd=self.folder, check=True, capture_output=True, text=True
        )
        return [json.loads(line) for line in done.stdout.splitlines()]

    def test_restarts_change_no_alert_and_the_program_gives_the_same(self):
        source = random.Random(4)
        rows = [
            (name, 1_700_000_000 + 60 * t, round(source.gauss(5 * (name == "cpu" and 350 <= t < 400), 1), 3))
            for t in range(500)
            for name in ["cpu", "disk"]
        ]
        whole = self.serve(rows, "whole.json")
        self.assertEqual([(one["event"], one["chart"]) for one in whole], [("opened", "cpu"), ("closed", "cpu")])
        self.assertEqual((whole[1]["start"], whole[1]["end"]), (351, 401))
        pieces = [self.serve(rows[start : start + 251], "pieces.json") for start in range(0, len(rows), 251)]
        self.assertEqual(sum(pieces, []), whole)

        table = self.file("name,time,x\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
        lines = self.call("monitor", table, "--by name --value x --baseline 300 --alerts").stdout.splitlines()
        for key in ["id", "start", "end", "after"]:
            self.assertEqual([json.loads(line)[key] for line in lines], [one[key] for one in whole])
