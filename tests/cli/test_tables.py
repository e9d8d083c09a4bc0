"""Tables with rows that are not data, awkward times, workbooks' formats and other layouts.

The expected means, moving-range sigmas and signals come from an independent computation.
"""

import csv
import io
import re
import shlex

from program import INPUTS, ProgramTest

TABLES = INPUTS / "tables"
KNOWN = "--mean 10 --sigma 1"


def span(first, last):
    return list(range(first, last + 1))


class Tables(ProgramTest):
    def charted(self, name, flags, mean, sigma, signals):
        found = self.json("monitor", TABLES / name, *flags, "--baseline 20 --model within")
        self.close(found["mean"], mean, 1e-6)
        self.close(found["sigma"], sigma, 1e-4)
        self.assertEqual(found["signals"], signals)
        lines = found["lines"]
        self.assertEqual(2 * lines["total"], sum(lines.values()))
        return found

    def rows(self, *words):
        return list(csv.DictReader(io.StringIO(self.call("read", *words).stdout)))

    def test_rows_that_are_not_data_are_left_out_and_named(self):
        found = self.charted("spec-rows.csv", ["--value Bore --odd-rows skip"], 12.00115, 0.0096086, span(28, 30))
        self.assertEqual(found["lines"]["unlike"], 3)
        for name in ["spec-rows.csv", "stat-footer.csv"]:
            self.refused("--odd-rows skip", "read", TABLES / name)
        found = self.charted("stat-footer.csv", ["--odd-rows skip"], 5.3575, 0.083025, [])
        self.assertEqual((found["lines"]["unlike"], found["lines"]["charted"]), (2, 30))
        for flags in ["--value BattV", "--value 3"]:
            found = self.charted("logger.dat", [flags], 13.191, 0.020057, span(24, 30))
            self.assertEqual((found["lines"]["header"], found["warnings"]), (3, []))
        found = self.charted("repeated-header.csv", [], 55.19, 0.82093, span(25, 30))
        self.assertIn("1 further header line skipped", found["notes"])
        self.charted("side-stats.xlsx", ["--value x"], 29.9, 0.15392, span(24, 30))

    def test_odd_rows_can_be_kept(self):
        self.assertEqual(len(self.rows(TABLES / "spec-rows.csv", "--odd-rows keep")), 33)

    def test_an_odd_label_alone_does_not_cost_a_reading(self):
        for text in [
            "lot,x\nL1,1.5\nL1,2.5\nL2,1.5\nL2,2.5\ntrial,3.5\ntrial,3.5\nL3,1.5\nL3,2.5\n",
            "day,part,x\n" + "".join(f"2025-01-0{i},{'rework' if i == 4 else f'P{i}'},{i}.5\n" for i in span(1, 8)),
            "stat,x\n" + "".join(f"{['Average', 'Maximum'][i % 2]},{i}.5\n" for i in span(1, 8)),
            "stat,x\n" + "".join(f"Average,{i}.5\n" for i in span(1, 8)),
            "y,x\n" + "".join(f"{'offline' if i == 4 else i * 7 % 5 + 0.5},{i}.5\n" for i in span(1, 8)),
        ]:
            self.assertEqual(len(self.rows(self.file(text), "--value x")), 8, text)

    def test_rows_without_the_key_that_the_others_have(self):
        rows = [f"2025-01-{i:02},{'Ann' if i % 3 else 'Bob'},{i}.5,,\n" for i in span(1, 20)]
        rows[7] = rows[7][10:]
        rows[2] = "2025-01-03,Bob,3.5,Mean,12.0\n"
        data = self.file("date,by,x,stat,value\n,Soll,12.0,,\n" + "".join(rows) + "\n,,12.3,,\n,,0.05,,\n")
        self.assertEqual([int(row["lines"]) for row in self.rows(data, "--value x --odd-rows skip")], span(3, 22))

    def test_totals_are_known_by_their_arithmetic(self):
        names = "Анна Борис Вера Глеб Дина".split()
        body = "имя,x\n" + "".join(f"{name},{10 + i}.1\n" for i, name in enumerate(names))
        for foot in ["Итого,60.5\n", "Среднее,12.100\n", ",60.5\n"]:
            self.assertEqual([row["lines"] for row in self.rows(self.file(body + foot))], list("23456"), foot)

    def test_a_second_table_is_refused_before_any_filter(self):
        flags = "--where Sample=QC1"
        self.refused("--rows 1-31", "monitor", TABLES / "second-header.csv", "--value Cu", flags, "--baseline 20")
        self.charted("second-header.csv", ["--value Cu --rows 1-31", flags], 2.4974, 0.053547, [])
        second = self.rows(TABLES / "second-header.csv", "--value Zn --rows 33-", flags)
        self.assertEqual((len(second), second[0]["value"]), (6, "41.2"))

    def test_rows_far_down_a_file(self):
        data = self.file("n,x\n" + "".join(f"{i},{i}.5\n" for i in span(2, 3000)))
        found = self.json("read", data, "--value x --rows 2500-2502")
        self.assertEqual([one["value"] for one in found["subgroups"]], [2500.5, 2501.5, 2502.5])
        self.assertEqual(found["left_out"], {"header": [[1, 1]], "outside": [[2, 2499], [2503, 3000]]})

    def test_times_that_run_backwards(self):
        for name, flags in [
            ("times-unread.csv", ""),
            ("times-unix.csv", "--value v"),
            ("two-times-newest.csv", "--value _value"),
        ]:
            self.refused("--row-order time", "monitor", TABLES / name, flags, "--baseline 20")
            self.charted(name, [flags, "--row-order time"], 250.365, 2.1689, span(28, 30))
        self.charted("two-times.csv", ["--value _value"], 250.365, 2.1689, span(28, 30))

    def test_the_repeated_hour_keeps_its_order(self):
        rows = self.rows(TABLES / "zone-names.csv", "--value x --row-order time")
        self.assertEqual([int(row["lines"]) for row in rows], span(2, 17))
        mixed = self.file("t,x\n2025-01-01 10:00 EST,1\n2025-01-01 09:00 PST,2\n")
        self.refused("--row-order file", "read", mixed, "--value x --row-order time")

    def test_forms_of_time(self):
        for form in [
            "2025030{}T120000Z",
            "2025-W10-{}",
            "2025-06{}",
            "2025-03-0{} 12:00:00 +0000 UTC",
            "2025-03-0{}T12:00+01:00[Europe/Paris]",
            "2025-03-0{}t12:00:00z",
            "17408{}0000000000",
            "17408{}0000000000000",
        ]:
            data = self.file("when,x\n" + "".join(f"{form.format(i)},{i}.5\n" for i in range(6, 0, -1)))
            self.assertEqual([row["value"][0] for row in self.rows(data, "--row-order time")], list("123456"), form)

    def test_times_that_cannot_be_read_are_mentioned(self):
        for form in ["{} févr. 2025", "{}_03_25 kl 10", "Tag {} um 10:15"]:
            rows = [f"{form.format(i)},{i % 3}.5\n" for i in span(1, 9)]
            found = self.json("read", self.file("quand,x\n" + "".join(rows)))
            self.assertIn("--time-format", " ".join(found["notes"]), form)
            self.refused("--time-format", "read", self.file("quand,x\n" + "".join(rows[::-1])))
        data = self.file("quand,x\n" + "".join(f"{i}_03_25_10.5,{i}.5\n" for i in range(9, 0, -1)))
        first = self.rows(data, "--time-format %d_%m_%y_%S.%f --row-order time")[0]
        self.assertEqual((first["time"], first["value"]), ("2025-03-01 00:00:10.5", "1.5"))
        self.refused("--time-format", "read", data, "--time-format %H:%M --row-order file")

    def test_a_baseline_by_dates(self):
        data = TABLES / "stat-footer.csv"
        for dates, positions in [("..2025-02-22", "20"), ("2025-02-05..2025-02-22", "3-20"), ("..2025-02", "26")]:
            found, expected = (self.json("monitor", data, "--rows 2-31 --baseline", one) for one in [dates, positions])
            self.assertEqual(found, expected)
        hours = self.json("monitor", TABLES / "repeated-header.csv", "--baseline ..2025-02-10")
        self.assertEqual(hours["subgroups"], 18)
        self.refused("--time", "monitor", TABLES / "spec-rows.csv", "--baseline ..2025-02-22")
        days = self.file("d,x\n" + "".join(f"{i}/1/2025,{i % 4}.5\n" for i in span(1, 12)))
        self.refused("--date-order", "monitor", days, "--baseline ..2025-01-08")
        self.assertEqual(self.json("monitor", days, "--baseline ..2025-01-08 --date-order dmy")["subgroups"], 8)

    def test_labels_that_are_merged_or_written_once(self):
        flags = "--value v --where feature=slot --mean 8 --sigma 0.02"
        found = self.json("monitor", TABLES / "merged-label.xlsx", flags)
        self.assertEqual((len(found["points"]), found["signals"]), (30, span(24, 30)))
        once = self.file("feature,v\nslot,8.0\n,8.1\n,8.2\nbore,33.0\n,33.1\n")
        self.assertEqual(len(self.json("monitor", once, flags)["points"]), 3)
        marks = self.file("feature,v\nslot,8.0\n,8.1\nslot,8.2\n,8.3\n")
        self.assertEqual(len(self.json("monitor", marks, flags)["points"]), 2)

    def test_a_workbook_is_read_as_it_is_shown(self):
        self.charted("cycle-time.xlsx", ["--value cycle"], 12.095, 0.15859, span(25, 30))
        found = self.json("monitor", TABLES / "milliseconds.xlsx")
        self.assertEqual((len(found["points"]), found["size"]), (100, 1))
        values = [float(row["value"]) for row in self.rows(TABLES / "percent.xlsx")]
        self.close(sum(values) / 30, 93.983, 1e-5)
        self.assertEqual(len(self.rows(TABLES / "round-labels.xlsx", "--value x --where lot=100000")), 4)
        for name in ["escapes.xlsx", "part-name.xlsx", "relative-target.xlsx"]:
            self.assertIn('"Diameter mm"', self.json("read", TABLES / name)["input"])
        self.assertEqual([row["value"] for row in self.rows(TABLES / "negative-durations.xlsx")[:2]], ["90", "-120"])
        self.refused("recalculated", "monitor", TABLES / "uncalculated.xlsx", "--count defects --rate 0.5")

    def test_a_saved_chart_keeps_its_scale_of_per_cent(self):
        self.call("fit", TABLES / "percent.xlsx", "--model within --output c.json")
        for chart, first in [("c.json", 93.3), (INPUTS.parent / "fixtures/v3_fractions.json", 0.933)]:
            self.close(self.json("monitor", TABLES / "percent.xlsx", "--chart", chart)["points"][0]["value"], first)

    def test_hidden_rows(self):
        self.refused("--hidden-rows", "monitor", TABLES / "hidden-rows.xlsx", "--value x --baseline 20")
        found = self.charted("hidden-rows.xlsx", ["--value x --hidden-rows skip"], 6.907, 0.050841, span(23, 28))
        self.assertEqual(found["lines"]["hidden"], 2)

    def test_tables_that_run_across(self):
        self.refused("--transpose", "monitor", TABLES / "across.csv")
        found = self.json("fit", TABLES / "across.csv", "--transpose --model within --output c.json")
        self.close(found["mean"], 25.04744, 1e-7)
        self.close(found["sigma"], 0.10145, 3e-3)  # the pooled s, which c4 then corrects
        self.assertEqual(len(self.rows(TABLES / "across.csv", "--chart c.json")), 25)
        self.assertEqual(len(self.rows(TABLES / "across.csv", "--value 2-26")), 5)
        self.refused("--transpose", "monitor", TABLES / "dates-across.xlsx", "--each")
        self.charted("dates-across.xlsx", ["--transpose --value Visits"], 308.45, 8.1626, span(24, 30))

    def test_a_code_for_a_missing_value(self):
        self.refused("--missing -9999", "monitor", TABLES / "sentinel.csv", "--baseline 20")
        self.charted("sentinel.csv", ["--missing -9999"], 6.906316, 0.049727, span(25, 30))

    def test_names_and_units(self):
        self.charted("comma-name.csv", ["--value", ["Temp, °C (S/N: 1)"]], 29.9, 0.15392, span(24, 30))
        self.charted("scaled-units.csv", [], 955.05, 18.191, span(27, 30))
        for cells, values in [(["59 s", "1m 5s", "2 min"], [59, 65, 120]), (["2 mg/L", "1500 µg/L"], [2, 1.5])]:
            rows = self.rows(self.file("\n".join(["x"] + cells) + "\n"))
            self.assertEqual([round(float(row["value"]), 9) for row in rows], values)
        for cells in ["1,1 in\n2,2 min\n", "1,1 cm2\n2,2 m2\n"]:
            self.refused("one unit", "read", self.file("n,x\n" + cells), "--value x")

    def test_a_no_break_space_makes_no_new_label(self):
        data = self.file("f,x\nline 1,1.5\nline\u00a01,2.5\nline 1,3.5\n")
        self.assertEqual(len(self.json("monitor", data, "--by f --value x", KNOWN)["charts"]), 1)
        self.assertEqual(len(self.rows(data, "--value x --where", ["f=line 1"])), 3)
        self.assertEqual(len(self.rows(data, "--value x --group f")), 1)

    def test_trials_that_pass_or_fail(self):
        words = [TABLES / "pass-fail.csv", "--count result --group lot"]
        message = self.call("monitor", *words, status=2).stderr
        advice = shlex.split(re.search(r"--event \w+", message)[0])
        found = self.json("monitor", *words, *advice, "--output c.json")
        self.assertEqual(
            (advice[1], found["rate"], found["denominators"], found["subgroups"]), ("False", 0.072, [20], 25)
        )
        self.assertEqual(self.json("monitor", words[0], "--chart c.json")["points"], found["points"])
        self.assertEqual(self.json("monitor", words[0], "--count result --event false --size 20")["rate"], 0.072)
        self.refused('"retest"', "read", self.file("r\nOK\nNOK\nretest\nOK\n"), "--count r --event nok")

    def test_a_chart_for_each_column_of_counts(self):
        data = self.file("a,b,n\n" + "".join(f"{3 + i % 4},{20 + i % 7},{100 + i}\n" for i in range(30)))
        found = self.json("monitor", data, "--each --separately --count 1-2 --trials n --baseline 20 --output c.json")
        for chart in found["charts"]:
            alone = self.json("monitor", data, "--count", chart["name"], "--trials n --baseline 20")
            self.assertEqual(chart["points"], alone["points"])
        again = self.json("monitor", data, "--chart c.json")["charts"]
        self.assertEqual([(one["name"], one["points"][0]["denominator"]) for one in again], [("a", 100), ("b", 100)])
        self.refused("--each", "monitor", data, "--count a,b")

    def test_read_accounts_for_every_line(self):
        data = self.file('Title\n\nf,lot,x\nA,1,1.5\n# c\nB,1,9.5\nA,1,2.5\n\nA,"2\n",NA\nA,Total,13.5\n')
        flags = "--value x --group lot --where f=A"
        done = self.call("read", data, flags)
        self.assertEqual(
            done.stdout, "index,label,time,lines,size,value,values\n1,1,,4 7,2,2,1.5 2.5\n2,2,,9-10,0,,NA\n"
        )
        self.assertIn("1 left out by --where (line 6)", done.stderr)
        lines = {key: count for key, count in self.json("monitor", data, flags, KNOWN)["lines"].items() if count}
        self.assertEqual(lines, dict(total=11, charted=4, header=1, above=1, blank=2, comment=1, filtered=1, unlike=1))
        self.assertIn("Lines 11 in all: 4 charted,", self.text("monitor", data, flags, KNOWN))
        self.assertNotIn("Lines", self.text("monitor", TABLES / "scaled-units.csv"))

    def test_a_fit_counts_the_lines_that_it_leaves(self):
        for flags, charted in [("--group lot --baseline 4", 16), ("--baseline 10", 10), ("--size 3 --baseline 4", 12)]:
            lines = self.json("fit", TABLES / "round-labels.xlsx", "--value x", flags)["lines"]
            self.assertEqual((lines["total"], lines["charted"], lines["unread"]), (41, charted, 40 - charted), flags)
