"""A saved chart reads each new file as it read its own, or refuses it."""

from program import INPUTS, ProgramTest

RUNNING = INPUTS / "running"


class Remembering(ProgramTest):
    def setUp(self):
        super().setUp()
        self.call("fit", RUNNING / "base.csv", "--value diameter --group lot --output c.json")

    def sizes(self, name, *flags):
        return [p["size"] for p in self.json("monitor", RUNNING / name, "--chart c.json", *flags)["points"]]

    def test_another_file_is_refused(self):
        self.refused('no column "diameter"', "monitor", RUNNING / "other.csv", "--chart c.json")
        self.refused('no column "lot"', "monitor", RUNNING / "renamed.csv", "--chart c.json")

    def test_lots_are_kept(self):
        self.assertEqual(self.sizes("nohead.csv"), [3, 1])
        self.assertEqual(self.sizes("same.csv", "--value diameter"), [3, 3])
        self.assertEqual(self.sizes("renamed.csv", "--group 1"), [3, 3])

    def test_columns_by_number(self):
        self.call("fit", RUNNING / "num.csv", "--value 2 --group 1 --output c.json")
        self.assertEqual(
            self.sizes("num.csv"),
            [p["size"] for p in self.json("monitor", RUNNING / "num.csv", "--value 2 --group 1")["points"]],
        )

    def test_the_decimal_mark(self):
        self.call("fit", RUNNING / "comma-base.csv", "--decimal comma --output c.json")
        self.assertIn(
            1003, [p["value"] for p in self.json("monitor", RUNNING / "comma-next.csv", "--chart c.json")["points"]]
        )

    def test_units_filters_and_words(self):
        rows = "".join(f"{line},{10 + i * 3 % 7} g\n" for i, line in enumerate("AB" * 10))
        self.call("fit", self.file("line,x\n" + rows), "--where line=B --missing off --censored limit --output c.json")
        found = self.json("monitor", self.file("line,x\nA,1 g\nB,off\nB,<3 g\n"), "--chart c.json")
        self.assertEqual([p["value"] for p in found["points"]], [None, 3])
        self.assertEqual(self.json("monitor data.csv --chart c.json --where line=A")["points"][0]["value"], 1)
        self.refused("lb", "monitor", self.file("line,x\nB,0.02 lb\n"), "--chart c.json")
        self.close(self.json("monitor", self.file("line,x\nB,0.012 kg\n"), "--chart c.json")["points"][0]["value"], 12)

    def test_a_quiet_day(self):
        for _ in range(2):
            self.assertEqual(self.sizes("empty.csv", "--state s.json"), [])
            self.assertEqual(self.json("monitor", self.file(""), "--chart c.json --state s.json")["points"], [])
        self.assertEqual(self.sizes("allna.csv", "--state s.json"), [0])

    def test_a_subgroup_cut_in_two(self):
        first = ["monitor", RUNNING / "first-half.csv", "--size 2 --baseline 3 --limit 3 --state s.json"]
        self.refused("ends inside the last subgroup", *first)
        lots = "--value x --group lot --mean 10 --sigma 1 --state s.json"
        self.refused("--size", "monitor", RUNNING / "lot-begun.csv", lots)
        self.assertFalse((self.folder / "s.json").exists())

    def test_flags_with_no_effect_get_a_note(self):
        self.assertIn("--seed", self.call("design --subgroups 25 --size 5 --seed 3").stderr)
