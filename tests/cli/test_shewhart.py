"""A limit on single values beside the EWMA."""

from program import SHAFTS, ProgramTest, normal_rows, wide_text


class Shewhart(ProgramTest):
    def spiked(self):
        rows = normal_rows(130, 1, 20, 1)
        rows[119] = [25.2]
        return self.file(wide_text(rows))

    def test_a_spike_that_the_ewma_misses_is_caught_and_shown(self):
        flags = ["monitor", self.spiked(), "--baseline 100 --lambda 0.05"]
        self.assertEqual(self.json(*flags)["signals"], [])
        for more in ["", "--watch both --spread-lambda 0.01 --spread-sides lower", "--model serial"]:
            found = self.json(*flags, "--shewhart auto", more)
            self.assertEqual((found["signals"], found["shewhart_signals"], found["mean_signals"]), ([120], [120], []))
            self.close(
                found["points"][-1]["shewhart_upper"],
                found["centre"] + found["shewhart_limit"] * found["standard_error"],
            )
        text = self.text(*flags, "--shewhart 4.5 --plot p.svg --report r.html")
        self.assertIn("From the mean: none. From the Shewhart limit: 120. The first is above the upper limit.", text)
        self.assertIn("x1: Shewhart chart", (self.folder / "p.svg").read_text())
        self.assertIn("Shewhart chart</text>", (self.folder / "r.html").read_text())

    def test_a_sets_rows_end_in_the_charts_name(self):
        data = self.file(wide_text(normal_rows(40, 2)))
        lines = self.call("monitor", data, "--each --baseline 30 --watch both --shewhart auto --csv").stdout.split()
        self.assertTrue(lines[0].endswith(",shewhart_signal,reading,expected,low,high,level_signal,chart"))
        self.assertTrue(lines[1].endswith(",x1"))

    def test_every_command_takes_it(self):
        self.close(self.json("arl --lambda 0.2 --limit 3 --shewhart 3.25")["arl"], 365.912, 2e-4)
        designed = self.json("design --subgroups 25 --size 5 --shewhart auto")
        limits = ["--limit", designed["limit"], "--shewhart", designed["shewhart_limit"], "--size 5"]
        self.close(self.json("carl --subgroups 25", *limits)["exceedance"], 0.9, 1e-4)
        self.assertEqual(self.json("plan --risk 0.1001", *limits)["subgroups"], 25)
        self.assertEqual(
            self.json("fit", SHAFTS, "--value diameter --group sample --baseline 25 --shewhart auto")["limit"],
            designed["limit"],
        )

    def test_a_saved_chart_and_a_state_keep_it(self):
        whole = self.json("monitor", self.spiked(), "--baseline 100 --shewhart auto")
        lines = self.spiked().read_text().splitlines(True)
        self.call(
            "monitor",
            self.file("".join(lines[:111]), "a.csv"),
            "--baseline 100 --shewhart auto --state s.json --output c.json",
        )
        rest = self.file("".join(lines[:1] + lines[111:]), "b.csv")
        self.assertEqual(self.json("monitor", rest, "--state s.json")["points"], whole["points"][10:])
        self.assertEqual(self.json("monitor", rest, "--chart c.json")["shewhart_signals"], [10])
        self.refused("fixes the chart", "monitor", rest, "--chart c.json --shewhart 4")
        known = ["monitor", rest, "--mean 20 --sigma 1 --limit 3 --state k.json --shewhart"]
        self.call(*known, "4")
        self.refused("another chart", *known, "4.1 --row-order file")

    def test_other_kinds_and_too_tight_a_limit_are_refused_with_the_reason(self):
        for cause, flags in [
            ("too many false alarms", "design --shewhart 3 --arl0 500"),
            ("same score", "design --shewhart 4 --distribution any --subgroups 50"),
            ("discrete", "arl --shewhart 4 --gauge=-1,0,1"),
            ("needs normal values", "arl --shewhart 4 --distribution t:5"),
            ("--watch mean or both", "arl --shewhart 4 --watch spread"),
            ("EWMA of the mean alone", "arl --shewhart 4 --states 101"),
            ("positive number, or auto", "arl --shewhart 0"),
        ]:
            self.refused(cause, flags)
        self.refused("discrete", "fit", self.file("c\n3\n4\n"), "--count c --shewhart auto")
