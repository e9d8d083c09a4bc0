"""arl, carl, design and plan, and the rules for flags."""

import math
import re
import subprocess

from program import SHAFTS, ProgramTest


class Commands(ProgramTest):
    def test_arl(self):
        chart = "arl --lambda 0.091 --limit 2.61 --shift 1.47"
        found = self.json(chart, "--quantile 0.05 --survival 10")
        self.close(found["arl"], 5.886242927)
        self.close(found["survival"], 0.02945498973)
        self.assertEqual(found["quantile"], 3)
        self.close(self.json(chart, "--steady-state")["arl"], 5.789852991)
        self.close(self.json(chart, "--limits varying")["arl"], 3.80399739, 1e-8)
        self.close(self.json(chart, "--sides upper --start 0.5")["arl"], 3.687396836)
        self.close(self.json("arl --lambda 0.1 --limit 2.8 --sd-ratio 1.5")["arl"], 55.892806872)
        self.close(self.json("arl --lambda 0.25 --limit 2.898 --states 211")["arl"], 370.26889, 1e-7)
        self.close(self.json("arl")["arl"], 370, 1e-8)

    def test_arl_for_other_models(self):
        noisy = self.json("arl --lambda 0.25 --limit 2.898 --shift 1 --error-variance 1")
        self.close(noisy["arl"], 20.26, 1e-3)
        self.close(noisy["slowdown"], 20.26 / 10.25, 1e-3)
        gauge = "arl --lambda 0.25 --limit 2.991 --gauge=-2,-1,0,1,2"
        self.close(self.json(gauge)["arl"], 556.37, 2e-3)
        self.close(self.json(gauge, "--rounding-chain")["arl"], 511.5, 1e-3)
        pins = "arl --lambda 0.1 --limit 2.54 --gauge 53,54,55 --mean 54.2 --sigma 1.3 --size 12"
        self.close(self.json(pins, "--gauge-centre process --shift", math.sqrt(3))["arl"], 7.686, 2e-3)
        self.assertEqual(self.json("arl --lambda 0.5 --limit 3 --gauge 0 --scores unbiased")["arl"], "inf")
        self.close(self.json("arl --cusum 0.5,5")["arl"], 465.44, 1e-4)
        self.close(self.json("arl --lambda 1 --limit 3 --distribution exponential")["arl"], math.exp(4), 1e-6)
        self.close(self.json("arl --lambda 1 --limit 2.5 --distribution binomial:8,0.5")["arl"], 128)

    def test_carl(self):
        found = self.json("carl --lambda 0.1 --limit 2.702 --subgroups 30 --size 5 --quantile 0.05")
        self.close(found["quantile"], 47.13, 5e-4)
        self.close(self.json("carl --subgroups 25 --size 5")["exceedance"], 0.9, 1e-6)
        self.assertEqual(self.json("carl --lambda 0.5 --limit 4.4143 --subgroups 20 --model batch")["mean"], "inf")
        unreliable = self.json("carl --limit 3 --subgroups 10 --size 1")
        self.assertIsNone(unreliable["mean"])
        self.assertIn("reliably", unreliable["warnings"][0])

    def test_design(self):
        shape = "design --lambda 0.1 --arl0 100 --subgroups 30 --size 5"
        self.close(self.json(shape)["limit"], 3.0320312, 1e-6)
        self.close(self.json(shape, "--criterion known")["limit"], 2.147571, 1e-6)
        self.close(
            self.json("design --lambda 0.5 --subgroups 20 --model batch --criterion average")["limit"], 2.7012283, 1e-6
        )
        ranges = self.json(shape, "--scale range")
        efficient = self.json(shape, "--scale pooled-unbiased")["limit"]
        self.assertTrue(efficient < ranges["limit"] < 1.01 * efficient and ranges["limit_error"] == 0)
        simulated = self.json(shape, "--scale range --replications 160000")
        self.assertTrue(0 < simulated["limit_error"] < 0.005)
        self.assertAlmostEqual(ranges["limit"], simulated["limit"], delta=4 * simulated["limit_error"])
        self.close(self.json("design --arl0 500 --best-for-shift 1")["lambda"], 0.135, 0.1)
        self.assertIn("Known parameters", self.text("design --gauge=-1,0,1 --size 3"))

    def test_plan(self):
        self.assertEqual(self.json("plan --lambda 0.1 --arl0 100 --size 5 --tolerance 0.1")["subgroups"], 923)
        self.refused("no finite baseline", "plan --size 5")
        enough = self.json("plan --limit 3.3")["subgroups"]
        self.assertGreater(enough, self.json("plan --limit 3.3 --scale sd")["subgroups"])
        self.close(self.json(f"carl --limit 3.3 --subgroups {enough} --replications 100000")["exceedance"], 0.9, 0.005)
        repeats = "plan --lambda 0.25 --limit 2.898 --error-variance 1 --shift 1 --delay"
        self.assertEqual(self.json(repeats, 12.19)["repeats"], 5)
        self.assertIsNone(self.json(repeats, 10)["repeats"])
        sample = self.json("plan --gauge=-1,0,1 --shift-sigmas 1 --delay 5")
        self.assertTrue(sample["size"] > 1 and sample["delay"] <= 5)
        self.close(self.json("plan --groups 3 --mean 10 --sigma 2")["gauge"][1], 11.224, 1e-4)

    def test_help_the_man_page_and_completion_have_the_same_flags(self):
        def flags(*words):
            return set(re.findall(r"^  (--[\w-]+)", self.call(*words).stdout, re.M)) - {"--help-all"}

        common, every = flags("monitor --help"), flags("monitor --help-all")
        self.assertTrue(len(common) == 12 and common < every and len(every) > 80)
        page = self.call("--man-page").stdout.replace("\\-", "-")
        self.assertLessEqual(every, set(re.findall(r"^\.B \\&(--[\w-]+)", page, re.M)))

        def completed(line):
            words = line.split(" ")
            script = f"""{self.call("--completion").stdout}
                COMP_WORDS=({line}); COMP_CWORD={len(words) - 1}
                _ewmachart ewmachart '{words[-1]}' '{words[-2]}'; echo "${{COMPREPLY[@]}}" """
            return set(subprocess.check_output(["bash", "-c", script], text=True).split())

        self.assertEqual(completed("ewmachart mo"), {"monitor"})
        self.assertEqual(completed("ewmachart monitor --") - {"--help", "--help-all"}, every)
        self.assertEqual(completed("ewmachart fit --model "), {"within", "batch", "serial", "auto"})

    def test_help(self):
        for name in ["", "arl", "carl", "design", "plan", "fit", "monitor"]:
            self.assertIn(f"Example: ewmachart {name}", self.text(name, "--help"))

    def test_bad_values_are_named(self):
        for cause, words in [
            ("lambda = 0", "arl --lambda 0"),
            ('--lambda "nan"', "arl --lambda nan"),
            ("limit = -1", "arl --limit -1"),
            ("arl = 1 ", "design --arl0 1"),
            ('--subgroups "1"', "design --subgroups 1 --size 5"),
            ('--size "2.5"', "design --subgroups 9 --size 2.5"),
            ("slope = 0", "arl --slope 0"),
            ("error_variance = -1", "arl --error-variance -1"),
            ('--repeats "0"', "arl --repeats 0"),
            ("strictly increasing", "arl --gauge=1,0"),
            ("midpoint", "arl --gauge=0"),
            ("one of two, upper, lower", "arl --sides both"),
            ("--distribution", "arl --distribution t:2"),
            ("--lamda", "arl --lamda 0.1"),
            ("give a command", ""),
            ("cannot open absent.csv", "fit absent.csv"),
        ]:
            with self.subTest(words):
                self.refused(cause, words)

    def test_contradictions_are_refused(self):
        for cause, words in [
            ("--criterion cannot be combined with --limit", ["design --limit 3 --criterion known"]),
            ("needs a baseline", ["design --criterion guaranteed"]),
            ("--risk belongs to", ["design --subgroups 9 --size 2 --criterion average --risk 0.2"]),
            ("--scores needs --gauge", ["arl --scores unbiased"]),
            ("--recursive needs", ["fit", SHAFTS, "--recursive"]),
            ("t:5 needs --mean and --sigma", ["fit", SHAFTS, "--distribution t:5"]),
            ("--baseline cannot be combined", ["monitor", SHAFTS, "--mean 20 --sigma 1 --baseline 5"]),
            ("--csv cannot be combined", ["monitor", SHAFTS, "--csv --json"]),
            ("fixes the chart", ["monitor", SHAFTS, "--chart c.json --lambda 0.1"]),
            ("must not be average with --gauge", ["fit", SHAFTS, "--gauge 19.98,20,20.02 --criterion average"]),
        ]:
            with self.subTest(cause):
                self.refused(cause, *words)
