"""--plot and --report, and labels that try to be more than text."""

import csv
import re
import xml.etree.ElementTree as xml

from program import DIRTY, ProgramTest, long_text, normal_rows

SVG = "{http://www.w3.org/2000/svg}"


class Pictures(ProgramTest):
    def picture(self, *words):
        self.call(*words, "--plot p.svg")
        text = (self.folder / "p.svg").read_text()
        self.assertIsNone(re.search(r"\bnan\b|\binf\b", text))
        return xml.fromstring(text)

    def words_in(self, picture):
        return " ".join(text.text for text in picture.iter(SVG + "text"))

    def test_one_point(self):
        self.assertIn("limits", self.words_in(self.picture("monitor", self.file("x\n1.5\n"), "--mean 1 --sigma 1")))

    def test_a_point_shows_its_label_and_values_on_hover(self):
        picture = self.picture(
            "monitor", self.file("lot,x\nA7,1.5\nB8,2.5\n"), "--value x --group lot --mean 1 --sigma 1"
        )
        self.assertRegex(
            "|".join(title.text for title in picture.iter(SVG + "title")), r"(?s)A7.*1\.5.*1\.1.*B8.*2\.5.*1\.38"
        )

    def test_a_million_points_stay_small_and_keep_every_signal(self):
        values = ["0.1", "-0.1"] * 500_000
        for at, value in [(10, "9"), (500_000, "-9"), (999_990, "9")]:
            values[at] = value
        picture = self.picture("monitor", self.file("\n".join(values)), "--mean 0 --sigma 1")
        self.assertLess((self.folder / "p.svg").stat().st_size, 100_000)
        marks = [path for path in picture.iter(SVG + "path") if path.get("fill") == "#c81e1e"]
        self.assertEqual(marks[2].get("d").count("M"), 3)  # after the first panel's marks and legend

    def test_the_report_is_whole_and_self_contained(self):
        self.call("fit", DIRTY, "--baseline 50 --location screened --output c.json")
        for source in ["--baseline 50 --location screened", "--chart c.json"]:
            self.call("monitor", DIRTY, source, "--report r.html")
            page = (self.folder / "r.html").read_text()
            self.assertEqual(page.count("<svg"), 5)
            for words in ["Phase I screening", "set aside", "90% confidence", "textbook, L = 2.859", "How soon"]:
                self.assertIn(words, page)
            self.assertIsNone(re.search(r"<script|<link|src=|href=|url\(", page))

    def test_design_and_carl_draw_their_curves(self):
        self.assertIn("guaranteed, L = 3.682", self.words_in(self.picture("design --subgroups 25 --size 5")))
        self.assertIn("change is caught", self.words_in(self.picture("carl --subgroups 25 --size 5 --shift 1")))
        self.assertIn("How soon", self.words_in(self.picture("design --distribution poisson:4")))

    def test_labels_stay_text(self):
        labels = ["=cmd|x", "<script>a</script>&", "\x1b[2Jwiped", "@SUM(1)"]
        data = self.file(long_text(normal_rows(4, 2, mean=9), labels).replace("g,x", "g,</text><img>"))
        flags = ["monitor", data, "--value 2 --group g --mean 0 --sigma 1 --restart"]
        self.assertEqual([p["label"] for p in self.json(*flags)["points"]], labels)
        self.assertIn("</text><img>", self.words_in(self.picture(*flags, "--report r.html")))
        self.assertIsNone(re.search("<script|<img|\x1b", (self.folder / "r.html").read_text()))
        for row in csv.DictReader(self.call(*flags, "--csv").stdout.splitlines()):
            self.assertNotIn(row["label"][0], "=@\x1b")
        self.assertNotIn("\x1b", self.call("monitor -", flags[2], input=data.read_text()).stdout)
