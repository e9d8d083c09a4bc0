"""Commands and programs written for a release still give its results: see tests/release."""

import json
import os
import re
import shutil
import subprocess

from program import ROOT, ProgramTest

RELEASE = ROOT / "tests/release"


class Release(ProgramTest):
    def assert_holds(self, found, pinned, path):
        if isinstance(pinned, dict):
            for key in pinned.keys() - {"warnings"}:
                self.assertIn(key, found, path)
                self.assert_holds(found[key], pinned[key], f"{path}.{key}")
        elif isinstance(pinned, list):
            self.assertEqual(len(found), len(pinned), path)
            for i, item in enumerate(pinned):
                self.assert_holds(found[i], item, f"{path}[{i}]")
        elif isinstance(pinned, float):
            # An error estimate is a difference of two ARLs, so only their own digits hold.
            floor = 1e-7 if path.endswith("error_estimate") else 1e-12
            self.assertAlmostEqual(found, pinned, delta=1e-7 * abs(pinned) + floor, msg=path)
        else:
            self.assertEqual(found, pinned, path)

    def assert_screened(self, found, pinned):
        """The screen's own limit is simulated, by another method than the release's, and L follows it."""
        follow = {"limit", "limit_error", "nominal_arl", "delays", "textbook_exceedance"}
        self.assertLessEqual(pinned.keys(), found.keys())
        self.assert_holds(found, {key: pinned[key] for key in pinned.keys() - follow}, "")
        self.assertAlmostEqual(found["limit"], pinned["limit"], delta=pinned["limit_error"])

    def test_commands(self):
        shutil.copytree(RELEASE, self.folder, dirs_exist_ok=True)
        for line in (RELEASE / "commands.jsonl").read_text().splitlines():
            pinned = json.loads(line)
            with self.subTest(pinned["command"]):
                found = self.json(pinned["command"])
                if "--location screened" in pinned["command"]:
                    self.assert_screened(found, pinned["result"])
                else:
                    self.assert_holds(found, pinned["result"], "")
                self.assertEqual(bool(found["warnings"]), bool(pinned["result"]["warnings"]))

    def test_a_run_with_known_parameters_resumes_though_the_limit_is_computed_afresh(self):
        shutil.copy(RELEASE / "known_state.json", self.folder)
        flags = "--value b --size 4 --mean 3 --sigma 0.5 --state known_state.json --lambda"
        self.refused("another chart", "monitor", RELEASE / "gaps.csv", flags, "0.1 --arl0 370.01")
        self.assertEqual(self.json("monitor", RELEASE / "gaps.csv", flags, "0.1 --arl0 370.00000001")["points"][0]["index"], 16)

    def test_manual(self):
        def words(text):
            return [float(word) if re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", word) else word for word in text.split()]

        printed = subprocess.run([os.environ["RELEASED_MANUAL"]], check=True, stdout=subprocess.PIPE, text=True).stdout
        self.assert_holds(words(printed), words((RELEASE / "manual_output.txt").read_text()), "output")
