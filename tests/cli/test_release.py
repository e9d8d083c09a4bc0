"""Commands and programs written for a release still give its results: see tests/release."""

import json
import os
import re
import shutil
import subprocess

from program import ROOT, ProgramTest

RELEASES = ROOT / "tests/release"
FIRST = RELEASES / "0.1.0"


class Release(ProgramTest):
    def assert_holds(self, found, pinned, path, relative=1e-7):
        if isinstance(pinned, dict):
            for key in pinned.keys() - {"warnings"}:
                self.assertIn(key, found, path)
                self.assert_holds(found[key], pinned[key], f"{path}.{key}", relative)
        elif isinstance(pinned, list):
            self.assertEqual(len(found), len(pinned), path)
            for i, item in enumerate(pinned):
                self.assert_holds(found[i], item, f"{path}[{i}]", relative)
        elif isinstance(pinned, float):
            # An error estimate is a difference of two ARLs, so only their own digits hold.
            floor = 1e-7 if path.endswith("error_estimate") else 1e-12
            # Two textbook limits of the spread only touch the ARL, so this chance is 0 but for rounding.
            floor = 1e-5 if path.endswith("textbook_exceedance") and pinned < 1e-5 else floor
            self.assertAlmostEqual(found, pinned, delta=relative * abs(pinned) + floor, msg=path)
        else:
            self.assertEqual(found, pinned, path)

    def assert_screened(self, found, pinned):
        """The screen's own limit is simulated, by another method than the release's, and L follows it."""
        follow = {"limit", "limit_error", "nominal_arl", "delays", "textbook_exceedance"}
        self.assertLessEqual(pinned.keys(), found.keys())
        self.assert_holds(found, {key: pinned[key] for key in pinned.keys() - follow}, "")
        self.assertAlmostEqual(found["limit"], pinned["limit"], delta=pinned["limit_error"])

    def assert_commands(self, version):
        for inputs in [FIRST, RELEASES / version]:
            shutil.copytree(inputs, self.folder, dirs_exist_ok=True)
        for line in (RELEASES / version / "commands.jsonl").read_text().splitlines():
            pinned = json.loads(line)
            with self.subTest(pinned["command"]):
                found = self.json(pinned["command"])
                if version == "0.1.0" and "--location screened" in pinned["command"]:
                    self.assert_screened(found, pinned["result"])
                elif "denominator" in found and found["criterion"] == "guaranteed":
                    # 0.2.0 summed the rate's quantile over a grid. The exact one moves L within its search's tolerance.
                    self.assert_holds(found, pinned["result"], "", 1e-4)
                else:
                    self.assert_holds(found, pinned["result"], "")
                self.assertEqual(bool(found["warnings"]), bool(pinned["result"]["warnings"]))

    def test_commands_of_0_1_0(self):
        self.assert_commands("0.1.0")

    def test_commands_of_0_2_0(self):
        self.assert_commands("0.2.0")

    def test_a_run_with_known_parameters_resumes_though_the_limit_is_computed_afresh(self):
        shutil.copy(FIRST / "known_state.json", self.folder)
        flags = "--value b --size 4 --mean 3 --sigma 0.5 --state known_state.json --lambda"
        self.refused("another chart", "monitor", FIRST / "gaps.csv", flags, "0.1 --arl0 370.01")
        self.assertEqual(
            self.json("monitor", FIRST / "gaps.csv", flags, "0.1 --arl0 370.00000001")["points"][0]["index"], 16
        )

    def test_manual(self):
        def words(text):
            return [float(word) if re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", word) else word for word in text.split()]

        for version in ["0.1.0", "0.2.0"]:
            program = os.path.join(os.environ["RELEASED_MANUALS"], f"manual_{version}_code")
            printed = subprocess.run([program], check=True, stdout=subprocess.PIPE, text=True, cwd=self.folder).stdout
            self.assert_holds(words(printed), words((RELEASES / version / "manual_output.txt").read_text()), version)
