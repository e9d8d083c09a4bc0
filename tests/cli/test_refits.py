"""--learn and --rebaseline."""

import json
import random
import shutil

from program import INPUTS, ROOT, ProgramTest

BUILDS = ROOT / "examples/data/build_times.csv"
BOTH = "--baseline 60 --learn --rebaseline 60"


def stepped(seed=1):
    """520 rows, whose level rises by four sigmas at row 261."""
    source = random.Random(seed)
    rows = []
    for i in range(520):
        a, b = (source.gauss(10 + 4 * (i >= 260), 1) for _ in range(2))
        events = sum(source.random() < (0.3 if i >= 260 else 0.1) for _ in range(100))
        rows.append(f"L{i},{a:.3f},{b:.3f},{events},100\n")
    return "lot,a,b,events,n\n", rows


KINDS = [
    "--value a --group lot --model within",
    "--value a,b --model within --watch both --restart",
    "--value a --shewhart auto",
    "--value a,b --size 2 --repeats 2 --error-variance 0.1",
    "--value a,b --gauge 9,10,11,13,14,15",
    "--value a --model serial --order 2",
    "--value a --distribution any",
    "--value a",
    "--count events --trials n",
    "--value a,b --multivariate",
    "--value a,b --multivariate --model serial",
    "--value a,b --each --model within",
]


class Refits(ProgramTest):
    def test_a_history_reads_as_a_list_of_changes(self):
        flags = ["monitor", BUILDS, "--baseline 30 --learn --rebaseline 30 --model within"]
        changes = [one for one in self.json(*flags)["refits"] if one["reason"] == "rebaselined"]
        self.assertEqual([(one["start"], one["time"]) for one in changes], [(181, "2024-06-29"), (391, "2025-01-25")])
        for one, before, after in zip(changes, [42, 45.1], [45.1, 43.4]):
            self.assertAlmostEqual(one["previous_mean"], before, delta=0.3)
            self.assertAlmostEqual(one["mean"], after, delta=0.3)
        text = self.text(*flags, "--plot p.svg")
        self.assertRegex(text, r"^Verdict Stable now, on a new baseline.* 2 incidents.* up 2024-06-29 new baseline 4")
        self.assertEqual((self.folder / "p.svg").read_text().count(">change<"), 2 * 2)  # in both panels

    def test_every_kind_learns_follows_a_change_and_resumes_exactly(self):
        header, rows = stepped()
        for kind in KINDS:
            with self.subTest(kind):
                for name in ["s.json", "whole.json"]:
                    (self.folder / name).unlink(missing_ok=True)
                found = self.json("monitor", self.file(header + "".join(rows)), kind, BOTH)
                whole = found.get("charts", [found])
                points, refits = [{} for _ in whole], [[] for _ in whole]
                for end in [30, 100, 170, 171, 262, 275, 300, 322, 400, 520]:
                    log = self.file(header + "".join(rows[:end]))
                    part = self.json("monitor", log, kind, BOTH if end < 200 else "", "--state s.json --follow")
                    for i, one in enumerate(part.get("charts", [part])):
                        points[i].update({p["index"]: p for p in one["points"]})
                        refits[i] += one.get("refits", [])
                        if end == 300:
                            self.assertIn("collected", one)
                for i, one in enumerate(whole):
                    reasons = [refit["reason"] for refit in one["refits"]]
                    self.assertEqual(reasons[0], "learned")
                    self.assertEqual(reasons.count("rebaselined"), 1)
                    self.assertEqual(refits[i], one["refits"])
                    self.assertEqual(list(points[i].values()), one["points"])

    def test_a_saved_chart_remembers_them_and_its_baseline(self):
        header, rows = stepped()
        whole = self.json("monitor", self.file(header + "".join(rows)), "--value a", BOTH)["refits"]
        self.call("fit data.csv --value a", BOTH, "--output c.json")
        later = []
        for part in [rows[60:200], rows[200:]]:
            later += self.json("monitor", self.file(header + "".join(part)), "--chart c.json --state s.json")["refits"]
        self.assertEqual(
            [(one["index"] + 60, one["mean"]) for one in later], [(one["index"], one["mean"]) for one in whole]
        )

        self.call("fit", self.file(header + "".join(rows[:50])), "--value a --output plain.json")
        self.refused("another chart", "monitor", self.file(header + rows[0]), "--chart plain.json --state s.json")
        found = self.json("monitor", self.file(header + "".join(rows[50:250])), "--chart plain.json --learn")
        self.assertEqual([one["subgroups"] for one in found["refits"]], [100])

    def test_a_refit_keeps_the_flags_of_the_first_fit(self):
        header, rows = stepped()
        data = self.file(header + "".join(rows[:200]))
        for flags, key in [
            ("--model serial --order 3", "coefficients"),
            ("--model within --watch both --spread-share 0.2", "spread_limit"),
        ]:
            learned = self.json("monitor", data, "--value a --baseline 60 --learn", flags)
            direct = self.json("fit", data, "--value a --baseline 120 --risk", 0.1 * 2 / 3, flags)
            figures = [[one[key]] if key == "spread_limit" else one[key] for one in [learned, direct]]
            for found, expected in zip(*figures):
                self.close(found, expected, 1e-6)

    def test_a_doubtful_new_baseline_is_reported_and_collection_goes_on(self):
        source = random.Random(2)
        values = [source.gauss(max(0, min(t - 100, 150)) / 4, 1) for t in range(400)]
        text = [f"{value:.3f}\n" for value in values]
        flags = "--baseline 60 --rebaseline 60 --model within"
        moving = self.text("monitor", self.file("x\n" + "".join(text[:240])), flags)
        self.assertRegex(moving, "^Verdict Not stable: .* Provisional limits watch meanwhile")
        refits = self.warned("collection goes on", "monitor", self.file("x\n" + "".join(text)), flags)["refits"]
        self.assertLessEqual(refits[0]["start"], 105)  # its first signal
        self.assertAlmostEqual(refits[-1]["mean"], 37.5, delta=0.7)

    def test_a_set_lists_each_chart_s_changes_and_stalls(self):
        header, rows = stepped()
        flags = ["monitor", self.file(header + "".join(rows)), "--each --value a,b --baseline 60"]
        followed = self.text(*flags, "--rebaseline 60")
        self.assertRegex(followed, r'on a new baseline: "[ab]", "[ab]".* a: up 261 new baseline')
        longer = self.file(header + "".join(rows + rows[300:]))
        self.assertRegex(self.text("monitor", longer, *flags[2:], "--learn"), r'"b": .* stalled.* signalled too often')

    def test_the_state_is_bounded(self):
        source = random.Random(3)
        sizes = []
        for _ in range(3):
            data = self.file("x\n" + "".join(f"{source.gauss(0, 1):.3f}\n" for _ in range(20_000)))
            self.call("monitor", data, BOTH, "--model within --state s.json")
            state = json.loads((self.folder / "s.json").read_text())
            held = [state["source"]["baseline"], state["refitting"]["waiting"], state["refitting"]["since_signal"]]
            sizes.append(sum(one["count"] for one in held))
        self.assertLess(max(sizes), 2400)
        wide = "\n".join(",".join(f"{source.gauss(0, 1):.3f}" for _ in range(300)) for _ in range(200))
        flags = "--each --size 20 --model within --separately --baseline 10 --learn --state w.json"
        charts = self.json("monitor", self.file(wide + "\n"), flags)["charts"]
        self.assertEqual(sum("error" not in one for one in charts), 11_000_000 // (22 * 2200))
        self.assertIn("limit of 11 million", charts[-1]["error"])

    def test_a_state_of_version_8_that_was_collecting_refits_as_it_did(self):
        shutil.copy(INPUTS.parent / "fixtures/v8_collecting.json", self.folder / "s.json")
        refits = self.json("monitor", BUILDS, "--state s.json --follow")["refits"]
        self.assertEqual([one["index"] for one in refits], [213, 293, 353, 423, 503, 563])
        for one, limit in zip(refits, [4.01758201, 3.57508466, 3.30832582, 4.01758201, 3.57508466, 3.30832582]):
            self.close(one["limit"], limit, 1e-7)

    def test_refusals(self):
        for cause, flags in [
            ("parameters are known", "--mean 42 --sigma 1 --learn"),
            ("--mean", "--baseline 30 --mean 42 --rebaseline 30"),
            ("add --baseline", "--learn"),
            ("at least 2", "--baseline 30 --rebaseline 1"),
            ("100,000", "--baseline 30 --rebaseline 200000"),
        ]:
            self.refused(cause, "monitor", BUILDS, flags)
