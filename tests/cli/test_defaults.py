"""The default chart: no flood of false alarms, and no blindness to gross changes."""

import itertools

from program import INPUTS, SHAFTS, ProgramTest, normal_rows, wide_text

CHARTS = INPUTS / "charts"


class Defaults(ProgramTest):
    def monitored(self, name, *flags):
        return self.json("monitor", CHARTS / name, *flags)

    def test_stable_processes_raise_no_flood(self):
        self.assertLessEqual(self.monitored("ar.csv", "--baseline 100")["signal_count"], 3)
        found = self.monitored("set.csv", "--each --baseline 100")
        self.assertEqual((found["together"]["charts"], found["signals"]), (50, []))

    def test_a_set_of_very_short_baselines_is_designed(self):
        found = self.json("fit", self.file(wide_text(normal_rows(3, 3))), "--each")
        self.assertEqual(found["together"]["charts"], 3)

    def test_a_gauge_has_its_guarantee(self):
        found = self.monitored("gauge.csv", "--size 5 --baseline 25 --gauge=53,54,55")
        self.assertEqual(found["criterion"], "guaranteed")
        self.assertGreater(found["limit"], found["textbook_limit"] + 0.5)

    def test_baselines_that_do_not_vary(self):
        exact = self.monitored("constant_baseline.csv", "--value 2 --baseline 30")
        self.assertEqual((exact["signals"][0], exact["arl0"]), (41, None))
        perfect = self.monitored("perfect_baseline.csv", "--count 2 --trials 3 --baseline 30")
        self.assertEqual((perfect["signals"][0], perfect["criterion"]), (31, "guaranteed"))

    def test_gross_changes_signal_at_once(self):
        for name, baseline, first in [
            ("auto_step.csv", 60, 71),
            ("auto_step_log.csv", 200, 211),
            ("auto_spike.csv", 100, 201),
            ("auto_noise.csv", 60, 71),
        ]:
            with self.subTest(name):
                found = self.monitored(name, "--baseline", baseline)
                self.assertEqual((found["signals"][0], found["range_signals"][0]), (first, first))

    def test_noise_that_grows_is_not_called_a_step(self):
        text = self.text("monitor", CHARTS / "auto_noise.csv", "--baseline 60")
        self.assertRegex(text, "^Verdict Not stable since subgroup 71: the standard deviation moved up")

    def test_a_setting_of_the_papers_chart_selects_it(self):
        for flags in ["--scale range", "--mean 20", "--limit 3", "--error-variance 0.0001", "--shewhart auto"]:
            with self.subTest(flags):
                implied = self.json("monitor", SHAFTS, "--baseline 25", flags)
                self.assertEqual(implied, self.json("monitor", SHAFTS, "--baseline 25 --model within", flags))

    def test_it_says_which_model_it_chose_and_what_it_detects(self):
        self.assertIn("Model The baseline passes its checks", self.text("fit", SHAFTS, "--baseline 25"))
        rows = normal_rows(200, 1, 50, 2)
        step = self.json("fit", self.file(wide_text(rows)), "--output c.json")["detects"]
        for factor, caught in [(0.3, False), (2, True)]:
            later = self.file(wide_text(normal_rows(20, 1, 50 + factor * step, 2, seed=2)))
            self.assertEqual(bool(self.json("monitor", later, "--chart c.json")["signals"]), caught)

    def test_a_blind_chart_says_so_first(self):
        levels = itertools.accumulate((x for [x] in normal_rows(61, 1, 0, 1)), lambda level, x: 0.95 * level + x)
        rows = [[round(level, 3)] for level in levels]
        text = self.text("monitor", self.file(wide_text(rows)), "--baseline 60")
        self.assertRegex(text, "^Verdict Nearly blind: the chart would miss a step")
        self.assertNotIn("Carry on", text)


class Refits(ProgramTest):
    def changes(self, found):
        return [one["start"] for one in found["refits"] if one["reason"] == "rebaselined"]

    def test_provisional_limits_outlast_a_restart(self):
        for model in ["auto", "within"]:
            flags = f"--baseline 50 --rebaseline 100 --model {model} --state {model}.json"
            self.assertEqual(self.json("monitor", CHARTS / "blind1.csv", flags)["status"], "collecting")
            self.assertEqual(self.json("monitor", CHARTS / "blind2.csv", flags)["signals"][0], 101)

    def test_a_spike_stays_out_of_a_new_baseline(self):
        for model in ["auto", "within"]:
            found = self.json("monitor", CHARTS / "poison.csv", "--baseline 60 --rebaseline 30 --model", model)
            self.assertTrue({401, 402, 403} & set(found["signals"]))
            self.assertEqual(self.changes(found), [101, 401])
            self.assertLess(max(one["sigma"] for one in found["refits"]), 2)

    def test_a_ramp_is_no_baseline(self):
        flags = ["monitor", CHARTS / "ramp.csv", "--baseline 60 --rebaseline 60"]
        self.assertRegex(self.text(*flags), "^Verdict Not stable")

    def test_two_steps_are_both_reported(self):
        found = self.json("monitor", CHARTS / "two_steps.csv", "--baseline 60 --rebaseline 30")
        self.assertEqual(self.changes(found), [101, 129])

    def test_a_new_baseline_drops_no_variable(self):
        flags = "--baseline 100 --multivariate --rebaseline 40"
        self.assertEqual(self.json("monitor", CHARTS / "mv_dead.csv", flags)["status"], "stuck")
        found = self.json("monitor", CHARTS / "mv_gap.csv", flags)
        self.assertIn(401, found["signals"])
        self.assertEqual(found["refits"][-1]["variable"], "v2")
