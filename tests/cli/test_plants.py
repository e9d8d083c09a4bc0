"""--together and --multivariate."""

import json

from program import ROOT, ProgramTest, normal_rows, wide_text

PUMP = ROOT / "examples/data/pump.csv"
PARTS = ROOT / "examples/data/parts.csv"


def labelled(labels, seed=1):
    return "".join(f"{label},{x}\n" for label, [x] in zip(labels, normal_rows(len(labels), 1, seed=seed)))


class Together(ProgramTest):
    def test_signals_are_the_sampling_times_of_any_chart(self):
        rows = normal_rows(130, 6)
        for t in range(120, 130):
            rows[t][0] += 4
            rows[t][3] -= 4 * (t > 122)
        flags = ["monitor", self.file(wide_text(rows)), "--each --baseline 100"]
        found = self.json(*flags)
        self.assertEqual(found["signals"], sorted({t for one in found["charts"] for t in one["signals"]}))
        self.assertEqual(found["signal_count"], len(found["signals"]))
        self.assertLess(found["signal_count"], sum(one["signal_count"] for one in found["charts"]))
        self.assertEqual((found["together"]["charts"], round(found["false_alarm_interval"])), (6, 370))
        self.assertGreater(found["charts"][0]["limit"], self.json(*flags, "--separately")["charts"][0]["limit"] + 0.5)
        self.assertIn("370 sampling times between false alarms from any chart", self.text(*flags, "--together"))
        self.assertIn("With --together the whole set would run 370.", self.text(*flags, "--separately"))

    def test_the_order_of_a_files_labels_does_not_matter(self):
        header, *lines = PARTS.read_text().splitlines(True)
        place = header.strip().split(",").index("feature")
        stacked = self.file(header + "".join(sorted(lines, key=lambda line: line.split(",")[place])))
        flags = "--by feature --value value --baseline 40 --together"
        results = [self.json("monitor", data, flags) for data in [PARTS, stacked]]
        results.append(self.json("monitor -", flags, input=PARTS.read_text()))
        limits = [{one["name"]: (one["limit"], one["signals"]) for one in found["charts"]} for found in results]
        self.assertEqual(limits, [limits[0]] * 3)

    def test_a_state_waits_for_every_baseline_and_a_later_label_joins(self):
        flags = "--by f --value x --baseline 30 --model within --state s.json"
        first = self.json("monitor", self.file("f,x\n" + labelled("ab" * 29 + "aa")), flags)
        self.assertEqual(first["status"], "collecting")
        second = self.json("monitor -", flags, input="f,x\n" + labelled("ab", 2))
        self.assertEqual(second["together"]["charts"], 2)
        self.assertEqual([len(one["points"]) for one in second["charts"] if one["name"] == "a"], [2])
        third = self.json("monitor", self.file("f,x\n" + labelled("abc" * 31, 3)), flags)
        limits = {one["name"]: one["limit"] for one in third["charts"]}
        self.assertEqual([limits["a"], limits["b"]], [second["charts"][0]["limit"]] * 2)
        self.assertGreater(limits["c"], limits["a"])
        self.assertGreater(third["false_alarm_interval"], 370)

    def test_stages_share_their_characteristics_part(self):
        rows = [["old" if i < 60 else "new", *row] for i, row in enumerate(normal_rows(120, 3))]
        flags = "--each --value x2,x3,x4 --stage x1 --baseline 40 --model within"
        found = self.json("monitor", self.file(wide_text(rows)), flags)
        self.assertEqual((len(found["charts"]), len({one["limit"] for one in found["charts"]})), (6, 1))
        self.assertEqual((found["together"]["charts"], round(found["false_alarm_interval"])), (3, 370))

    def test_rows_that_wait_for_the_set_give_the_points_of_its_saved_charts(self):
        # These fill several blocks of the temporary file.
        data = self.file("f,x\n" + labelled("ab" * 20_000))
        found = self.json("monitor", data, "--by f --value x --baseline 50 --model within --output c.json")
        header, *lines = data.read_text().splitlines(True)
        again = self.json("monitor", self.file(header + "".join(lines[100:])), "--chart c.json")
        for one, other in zip(found["charts"], again["charts"]):
            self.assertEqual([p["ewma"] for p in one["points"]], [p["ewma"] for p in other["points"]])
            self.assertEqual(len(one["points"]), 19_950)

    def test_every_kind_and_a_saved_set(self):
        rows = [[round(20 + 4 * x) for x in row] for row in normal_rows(120, 3)]
        data = self.file(wide_text(rows))
        for flags in ["--watch both", "--model auto", "--model serial --shewhart auto", "--count x1,x2,x3"]:
            with self.subTest(flags):
                self.call("fit", data, "--each --together --output c.json", flags)
                found = self.json("monitor", data, "--chart c.json")
                self.assertEqual((found["together"]["charts"], found["signals"]), (3, []))
                self.assertGreater(found["charts"][0]["arl0"], 700)

    def test_what_it_cannot_do_is_refused(self):
        data = self.file(wide_text(normal_rows(40, 3)))
        for cause, flags in [
            ("add --by or --each", "--value x1"),
            ("--limit cannot be combined with --together", "--each --limit 3"),
            ("multiply --arl0", "--each --mean 0 --sigma 1"),
            ("guaranteed or known", "--each --criterion average"),
        ]:
            self.refused(cause, "monitor", data, "--together", flags)


class Multivariate(ProgramTest):
    def test_it_sees_a_broken_relation_that_no_single_chart_does(self):
        self.assertEqual(self.json("monitor", PUMP, "--baseline 100 --each")["signal_count"], 0)
        flags = ["monitor", PUMP, "--baseline 100 --multivariate"]
        found = self.json(*flags, "--report r.html")
        self.assertIn(found["signals"][0], range(131, 140))
        self.assertEqual(found["changes"][0]["causes"][0], "flow")
        self.assertEqual(found["limit"], self.json("design --variables 4 --subgroups 100")["limit"])
        self.assertRegex(self.text(*flags), r'^Verdict Not stable since subgroup 13\d: .* through "flow"')
        for words in ["The readings of &quot;flow&quot;", "<h2>Causes</h2>"]:
            self.assertIn(words, (self.folder / "r.html").read_text())

    def test_commands_without_data(self):
        self.close(self.json("design --variables 4 --lambda 0.1")["limit"], 14.384192, 1e-6)
        self.close(self.json("arl --variables 4 --lambda 0.1 --limit 14.384192 --shift 1")["arl"], 13.761, 2e-3)
        shape = "--variables 10 --subgroups 25 --size 5"
        self.close(self.json("carl", shape, "--limit", self.json("design", shape)["limit"])["exceedance"], 0.9, 0.01)

    def test_a_saved_chart_finds_its_columns_by_name_and_keeps_their_units(self):
        header, *lines = PUMP.read_text().splitlines()
        rows = [header.split(",")] + [line.split(",") for line in lines]
        for row in rows[1:]:
            row[1] += " l/min"

        def text(some, order=(0, 1, 2, 3)):
            return "".join(",".join(row[j] for j in order) + "\n" for row in some)

        whole = self.json("monitor", self.file(text(rows)), "--multivariate --baseline 100 --output c.json")
        later = text(rows[:1] + rows[101:], (3, 1, 0, 2))
        found = self.json("monitor", self.file(later), "--chart c.json")
        self.assertEqual([p["ewma"] for p in found["points"]], [p["ewma"] for p in whole["points"]])
        self.refused("in this order", "monitor", self.file(later), "--chart c.json --value flow,speed,pressure,current")
        self.refused("in this order", "monitor", self.file(later), "--chart c.json --value flow,speed")
        self.refused("--each cannot", "monitor", self.file(later), "--chart c.json --each")
        self.refused("unit", "monitor", self.file(later.replace("l/min", "gal")), "--chart c.json")

    def test_a_real_table_is_charted_as_far_as_it_can_be(self):
        rows = [[a, b, 5, round(a + b, 4), c] for a, b, c in normal_rows(160, 3)]
        for t in range(0, 160, 9):
            rows[t][4] = "NA"
        found = self.json("monitor", self.file(wide_text(rows)), "--multivariate --value 1-5 --baseline 100")
        self.assertEqual((found["names"], found["status"], len(found["points"])), (["x1", "x2", "x5"], "stable", 60))
        for words in ['"x3" is constant', '"x4" is determined', "18 missing values"]:
            self.assertIn(words, " ".join(found["warnings"]))

    def test_one_variable_that_stops_is_noticed_across_runs(self):
        rows = normal_rows(130, 3)
        for value, status in [("NA", "no_data"), (0.1, "stuck")]:
            data = self.file(wide_text(rows[:100] + [[a, value, c] for a, _, c in rows[100:]]))
            flags = ["monitor", data, "--multivariate --baseline 100"]
            self.assertEqual(self.json(*flags, "--fail-on-fault", status=3)["status"], status)
            self.assertRegex(self.text(*flags), '^Verdict Not watching every variable [^.]*"x2"')
        self.call("monitor", self.file(wide_text(rows[:100])), "--multivariate --baseline 100 --state s.json")
        for first in range(100, 130, 6):
            data = self.file(wide_text([[a, 0.1, c] for a, _, c in rows[first : first + 6]]))
            found = self.json("monitor", data, "--state s.json")
        self.assertEqual(found["status"], "stuck")

    def test_a_step_that_the_forecasts_follow_is_one_lasting_change(self):
        rows, level = [], [0, 0]
        for t, errors in enumerate(normal_rows(400, 2)):
            level = [0.9 * last + error for last, error in zip(level, errors)]
            rows.append([round(level[0] + 14 * (t >= 385), 3), round(level[1], 3)])
        flags = ["monitor", self.file(wide_text(rows)), "--multivariate --model serial --baseline 300 --value"]
        self.assertRegex(self.text(*flags, "x1,x2"), '^Verdict Not stable since subgroup 386: .* through "x1"')
        self.refused(
            'as "x3" may',
            "fit",
            self.file(wide_text([[a, b, 1.01**t + c / 9] for t, (a, b, c) in enumerate(normal_rows(300, 3))])),
            "--multivariate --model serial --value 1-3",
        )

    def test_subgroups_and_labels(self):
        rows = normal_rows(200, 2)
        text = "line,lot,a,b\n" + "".join(f"{'PQ'[t // 100]},L{t // 4},{a},{b}\n" for t, (a, b) in enumerate(rows))
        flags = ["monitor", self.file(text), "--multivariate --value a,b --baseline 20"]
        grouped = self.json(*flags, "--group lot --where line=P")["points"]
        self.assertEqual([p["size"] for p in grouped], [4] * 5)
        sized = self.json(*flags, "--size 4 --by line")["charts"][0]["points"]
        self.assertEqual([p["ewma"] for p in sized], [p["ewma"] for p in grouped])
        self.assertEqual(len(json.loads(self.call("read", *flags[1:], "--size 4 --json").stdout)["subgroups"]), 50)

    def test_refusals_name_the_way_out(self):
        short = self.file(wide_text(normal_rows(15, 12)))
        self.refused("needs at least 23. Take a longer one", "fit", short, "--multivariate")
        self.refused("with --each", "fit", short, "--multivariate")
        self.call("fit", short, "--each --together")
        self.refused("with --each", "design --variables 50 --subgroups 20")
        self.refused("at most 200 variables", "fit", self.file(wide_text(normal_rows(3, 201))), "--multivariate")
        for flags in ["--each", "--watch both", "--distribution any", "--sides upper"]:
            self.refused("multivariate chart", "fit", PUMP, "--multivariate", flags)
