"""Many charts from one file."""

import csv
import re

from program import INPUTS, ProgramTest, normal_rows, wide_text

READING = INPUTS / "reading"


def stacked(rows, names):
    return "feature,x\n" + "".join(f"{name},{x}\n" for row in rows for name, x in zip(names, row))


class Sets(ProgramTest):
    def test_features_are_never_averaged_unasked(self):
        self.refused("--by feature", "monitor", READING / "interleaved.csv", "--baseline 20")
        flags = "--baseline 20 --by feature --model within"
        bore, length = self.json("monitor", READING / "interleaved.csv", flags)["charts"]
        self.assertEqual((bore["name"], bore["signals"], length["signals"]), ("bore", list(range(21, 31)), []))
        self.close(bore["mean"], 9.99905)
        self.close(bore["sigma"], 0.010588, 1e-4)
        self.close(length["mean"], 24.9991)
        self.refused("--each", "monitor", READING / "qc-levels.csv", "--baseline 20")
        self.refused("differ in level", "monitor", READING / "qc-levels.csv", "--baseline 20 --value 2,3")

    def test_threads_and_blocks_of_rows_change_nothing(self):
        """--csv takes each row as it comes, and fits one chart at a time."""
        rows = normal_rows(700, 6)
        rows[10][1], rows[300][2], rows[301][5] = "NA", "oops", ""
        words = "monitor", self.file(wide_text(rows)), "--each --value 1-6 --baseline 100 --distribution any"
        found = self.json(*words, "--threads 1")
        self.assertEqual(found, self.json(*words, "--threads 3"))
        streamed = list(csv.DictReader(self.call(*words, "--csv").stdout.splitlines()))
        for chart in found["charts"]:
            own = [(float(row["ewma"]), float(row["upper"])) for row in streamed if row["chart"] == chart["name"]]
            self.assertEqual(own, [(point["ewma"], point["upper"]) for point in chart["points"]])
        self.assertEqual([chart.get("bad_cells", 0) for chart in found["charts"]], [0, 0, 1, 0, 0, 0])

    def test_features_that_take_turns_with_no_usable_name(self):
        rows = list(enumerate(normal_rows(25, 2), 1))
        self.refused(
            "place in each subgroup",
            "fit",
            self.file("part,x\n" + "".join(f"{i},{a}\n{i},{b + 20}\n" for i, (a, b) in rows)),
        )
        self.refused(
            "--by test",
            "fit",
            self.file("part,test,x\n" + "".join(f"{i},K,{a}\n{i},Na,{b + 140}\n" for i, (a, b) in rows)),
        )

    def test_mixed_characteristics_are_noticed_by_every_kind_of_chart(self):
        self.refused("--by feature", "monitor", READING / "interleaved.csv", "--baseline 20 --each")
        rows = list(enumerate(normal_rows(30, 6), 1))
        turns = self.file("part,a,b\n" + "".join(f"{i},{x[0]},{x[1]}\n{i},{x[2] + 20},{x[3] + 9}\n" for i, x in rows))
        self.refused("place in each subgroup", "fit", turns, "--each")
        stages = self.file("phase,test,x\n" + "".join(f"{i > 15},K,{x[0]}\n{i > 15},Ca,{x[1] + 20}\n" for i, x in rows))
        self.refused("--by test", "fit", stages, "--value x --stage phase")
        # One column of three is no reason to refuse the others.
        shifts = self.file(
            "shift,a,b,c\n" + "".join(f"day,{x[0]},{x[1]},{x[2]}\nnight,{x[3]},{x[4]},{x[5] + 9}\n" for _, x in rows)
        )
        self.warned("--by shift", "fit", shifts, "--each")

        def wards(times):
            return self.file(
                "ward,x,n\n" + "".join(f"A,{10 + i % 5},100\nB,{times * (10 + i % 7)},1000\n" for i, _ in rows)
            )

        self.refused("--by ward", "fit", wards(1), "--count x --trials n")
        self.assertNotIn("--by", self.call("fit", wards(10), "--count x --trials n").stderr)
        self.refused("--by ward", "fit", wards(10), "--summary x,n")

    def test_characteristics_that_the_first_rows_hardly_show(self):
        values = [a for a, in normal_rows(3000, 1)]

        def features(step):
            return self.file(
                "part,name,x\n"
                + "".join(f"{i // 400},F{i % 400},{x + step * (i % 400)}\n" for i, x in enumerate(values))
            )

        self.refused("--by name", "fit", features(3), "--value x --group part")
        self.assertNotIn("--by", self.call("fit", features(0), "--value x --group part").stderr)
        stacked = self.file(
            "feature,x\n" + "".join(f"{'bore' if i < 1500 else 'length'},{x}\n" for i, x in enumerate(values))
        )
        self.refused('line 1502, column 1 ("feature"): another label has joined "bore"', "fit", stacked)
        self.refused("--by feature", "fit", stacked, "--value x")
        self.assertEqual(len(self.json("fit", stacked, "--by feature")["charts"]), 2)

    def test_identifiers_get_no_chart(self):
        data = self.file(
            "Sample ID,operator,a,line speed\n"
            + "".join(f"{900 + 3 * i},{i % 3},{a},{round(50 + 9 * b)}\n" for i, (a, b) in enumerate(normal_rows(20, 2)))
        )
        self.assertEqual([chart["name"] for chart in self.json("fit", data, "--each")["charts"]], ["a", "line speed"])

    def test_each_chart_is_the_one_that_its_rows_give_alone(self):
        rows = normal_rows(60, 3, 5)
        wide, long = self.file(wide_text(rows), "wide.csv"), self.file(stacked(rows, ["x1", "x2", "x3"]), "long.csv")
        for flags in ["--baseline 20 --size 2", "--baseline 40 --watch both", "--baseline 50 --model serial"]:
            for chart in (
                self.json("monitor", wide, "--each --separately", flags)["charts"]
                + self.json("monitor", long, "--by feature --separately", flags)["charts"]
            ):
                alone = self.json("monitor", long, f"--value x --where feature={chart['name']}", flags)
                for key in ["mean", "sigma", "limit", "points", "signals"]:
                    self.assertEqual(chart[key], alone[key], (flags, key))

    def test_long_runs_give_the_same_points_as_json_and_as_csv(self):
        # CSV is charted row by row, and the rest a chart at a time.
        rows = [
            [
                f"lot{i // 2}",
                f"2026-01-01 {i // 60:02}:{i % 60:02}",
                "old" if i < 300 else "new",
                a + (i > 500),
                b if i % 50 else "NA",
            ]
            for i, (a, b) in enumerate(normal_rows(701, 2))
        ]
        data = self.file("lot,time,phase,a,b\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
        flags = "--each --value a,b --group lot --time time --stage phase --baseline 30"
        lines = list(csv.DictReader(self.call("monitor", data, flags, "--csv").stdout.splitlines()))
        charts = self.json("monitor", data, flags)["charts"]
        self.assertEqual([len(chart["points"]) for chart in charts], [120, 120, 171, 171])
        for chart in charts:
            self.assertEqual(
                [(p["index"], p["label"], p["ewma"]) for p in chart["points"]],
                [(int(p["index"]), p["label"], float(p["ewma"])) for p in lines if p["chart"] == chart["name"]],
            )
        self.assertEqual(charts[2]["points"][-2]["time"], "2026-01-01 11:38")

    def test_a_fault_ends_one_chart_alone(self):
        rows = [[a, 7, b if i != 25 else "oops"] for i, (a, b) in enumerate(normal_rows(30, 2))]
        good, constant, faulty = self.json(
            "monitor", self.file(wide_text(rows)), "--each --value x1,x2,x3 --baseline 20 --model within"
        )["charts"]
        self.assertEqual((len(good["points"]), "error" in good, constant["status"]), (10, False, "fault"))
        self.assertIn("zero variance", constant["error"])
        self.assertIn("line 27", faulty["warnings"][0])
        self.assertEqual([p["size"] for p in faulty["points"]], [1] * 5 + [0] + [1] * 4)
        self.refused("no chart could be made", "fit data.csv --each --value x2 --model within")

    def test_the_summary_has_the_worst_first_and_the_report_links_to_each(self):
        rows = [[a, b + 20 * (i >= 25), c + 20 * (i >= 28)] for i, (a, b, c) in enumerate(normal_rows(30, 3))]
        summary = self.text("monitor", self.file(wide_text(rows)), "--each --separately --baseline 20 --report r.html")
        self.assertRegex(summary, "x2 .* 5/10 .* x3 .* 2/10 .* x1 .* 0/10 .* every 123 subgroups")
        page = (self.folder / "r.html").read_text()
        self.assertEqual(len(re.findall('href="#', page)), 3)
        self.assertEqual(re.findall('href="#(.*?)"', page), re.findall(' id="(.*?)"', page))

    def test_one_chart_file_holds_the_set(self):
        rows = normal_rows(30, 2)
        whole = self.json("monitor", self.file(stacked(rows, "ab")), "--by feature --baseline 20 --output c.json")[
            "charts"
        ]
        later = self.file(stacked([[b, 1, a] for a, b in rows[20:]], ["b", "new", "a"]))
        b, new, a = self.json("monitor", later, "--chart c.json")["charts"]
        self.assertIn("no chart was saved", new["error"])
        for found, wanted in zip([a, b], whole):
            self.assertEqual([p["ewma"] for p in found["points"]], [p["ewma"] for p in wanted["points"]])

    def test_a_chart_with_no_rows_today_keeps_its_state(self):
        flags = "--by feature --value x --mean 0 --sigma 1 --lambda 0.5 --size 1 --state s.json"
        for row in ["a,1\nb,1", "a,2", "b,1"]:
            found = self.json("monitor", self.file(f"feature,x\n{row}\n"), flags)
        self.assertEqual([(p["index"], p["ewma"]) for p in found["charts"][0]["points"]], [(2, 0.75)])

    def test_too_many_charts(self):
        data = self.file("id,x\n" + "".join(f"p{i},1.5\n" for i in range(10_001)))
        self.refused("limit of 10000 charts", "fit", data, "--by id --value x")
        self.refused("limit of 1000 charts", "fit", data, "--by id --value x --output c.json")

    def test_a_filter_that_keeps_nothing(self):
        self.refused("no row with feature=bor", "fit", READING / "interleaved.csv", "--where feature=bor --value value")
