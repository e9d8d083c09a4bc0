"""With --model within and --separately, a dozen commands give the results of release 0.3.0."""

import json
import shutil

from program import INPUTS, ROOT, ProgramTest


class Pinned(ProgramTest):
    def assert_holds(self, found, pinned, path):
        if isinstance(pinned, dict):
            for key in pinned:
                self.assertIn(key, found, path)
                self.assert_holds(found[key][-3:] if key == "points" else found[key], pinned[key], f"{path}.{key}")
        elif isinstance(pinned, list):
            self.assertEqual(len(found), len(pinned), path)
            for i, item in enumerate(pinned):
                self.assert_holds(found[i], item, f"{path}[{i}]")
        elif isinstance(pinned, float):
            # Builds for different processors round differently, and so end their searches a little apart.
            self.assertAlmostEqual(found, pinned, delta=1e-6 * abs(pinned) + 1e-7, msg=path)
        else:
            self.assertEqual(found, pinned, path)

    def test_commands(self):
        shutil.copytree(ROOT / "examples/data", self.folder, dirs_exist_ok=True)
        for line in (INPUTS / "pinned_results.jsonl").read_text().splitlines():
            pinned = json.loads(line)
            words = pinned["command"]
            words += "" if "--model" in words else " --model within"
            words += " --separately" if words.startswith("monitor") else ""
            with self.subTest(words):
                self.assert_holds(self.json(words), pinned["result"], "")

    def test_a_run_with_known_parameters_resumes_though_the_limit_is_computed_afresh(self):
        shutil.copy(INPUTS / "running/known_state.json", self.folder)
        words = "monitor", INPUTS / "running/gaps.csv", "--value b --size 4 --mean 3 --sigma 0.5 --lambda 0.1"
        self.refused("another chart", *words, "--state known_state.json --arl0 370.01")
        self.assertEqual(self.json(*words, "--state known_state.json --arl0 370.00000001")["points"][0]["index"], 16)
