"""Rows that are not data are put above, inside and below tables. They are left out, or refused."""

import json
import random
import re
import subprocess

from program import ProgramTest, command

# In several languages, and most of them no word that the reader knows.
LABELS = ["Nominal", "USL", "Sollwert", "Tol. +", "Écart-type", "CV%", "Итого", "平均", "Promedio", "Σύνολο", "Toplam"]
LABELS += ["+3SD", "-2s", "±3σ", "95%", "Mean 2025"]
NOTES = ["Operator changed", "Geprüft von", "机器 停止", "Page 2 of 3", "Fin du rapport"]
KEYS = {
    "date": lambda i: f"2025-{1 + i // 28:02}-{1 + i % 28:02}",
    "stamp": lambda i: f"{1 + i // 24:02}.03.2025 {i % 24:02}:00",
    "clock": lambda i: f"{8 + i // 60:02}:{i % 60:02}",
    "no": lambda i: str(i + 1),
    "part": lambda i: f"P{i + 1:03}",
    "lot": lambda i: f"L{i // 4 + 1}",
    "batch": lambda i: str(100 + i // 5),
}


def odd_row(source, header, keys, label):
    def labelled(text, cells):
        place = source.choice([0, len(keys) - 1])
        return [text if j == place else "" for j in range(len(keys))] + cells

    count = len(header) - len(keys)
    return source.choice(
        [
            labelled(label, [f"{source.gauss(10, 1):.2f}" for _ in range(count)]),
            labelled(label, [f"{source.uniform(0, 500):.3f}"] + [""] * (count - 1)),
            labelled(source.choice(NOTES), [""] * count),
            [source.choice(NOTES)],
            labelled("Einheit", ["Newton"] * count),
            [name.upper() for name in header],
            keys + ["Zn", "Pb", "Fe"][:count],
            [""] * len(header),
            [""] * len(keys) + ["Grand"] * (count - 1) + ["12.001"] if count > 1 else [""],
        ]
    )


class OddRows(ProgramTest):
    def values(self, rows, mark, flags):
        data = self.file("".join(mark.join(row) + "\n" for row in rows))
        done = subprocess.run(command(["read --json", data, flags]), capture_output=True, text=True)
        if done.stderr.endswith("--odd-rows skip\n"):
            done = subprocess.run(done.args + ["--odd-rows", "skip"], capture_output=True, text=True)
        self.assertIn(done.returncode, [0, 2], done.stderr)
        if done.returncode == 2:
            self.assertRegex(done.stderr, " --[a-z]")
            return None
        found = json.loads(done.stdout)
        self.assertEqual((found["lines"]["total"], sum(found["lines"].values())), (len(rows), 2 * len(rows)))
        return [one["values"] for one in found["subgroups"]]

    def test_each_gives_the_clean_result_or_a_refusal(self):
        source = random.Random(1)
        trials, read = 300, 0
        for _ in range(trials):
            keys = source.sample(sorted(KEYS), source.randint(1, 2))
            names = ["x1", "x2", "x3"][: source.choice([1, 1, 3])]
            header = keys + names
            length = source.choice([24, 60, 300])
            rows = [
                [KEYS[key](i) for key in keys] + [f"{source.gauss(10, 1):.2f}" for _ in names] for i in range(length)
            ]
            mark = source.choice(",;\t")
            flags = "--value " + ",".join(names) + " --group lot" * ("lot" in keys)
            clean = self.values([header] + rows, mark, flags)
            self.assertTrue(clean)
            odd = []
            for label in source.sample(LABELS, source.randint(1, 4)):
                odd.append(odd_row(source, header, keys, label))
                # Between the rows of lots, a word with a number may be a lot like any other.
                is_plain = any(key in keys for key in ["date", "stamp", "clock", "no"]) and len(keys) == 1
                middle = [source.randrange(len(rows))] * (is_plain or not re.search(r"\d\.\d", "".join(odd[-1])))
                rows.insert(source.choice([0, len(rows)] + middle), odd[-1])
            above = [[source.choice(NOTES)], ["Drawing", "4711"], [""]][: source.randrange(4)]
            found = self.values(above + [header] + rows, mark, flags)
            if found not in [clean, None]:
                self.fail([header] + odd)
            read += found is not None
        self.assertGreater(read, 0.6 * trials)  # the rest have what may be a second table
