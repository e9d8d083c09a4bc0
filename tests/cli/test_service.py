"""Charts and runs pass between the program and a C++ service."""

import os
import subprocess

from program import ProgramTest, normal_rows, wide_text


class Service(ProgramTest):
    def serve(self, rows, *paths):
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        done = subprocess.run(
            [os.environ["SERVICE"], *paths], input=text, cwd=self.folder, check=True, stdout=subprocess.PIPE, text=True
        )
        return [
            (int(index), float(ewma), word == "signal")
            for index, ewma, word in map(str.split, done.stdout.splitlines())
        ]

    def points(self, rows, flags):
        return [
            (p["index"], p["ewma"], p["signal"])
            for p in self.json("monitor", self.file(wide_text(rows)), flags)["points"]
        ]

    def test_the_two_take_turns_at_one_run(self):
        baseline = self.file(wide_text(normal_rows(60, 4)), "baseline.csv")
        rows = normal_rows(12, 4, mean=1, seed=2)
        for kind in [
            "",
            "--gauge=-1,0,1",
            "--repeats 2 --error-variance 0.1",
            "--model serial --order 2",
            "--distribution any",
        ]:
            with self.subTest(kind):
                (self.folder / "s.json").unlink(missing_ok=True)
                self.call("fit", baseline, kind, "--output c.json")
                turns = (
                    self.serve(rows[:4], "c.json", "s.json")
                    + self.points(rows[4:8], "--state s.json")
                    + self.serve(rows[8:], "c.json", "s.json")
                )
                self.assertEqual(turns, self.points(rows, "--chart c.json"))

    def test_a_chart_fitted_in_cpp_runs_in_the_program(self):
        rows = normal_rows(25, 5)
        self.serve(rows, "c.json")
        data = self.file(wide_text(rows))
        ours, theirs = self.json("monitor", data), self.json("monitor", data, "--chart c.json")
        for key in ["points", "limit", "criterion", "exceedance", "sigma", "scale", "subgroups", "nominal_arl"]:
            self.assertEqual(theirs[key], ours[key], key)
        self.assertIn("With 90% confidence", self.text("monitor", data, "--chart c.json --report r.html"))
