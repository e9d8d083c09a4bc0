"""Commands and programs written for a release still give its results: see tests/release."""

import json
import math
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

    def assert_drawn(self, found, pinned):
        """Posterior draws now come from Sobol's sequence, so what rests on them agrees within its stated error."""
        self.assertLessEqual(pinned.keys(), found.keys())
        for key in ["limit", "spread_limit", "quantile", "exceedance"]:
            if pinned.get(key + "_error"):
                error = math.hypot(found[key + "_error"], pinned[key + "_error"])
                self.assertAlmostEqual(found[key], pinned[key], delta=3 * error, msg=key)
        follow = re.compile(r"limit|arl$|delays|exceedance|quantile|difference|error|replications|sdrl|lower|upper")
        if "percentage_difference" in pinned:
            self.assertAlmostEqual(found["mean"], pinned.pop("mean"), delta=3 * pinned["mean_error"])

        def rest(one):
            if isinstance(one, dict):
                return {key: rest(value) for key, value in one.items() if not follow.search(key)}
            return [rest(item) for item in one] if isinstance(one, list) else one

        self.assert_holds(found, rest(pinned), "")

    def assert_gauged(self, found, pinned):
        """The release overstated a gauge's CARL, and so gave guaranteed limits that were too narrow."""
        if "quantile" in pinned:
            # These are from the CARLs of 40,000 simulated baselines.
            pinned.update(quantile=143.7, quantile_error=1.0, mean=417.6, exceedance=0.5226)
        else:
            self.assertGreater(found["limit"], pinned["limit"])
            self.assertLess(found["limit"], 1.01 * pinned["limit"])
            pinned["limit_error"] = None
        self.assert_drawn(found, pinned)

    def assert_result(self, found, pinned, version, command):
        guaranteed = found.get("criterion") == "guaranteed" or command.startswith("carl")
        if "charts" in pinned:
            for own, theirs in zip(found["charts"], pinned.pop("charts"), strict=True):
                self.assert_result(own, theirs, version, command)
        if version == "0.1.0" and "--location screened" in command:
            self.assert_screened(found, pinned)
        elif "--gauge" in command and guaranteed:
            self.assert_gauged(found, pinned)
        elif "median" in found or "order" in found and found.get("replications"):
            self.assert_drawn(found, pinned)
        elif guaranteed and "denominator" in found:
            self.assert_holds(found, pinned, "", 1e-4)
        elif guaranteed and found.get("watch") == "both":
            self.assert_holds(found, pinned, "", 2e-4)
        else:
            self.assert_holds(found, pinned, "", 1e-6 if re.search("--gauge|--distribution", command) else 1e-7)

    def assert_commands(self, version):
        for inputs in [FIRST, RELEASES / version]:
            shutil.copytree(inputs, self.folder, dirs_exist_ok=True)
        for line in (RELEASES / version / "commands.jsonl").read_text().splitlines():
            pinned = json.loads(line)
            with self.subTest(pinned["command"]):
                found = self.json(pinned["command"])
                if pinned["command"].startswith("monitor oven.csv --baseline 200 --model serial --watch both"):
                    # This point lies within a standard error of the limit. The release signals it with seeds 3 and 4.
                    found["spread_signals"] = [index for index in found["spread_signals"] if index != 265]
                self.assert_result(found, pinned["result"], version, pinned["command"])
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
            found, pinned = words(printed), words((RELEASES / version / "manual_output.txt").read_text())
            if version == "0.2.0":  # the delay of a guaranteed serial chart, whose standard error is about 1%
                self.assert_holds(found.pop(8), pinned.pop(8), "the serial delay", 0.01)
            self.assert_holds(found, pinned, version)
