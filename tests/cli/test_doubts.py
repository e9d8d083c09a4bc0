"""No guess drops, adds, reorders or rescales a reading. What is in doubt is refused, with flags that settle it."""

import json
import random
import re
import shlex
import statistics
import subprocess
from datetime import date, datetime, timedelta

from program import INPUTS, PROGRAM, SHAFTS, ProgramTest, command, normal_rows

DOUBTS = INPUTS / "doubts"
KNOWN = "--mean 10 --sigma 1"


def table(header, rows):
    return "\n".join([header] + [",".join(map(str, row)) for row in rows]) + "\n"


def days(count, first=date(2024, 1, 1)):
    return [first + timedelta(days=i) for i in range(count)]


def counts(count, seed=1):
    source = random.Random(seed)
    return [sum(source.random() < 0.1 for _ in range(80)) for _ in range(count)]


class Reading(ProgramTest):
    def subgroups(self, *words):
        return self.json("read", *words)["subgroups"]

    def values(self, *words):
        return [value for one in self.subgroups(*words) for value in one["values"]]


class Dropped(Reading):
    def test_ordinary_labels_are_charted(self):
        self.assertEqual(len(self.values(DOUBTS / "oper.csv", "--value x")), 100)
        self.assertIn(97, self.json("monitor", DOUBTS / "oper.csv", "--value x --baseline 50")["signals"])
        found = self.json("monitor", DOUBTS / "hash.csv", "--value x --baseline 40")
        self.assertEqual((len(found["points"]), found["status"]), (20, "signal"))
        self.refused('"rework"', "monitor", DOUBTS / "last_lot.csv", "--value x --group lot --baseline 25")

    def test_random_ordinary_labels_cost_no_reading(self):
        names = ["Smith", "Max", "Min", "N", "O'Neil", "de la Cruz", "Müller", "李", "rework", "spare", "Target"]
        names += ["Total Energies", "Mean Street", "#45", "#A7", "# 3", "//srv/a", "+1", "95%", "n/a", "OP1", "7", ""]
        usual = [
            lambda i: f"OP{i % 4}",
            lambda i: f"P{i:03}",
            lambda i: str(1 + i // 5),
            lambda i: str(i + 1),
            lambda i: ["Ann", "Bob", "Cy"][i % 3],
            lambda i: "abcdefghijklmnopqrstuvwxyz"[i % 26] + "xyz"[i // 26 % 3],
        ]
        source = random.Random(1)
        trials, read = 400, 0
        for _ in range(trials):
            label, digits = source.choice(usual), source.choice([0, 1, 3])
            values = [round(source.gauss(50, 9), digits) for _ in range(source.choice([6, 30, 120]))]
            labels = [label(i) for i in range(len(values))]
            for name in source.sample(names, source.randint(1, 3)):
                for place in source.sample([0, -1, -2] + list(range(len(values))), source.choice([1, 1, 4])):
                    labels[place] = name
            # Where the other labels are numbers, a mark and a space begin a comment.
            if label(0).isdigit():
                labels = ["#3" if one == "# 3" else one for one in labels]
            flags = source.choice(["--value x", "--value x --group by", "--value x --label by"])
            data = self.file(table("by,x", zip(labels, values)))
            done = subprocess.run(command(["read --json", data, flags]), capture_output=True, text=True)
            if done.returncode == 2:
                self.assertRegex(done.stderr, r", add --[a-z]")
                continue
            charted = [x for one in json.loads(done.stdout)["subgroups"] for x in one["values"]]
            self.assertEqual(charted, values, labels)
            read += 1
        self.assertGreater(read, trials / 4)

    def test_totals_that_add_up_need_no_flag_however_long_the_table(self):
        values = [x for [x] in normal_rows(3000, 1, mean=20)]
        foot = [("Total", f"{sum(values):.4f}"), ("Mean", f"{statistics.mean(values):.2f}")]
        foot += [("Std. Dev.", f"{statistics.stdev(values):.3f}"), ("Min", min(values)), ("N", 3000)]
        for labels, flags in [(days(3000), ""), ([i // 5 for i in range(3000)], "--group id")]:
            data = self.file(table("id,x", [*zip(labels, values), *foot]))
            self.assertEqual(self.values(data, "--value x", flags), values)
            self.assertEqual(self.json("fit", data, "--value x --model within", flags)["lines"]["unlike"], 5)
        self.refused("--odd-rows", "read", self.file(table("id,x", [*zip(days(9), values), ("Total", 99)])))

    def test_a_bad_cell_is_a_fault_of_its_chart(self):
        words = ["monitor", DOUBTS / "badcell.csv", "--each --baseline 40 --fail-on-fault"]
        first, second = self.json(*words, status=3)["charts"]
        self.assertEqual((first["status"], first["bad_cells"], second["status"]), ("fault", 13, "stable"))
        self.assertTrue(first["error"].endswith("--censored limit"))
        self.assertTrue(self.json(*words, "--censored limit")["charts"][0]["signals"])
        # No limits are fitted to a baseline that lacks such readings.
        self.assertNotIn("limit", self.json("monitor", DOUBTS / "badcell.csv", "--each --baseline 60")["charts"][0])

    def test_words_that_may_be_small_values(self):
        self.refused('"ND"', "monitor", DOUBTS / "nd.csv", "--baseline 60")
        self.refused('"nil"', "monitor", DOUBTS / "nil.csv", "--count defects")
        self.refused("withheld", "monitor", DOUBTS / "suppressed_counts.csv", "--count 2")
        self.refused('"ND"', "read", self.file("x\nND\n1.5\n2.5\n"))
        self.assertEqual(self.values(self.file("n\n2\nnil\n-\nNA\n"), "--count n --absent zero"), [2, 0, 0, None])

    def test_days_with_no_row(self):
        words = ["monitor", DOUBTS / "absent_zero_days.csv", "--count signups --baseline 60"]
        self.refused("21 periods from 2024-03-11", *words)
        found = self.json(*words, "--absent zero")
        self.assertEqual((len(found["points"]), found["points"][10]["time"]), (37, "2024-03-11"))
        self.assertLessEqual(set(range(75, 92)), set(found["signals"]))
        found = self.json(*words, "--absent missing")
        self.assertEqual((found["missing"], found["signals"]), (21, []))

    def test_calendars_that_recur_need_no_flag(self):
        hours = [datetime(2024, 1, 1) + timedelta(hours=i) for i in range(24 * 12)]
        for times in [
            [day for day in days(90) if day.weekday() < 5],
            [day for day in days(90) if day.weekday() in (0, 1, 3)],
            [hour for hour in hours if 8 <= hour.hour < 18 and hour.weekday() < 5],
            [f"{2020 + i // 12}-{i % 12 + 1:02}" for i in range(48) if i % 12 != 7],
            [day for day in days(900) if (day + timedelta(days=1)).day == 1],
            [f"01/{i % 12 + 1:02}/{2020 + i // 12}" for i in range(40)],
            days(280)[::7],
        ]:
            rows = list(zip(times, counts(len(times))))
            for flags in ["", "--absent zero"]:
                self.assertEqual(len(self.values(self.file(table("t,n", rows)), "--count n", flags)), len(rows))
            short = self.file(table("t,n", rows[:20] + rows[22:]))
            self.refused("2 periods", "read", short, "--count n")
            filled = [0 if i in (20, 21) else n for i, (_, n) in enumerate(rows)]
            self.assertEqual(self.values(short, "--count n --absent zero"), filled)

    def test_absent_days_between_runs_and_in_a_set(self):
        rows = list(zip(days(40), counts(40)))
        self.call("monitor", self.file(table("t,n", rows[:30])), "--count n --baseline 25 --absent zero --state s.json")
        points = self.json("monitor", self.file(table("t,n", rows[33:34])), "--state s.json")["points"]
        self.assertEqual([p["value"] for p in points], [0, 0, 0, rows[33][1]])
        both = [(day, ward, n) for i, (day, n) in enumerate(rows) for ward in "AB" if (i, ward) != (35, "B")]
        charts = self.json("monitor", self.file(table("t,w,n", both)), "--count n --by w --baseline 30")["charts"]
        self.assertEqual([one["status"] for one in charts], ["stable", "fault"])


class Added(Reading):
    def test_statistics_and_codes(self):
        self.refused('"Min"', "monitor", DOUBTS / "statistics.csv", "--value mass")
        self.assertEqual(len(self.values(DOUBTS / "statistics.csv", "--value mass --odd-rows skip")), 12)
        for flags in ["", "--model within"]:
            self.refused("--missing -9999", "monitor", DOUBTS / "code.csv", "--baseline 60", flags)
        self.assertEqual(self.json("monitor", DOUBTS / "code.csv", "--baseline 60 --missing -9999")["status"], "signal")
        rows = normal_rows(40, 2)
        rows[7][1] = 99999
        self.refused("--missing 99999", "fit", self.file(table("a,b", rows)), "--multivariate")

    def test_a_foot_in_unknown_words(self):
        rows = [(["Ann", "Bob"][i % 2], x) for i, [x] in enumerate(normal_rows(30, 1))]
        foot = [("Kleinster", min(x for _, x in rows)), ("Größter", max(x for _, x in rows))]
        self.refused('"Kleinster"', "read", self.file(table("who,x", rows + foot)), "--value x")
        notes = "Source: the office 2024\nPrinted on 2024-05-01,\n"
        self.assertEqual(len(self.values(self.file(table("t,x", zip(days(9), counts(9))) + notes))), 9)

    def test_hidden_rows_and_columns(self):
        self.refused("--hidden-rows", "monitor", DOUBTS / "hidden.xlsx", "--value x")
        self.assertEqual(len(self.values(DOUBTS / "hidden.xlsx", "--value x --hidden-rows skip")), 60)
        for flags, charts in [("--each", 2), ("--each --value 1-3", 3)]:
            self.assertEqual(len({one["chart"] for one in self.subgroups(DOUBTS / "hiddencol.xlsx", flags)}), charts)

    def test_a_running_total(self):
        words = [DOUBTS / "running_total.csv", "--count 2 --baseline 40"]
        self.refused("--increments", "monitor", *words)
        found = self.json("monitor", *words, "--increments")
        self.close(found["mean"], (822 - 27) / 39)
        self.assertEqual((found["signals"], found["points"][10]["size"]), ([], 0))

    def test_increases_go_on_from_run_to_run(self):
        header, *lines = (DOUBTS / "running_total.csv").read_text().splitlines(keepends=True)
        flags = "--count 2 --baseline 40 --increments"
        points = []
        for part in [lines[:20], lines[20:45], lines[45:46], lines[46:]]:
            points += self.json("monitor", self.file(header + "".join(part)), flags, "--state s.json")["points"]
        self.assertEqual(points, self.json("monitor", DOUBTS / "running_total.csv", flags)["points"])

    def test_a_denominator_may_be_a_total_too(self):
        events = [sum(counts(20)[: i + 1]) for i in range(20)]
        for trials in [[100 * (i + 1) for i in range(20)], [100] * 20]:
            values = self.values(self.file(table("e,n", zip(events, trials))), "--count e --exposure n --increments")
            self.assertEqual(values[2:6], [counts(20)[1], 100, counts(20)[2], 100])


class Mixed(Reading):
    def test_several_series(self):
        self.refused("--by feature", "monitor", DOUBTS / "two.csv", "--value x --baseline 60")
        late = [DOUBTS / "second_series_joins_late.csv", "--count 3 --trials 4 --baseline 500"]
        self.refused("line 1043", "monitor", *late)
        self.refused("--by DepartmentType", "monitor", *late)
        stacked = [(name, x + 10 * i) for i, name in enumerate("ABCDE") for [x] in normal_rows(20, 1)]
        self.refused("--by name", "monitor", self.file(table("name,x", stacked)), "--value x")
        self.refused("--gather", "monitor", DOUBTS / "lots.csv", "--value x --group lot")

    def test_a_status_that_changes_with_the_process_is_no_second_series(self):
        values = [x + 9 * (60 <= i < 70) for i, [x] in enumerate(normal_rows(90, 1))]
        rows = [(day, "ALARM" if x > 5 else "OK", x) for day, x in zip(days(90), values)]
        self.assertIn(70, self.json("monitor", self.file(table("t,s,x", rows)), "--value x --baseline 50")["signals"])

    def test_labels_that_differ_in_letter_case(self):
        words = ["monitor", DOUBTS / "label_case.csv", "--by feature --value value --baseline 40"]
        self.refused("letter case", *words)
        bore, _ = self.json(*words, "--letter-case ignore --model within")["charts"]
        self.assertEqual((len(bore["points"]), 48 in bore["signals"]), (10, True))
        self.refused("letter case", "read", DOUBTS / "label_case.csv", "--value value --where feature=Bore")
        self.call("fit", *words[1:], "--rows 2-81 --output c.json")
        later = self.file("part,feature,value\n60,BORE,12.0\n")
        self.refused("letter case", "monitor", later, "--chart c.json")
        first = self.json("monitor", later, "--chart c.json --letter-case ignore")["charts"][0]
        self.assertEqual((first["name"], len(first["points"])), ("Bore", 1))

    def test_a_third_outcome(self):
        words = [DOUBTS / "event.csv", "--count result --size 50 --baseline 20"]
        self.refused('"failed"', "monitor", *words, "--event fail")
        self.assertGreater(self.json("monitor", *words, "--event fail,failed")["points"][-1]["value"], 0.3)
        self.assertEqual(self.json("monitor", *words, "--event fail --pass pass,failed")["points"][-1]["value"], 0)
        self.call("fit", *words, "--event fail --rows 2-1001 --output c.json")
        self.refused('"failed"', "monitor", self.file("result\nfailed\nfailed\n"), "--chart c.json")

    def test_a_blank_label_among_full_ones(self):
        rows = [("ABC"[i % 3] if i != 7 else "", i + 0.5) for i in range(12)]
        self.refused("no label", "read", self.file(table("f,x", rows)), "--by f --value x")


class Rescaled(Reading):
    def test_only_a_closed_list_is_converted(self):
        self.refused('"kph"', "read", DOUBTS / "speeds.csv")
        for first, second in [("psi", "ksi"), ("mg", "Mg"), ("in", "min"), ("pt", "kt"), ("mg/L", "mg/dL")]:
            self.refused(second, "read", self.file(f"x\n5 {first}\n5 {second}\n"))
        self.refused('"K"', "read", DOUBTS / "short_suffixes.csv", "--value 2")
        self.assertEqual(self.values(self.file("x\n512 Mi\n1.5 Gi\n")), [512, 1536])
        self.assertEqual(self.values(self.file("x\n2 hPa\n1 kPa\n")), [2, 10])

    def test_a_column_of_units(self):
        self.call("fit", DOUBTS / "unit_column.csv", "--value value --baseline 40 --output c.json")
        self.close(statistics.mean(self.values(DOUBTS / "unit_column.csv", "--value value")[40:]), 1148.25)
        self.close(self.values(self.file("value,unit\n1.5,us/iter\n"), "--chart c.json")[0], 1500)
        self.refused('"lb"', "read", self.file("x,unit\n1.5,kg\n2.5,lb\n"), "--value x")


class Reordered(Reading):
    def test_newest_first_without_dates(self):
        for name, value, mean in [("yyyymm_newest_first", "2", 50.0837), ("year_month_columns", "3", 119.84)]:
            self.refused("newest to oldest", "monitor", DOUBTS / f"{name}.csv", "--value", value)
            first = self.values(DOUBTS / f"{name}.csv", "--value", value, "--row-order time")[:30]
            self.assertAlmostEqual(statistics.mean(first), mean, delta=0.005)
        self.refused("newest to oldest", "monitor", DOUBTS / "down.csv", "--value x")
        months = "Dec Nov Oct Sep Aug Jul".split()
        self.refused("newest to oldest", "read", self.file(table("month,x", zip(months, counts(6)))), "--value x")
        for header, times in [
            ("year,month,day", [f"{day.year},{day.month},{day.day}" for day in days(70)]),
            ("period", [f"{2010 + i}/{11 + i}" for i in range(3, 15)]),
            ("week", [f"W{i}" for i in range(1, 30)]),
        ]:
            rows = list(zip(times, counts(len(times))))
            data = self.file(table(header + ",x", rows[::-1]))
            self.refused("newest to oldest", "read", data, "--value x")
            self.assertEqual(self.values(data, "--value x --row-order time"), [x for _, x in rows])

    def test_formats_of_time(self):
        def in_order(data, form, **options):
            found = self.json("read", data, "--value x --time t --row-order time --time-format", [form], **options)
            return [(one["time"], one["value"]) for one in found["subgroups"]]

        self.assertEqual([x for _, x in in_order(DOUBTS / "ampm.csv", "%Y-%m-%d %I:%M:%S.%f %p")], [1, 2, 3, 4])
        self.assertEqual(in_order(DOUBTS / "weeks.csv", "%G-W%V")[:2], [("2024-12-30", 8.47), ("2025-01-06", 9.18)])
        unix = self.file("t,x\n1735689660,2\n1735689600,1\n")
        self.assertEqual(in_order(unix, "%s", env={"TZ": "JST-9"})[0], ("2025-01-01", 1))
        turn = self.file("t,x\nJan  2 08:00,3\nDec 30 08:00,1\nDec 31 08:00,2\n")
        self.assertEqual([x for _, x in in_order(turn, "%b %d %H:%M")], [1, 2, 3])
        zoned = self.file('t,x\n"2025-01-01 10:00:00,25+02:00",1\n"2025-01-01 09:00:00,5+00:00",2\n')
        self.assertEqual([x for _, x in in_order(zoned, "%Y-%m-%d %H:%M:%S,%f%z")], [1, 2])

    def test_numbers_of_the_size_of_times(self):
        found = self.json("monitor", DOUBTS / "bytes_taken_as_time.csv", "--value 2 --baseline 30 --model within")
        self.assertEqual((found["changes"][0]["start"], found["changes"][0]["level"] > found["mean"]), (35, True))

    def test_rows_that_are_a_little_late_and_rows_in_the_wrong_place(self):
        self.assertEqual(len(self.values(DOUBTS / "completion_order.csv", "--value 2")), 80)
        rows = list(zip(days(90), counts(90)))
        for moved in [rows[:30] + rows[60:] + rows[30:60], rows + rows]:
            self.refused("out of order", "read", self.file(table("t,x", moved)), "--value x")


class Ordinary(Reading):
    def test_code_pages(self):
        for code, name in [("cp1250", "Średnica"), ("cp1251", "Диаметр")]:
            words = [DOUBTS / f"{code}.csv", "--by feature --value x"]
            self.refused("--encoding windows-1252", "monitor", *words)
            self.call("fit", *words, "--encoding", code, "--output", f"{code}.json")
            self.assertEqual(self.json("monitor", words[0], "--chart", f"{code}.json")["charts"][0]["name"], name)
        (self.folder / "data.csv").write_bytes("Größe\n\nn,x,note\n1,1.5,20 °C\n2,2.5,\n".encode("cp1252"))
        self.assertEqual(self.values("data.csv --value x"), [1.5, 2.5])
        self.refused("iconv", "read data.csv --encoding klingon")

    def test_the_rest(self):
        self.assertEqual(self.values(DOUBTS / "censored_counts.csv", "--count 2 --censored half")[:3], [5, 7, 2])
        self.close(self.json("fit", DOUBTS / "header_word_failed.csv", "--count 2 --trials 3")["rate"], 0.039687, 2e-5)
        arrivals = self.values(DOUBTS / "transpose_wrapped_label.csv", "--transpose --value Arrivals")
        self.assertAlmostEqual(statistics.mean(arrivals), 210.83, 2)
        self.assertEqual(self.values(DOUBTS / "days.xlsx"), [43200, 64800, 108000, 77760])
        lots = self.subgroups(DOUBTS / "lotfmt.xlsx", "--value x --group lot")
        self.assertEqual([one["label"] for one in lots], ["L0007", "L0008"])
        summary = self.text("monitor", DOUBTS / "long_labels.csv", "--by 1 --value 3 --baseline 30")
        self.assertIn("host=bravo", summary[: summary.index("Data")])


class Advice(ProgramTest):
    def cases(self):
        tables, reading = INPUTS / "tables", INPUTS / "reading"
        for name, flags in [
            ("last_lot.csv", "--value x --group lot --baseline 25"),
            ("nd.csv", "--baseline 60"),
            ("nil.csv", "--count defects"),
            ("suppressed_counts.csv", "--count 2"),
            ("censored_counts.csv", "--count 2"),
            ("absent_zero_days.csv", "--count signups --baseline 60"),
            ("statistics.csv", "--value mass"),
            ("code.csv", "--baseline 60"),
            ("hidden.xlsx", "--value x"),
            ("running_total.csv", "--count 2 --baseline 40"),
            ("two.csv", "--value x --baseline 60"),
            ("second_series_joins_late.csv", "--count 3 --trials 4 --baseline 100"),
            ("label_case.csv", "--by feature --value value --baseline 40"),
            ("lots.csv", "--value x --group lot"),
            ("event.csv", "--count result --event fail --size 50 --baseline 20"),
            ("speeds.csv", KNOWN),
            ("down.csv", "--value x"),
            ("year_month_columns.csv", "--value 3"),
            ("weeks.csv", "--value x"),
            ("cp1250.csv", "--by feature --value x"),
            ("badcell.csv", "--value a --censored half"),
            ("advice_missing.csv", "--value x"),
            ("advice_by.csv", ""),
        ]:
            yield DOUBTS / name, flags
        yield tables / "across.csv", ""
        yield tables / "pass-fail.csv", "--count result --group lot"
        yield tables / "second-header.csv", "--value 2"
        yield reading / "thousands.csv", ""
        yield reading / "qc-levels.csv", "--value 2,3"
        yield reading / "percent-and-count.csv", ""
        yield reading / "stages.csv", ""
        yield reading / "blank-first-value.csv", "--size 2 " + KNOWN
        yield SHAFTS, "--baseline 25 --plot " + shlex.quote(str(self.file("precious", "p.svg")))
        body = [(i, x) for i, [x] in enumerate(normal_rows(12, 1, mean=10))]
        for word in ['"a, b"', "it's", "--help", "`id`; touch PASTED", '"say ""x"""', "~*", "a\\b", "né"]:
            yield self.file(table("n,x", body + [(12, word), (13, 10.5)])), "--value x " + KNOWN
        for name in ['"a, b"', "it's $(touch PASTED)", "--by", "7", "a\x1bb"]:
            yield self.file(table(f"{name},x", [("AB"[i % 2], x + 50 * (i % 2)) for i, x in body * 3])), "--value x"
        for text, flags in [
            ("32,56\n31,20\n", "--value 1"),
            ("n,x\n1,2.5\n2,3.5\n3,4,5\n", "--value x"),
            ("n,x\n1,2.5\n2,3.5\n", "--value x --rows 7-9"),
            ("n,x\n1,2\n2,-1\n3,4\n", "--count x --rate 3"),
            ("d,x\n01/03/2025,1.5\n02/02/2025,2.5\n03/01/2025,3.5\n", "--value x --row-order time"),
            ("x,unit\n1.5,kg\n2.5,lb\n", "--value x"),
        ]:
            yield self.file(text), flags + ("" if "--count" in flags else " " + KNOWN)
        (self.folder / "data.csv").write_bytes("x\n1.5\n2.5\n".encode("utf-16le"))
        yield self.folder / "data.csv", KNOWN

    def shell(self, line):
        return subprocess.run(["sh", "-c", line], cwd=self.folder, capture_output=True, text=True, timeout=300)

    def test_every_piece_of_advice_can_be_pasted(self):
        for data, flags in self.cases():
            line = f"{shlex.quote(PROGRAM)} monitor {shlex.quote(str(data))} {flags}"
            first = self.shell(line)
            self.assertEqual(first.returncode, 2, line)
            ways = re.findall(r"(?:\. To|; to) [^;]*?, add (--.*?)(?=; to |$)", first.stderr.strip())
            self.assertTrue(ways, first.stderr)
            for way in ways:
                with self.subTest(first.stderr, way=way):
                    second = self.shell(f"{line} {way}")
                    self.assertEqual(second.returncode, 0, second.stderr)
                    self.assertNotIn("PASTED", second.stdout.splitlines())
                    self.assertFalse((self.folder / "PASTED").exists())
