"""Choosing the baseline: ranges, exclusions, stages and targets."""

from statistics import NormalDist, mean

from program import INPUTS, ProgramTest, normal_rows, wide_text


class Baselines(ProgramTest):
    def test_a_range_and_exclusions_keep_the_file_s_positions(self):
        rows = normal_rows(40, 4)
        kept = [row for place, row in enumerate(rows, 1) if 6 <= place <= 30 and place not in (8, 11, 12)]
        alone = self.json("fit", self.file(wide_text(kept)))
        found = self.json("monitor", self.file(wide_text(rows)), "--baseline 6-30 --exclude 8,11-12 --plot p.svg")
        for key in ["mean", "sigma", "limit"]:
            self.close(found[key], alone[key])
        self.assertEqual([p["index"] for p in found["points"]], list(range(31, 41)))
        self.assertIn("set aside", (self.folder / "p.svg").read_text())
        self.refused("must lie within --baseline", "fit data.csv --baseline 6-30 --exclude 31")
        self.refused("more than the 40 subgroups", "fit data.csv --baseline 6-41")

    def test_stages(self):
        self.refused("--stage", "monitor", INPUTS / "reading/stages.csv")
        first, second = self.json("monitor", INPUTS / "reading/stages.csv", "--value value --stage stage --plot p.svg")[
            "charts"
        ]
        self.close(first["mean"], 19.916)
        self.close(second["mean"], 23.14)
        self.assertEqual([p["index"] for p in first["points"] + second["points"]], list(range(1, 51)))

    def test_sigma_alone_has_the_closed_form_limit(self):
        # At lambda 1 an upper chart's ARL is 1 / P(Z > L + error of the mean).
        rows = normal_rows(25, 4, 3)
        found = self.json("fit", self.file(wide_text(rows)), "--sigma 2 --lambda 1 --sides upper")
        self.assertEqual(found["sigma"], 2)
        self.close(found["mean"], mean(map(mean, rows)))
        self.close(found["limit"], NormalDist().inv_cdf(1 - 1 / 370) + NormalDist().inv_cdf(0.9) / 5, 1e-5)

    def test_a_target_alone_has_the_closed_form_limit(self):
        # The textbook limit over the 10% point of s / sigma. That of chi-square(75) is 59.7946.
        found = self.json("fit", self.file(wide_text(normal_rows(25, 4, 3))), "--mean 3.1")
        self.assertEqual(found["mean"], 3.1)
        self.close(found["limit"], self.json("design --size 4")["limit"] / (59.7946 / 75) ** 0.5, 1e-5)
