"""A workbook gives the points of the CSV that LibreOffice exports from it."""

import random
import shutil
import subprocess
import unittest
import zipfile

from program import ProgramTest

OFFICE = shutil.which("soffice")
MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
DOCUMENT = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml"

# Each format shows all the digits of its values, since a workbook is read at full precision.
TIMES = {
    "yyyy-mm-dd": 1,
    "yyyy-mm-dd hh:mm:ss": 1 / 24,
    "dd.mm.yyyy hh:mm": 1 / 96,
    "yyyy-mm-dd hh:mm:ss.000": 0.2 / 86400,
}
VALUES = {
    "General": lambda r: round(r.gauss(50, 20), 4),
    "0.0%": lambda r: r.randint(900, 999) / 1000,
    "0.00%": lambda r: r.randint(-50, 50) / 10000,
    "[h]:mm:ss": lambda r: r.randint(3000, 100_000) / 86400,
    "mm:ss.0": lambda r: r.randint(100, 900) / 864000,
    "ss.00": lambda r: r.randint(100, 2900) / 8640000,
    "#,##0.00": lambda r: round(r.gauss(5000, 900), 2),
}
FORMATS = [*VALUES, *TIMES]


def links(*pairs):
    each = "".join(f'<Relationship Id="{kind}" Type="{DOCUMENT}/{kind}" Target="{target}"/>' for kind, target in pairs)
    return f'<Relationships xmlns="{PACKAGE}/relationships">{each}</Relationships>'


def write_workbook(path, rows, merged):
    """A cell is text, a formula that begins with =, or None; or a number, with its format."""

    def cell(place, value, form="General"):
        if isinstance(value, str) and not value.startswith("="):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        inside = f"<f>{value[1:]}</f>" if isinstance(value, str) else f"<v>{value!r}</v>"
        return f'<c r="{place}" s="{FORMATS.index(form)}">{inside}</c>'

    data = "".join(
        f'<row r="{i}">' + "".join(cell(f"{letter}{i}", *one) for letter, one in zip("ABCDE", row) if one) + "</row>"
        for i, row in enumerate(rows, 1)
    )
    ranges = "".join(f'<mergeCell ref="{one}"/>' for one in merged)
    codes = "".join(f'<numFmt numFmtId="{200 + i}" formatCode="{code}"/>' for i, code in enumerate(FORMATS))
    styles = "".join(f'<xf numFmtId="{200 + i}" applyNumberFormat="1"/>' for i in range(len(FORMATS)))
    kinds = {"workbook": "sheet.main", "sheet": "worksheet", "styles": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{part}.xml" ContentType="{TYPES}.{kind}+xml"/>' for part, kind in kinds.items()
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("[Content_Types].xml", f'<Types xmlns="{PACKAGE}/content-types">{types}</Types>')
        book.writestr("_rels/.rels", links(("officeDocument", "xl/workbook.xml")))
        book.writestr("xl/_rels/workbook.xml.rels", links(("worksheet", "sheet.xml"), ("styles", "styles.xml")))
        sheets = '<sheets><sheet name="data" sheetId="1" r:id="worksheet"/></sheets>'
        book.writestr("xl/workbook.xml", f'<workbook {MAIN} xmlns:r="{DOCUMENT}">{sheets}</workbook>')
        book.writestr(
            "xl/styles.xml", f"<styleSheet {MAIN}><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>"
        )
        book.writestr(
            "xl/sheet.xml",
            f"<worksheet {MAIN}><sheetData>{data}</sheetData><mergeCells>{ranges}</mergeCells></worksheet>",
        )


@unittest.skipUnless(OFFICE, "LibreOffice is not installed")
class Exports(ProgramTest):
    def convert(self, form, books, folder):
        profile = f"-env:UserInstallation={(self.folder / 'profile').as_uri()}"
        words = [OFFICE, profile, "--headless", "--convert-to", form, "--outdir", self.folder / folder, *books]
        subprocess.run(words, check=True, capture_output=True, timeout=280)
        return [self.folder / folder / book.with_suffix("." + form.split(":")[0]).name for book in books]

    def points(self, path, flags):
        found = self.json("monitor", path, flags, "--mean 0 --sigma 1")
        return [(one.get("name"), p["size"], p["value"]) for one in found.get("charts", [found]) for p in one["points"]]

    def test_both_give_the_same_points(self):
        source = random.Random(1)
        books = []
        for number, (time_form, form) in enumerate((t, v) for t in TIMES for v in VALUES):
            rows, merged = [[(name,) for name in ["feature", "lot", "when", "x", "twice"]]], []
            for feature in ["slot", "bore", "Fläche"]:
                first, length = len(rows) + 1, 3 * source.randint(2, 5)
                merged += [f"A{first}:A{first + length - 1}"] + [
                    f"B{i}:B{i + 2}" for i in range(first, first + length, 3)
                ]
                for line in range(first, first + length):
                    rows.append(
                        [
                            (feature,) if line == first else None,
                            (100_000 * line,) if (line - first) % 3 == 0 else None,
                            (45717 + line * TIMES[time_form], time_form),
                            (VALUES[form](source), form),
                            (f"=D{line}*2", form),
                        ]
                    )
            books.append(self.folder / f"book{number}.xlsx")
            write_workbook(books[-1], rows, merged)
        calculated = self.convert("xlsx", books, "calculated")
        exported = self.convert("csv:Text - txt - csv (StarCalc):44,34,76", calculated, "exported")
        for ours, theirs, text in zip(books, calculated, exported):
            self.refused("recalculate", "read", ours, "--value twice")
            for book, flags in [
                (ours, "--value x --where feature=bore"),
                (ours, "--value x --group when"),
                (theirs, "--value twice --by feature --group lot --size 3"),
            ]:
                with self.subTest(text.read_text().splitlines()[1], flags=flags):
                    found, expected = self.points(book, flags), self.points(text, flags)
                    self.assertEqual([one[:2] for one in found], [one[:2] for one in expected])
                    self.assertGreaterEqual(len(found), 6)
                    for one, other in zip(found, expected):
                        self.assertAlmostEqual(one[2], other[2], delta=1e-9)
