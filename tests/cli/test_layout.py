"""The report as a browser lays it out, at the widths of a desk and of a phone."""

import html
import json
import re
import shutil
import subprocess
import unittest

from program import DIRTY, INPUTS, ProgramTest, normal_rows

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
QUIET = (
    "--headless --no-sandbox --disable-gpu --no-first-run "
    "--disable-background-networking --disable-component-update --disable-sync"
)

# A window cannot be as narrow as a phone, so each report is laid out in a frame.
MEASURE = """
function faults(frame) {
  const page = frame.contentDocument, found = [], box = e => e.getBoundingClientRect();
  const say = (what, e) => found.push(`${frame.name}: ${what}: ${e.textContent.slice(0, 60)}`);
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
                            Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > a.height / 3;
  if (page.documentElement.scrollWidth > page.documentElement.clientWidth) say('too wide', page.body);
  if (page.querySelector('script, img')) say('markup from a label', page.body);
  if (!page.querySelector('svg text')) say('no text in a picture', page.body);
  for (const e of page.querySelectorAll('dt, dd, p, h1, h2, a'))
    if (e.clientWidth > 0 && e.scrollWidth > e.clientWidth + 1) say('overflows', e);
  for (const picture of page.querySelectorAll('svg')) {
    const edge = box(picture), texts = [...picture.querySelectorAll('text')];
    texts.forEach((text, i) => {
      const own = box(text);
      if (own.left < edge.left - 1 || own.right > edge.right + 1 || own.bottom > edge.bottom + 1) say('cut off', text);
      if (texts.slice(0, i).some(other => overlap(own, box(other)))) say('overlaps', text);
    });
  }
  return found;
}
onload = () => document.body.textContent = JSON.stringify([...document.querySelectorAll('iframe')].flatMap(faults));
"""


@unittest.skipUnless(BROWSER, "Chromium is not installed")
class Layout(ProgramTest):
    def faults_in(self, pages):
        frames = [
            f'<iframe name="{name} at {width}" width="{width}" srcdoc="{html.escape(page)}"></iframe>'
            for name, page in pages.items()
            for width in [1280, 360]
        ]
        frame = self.file(
            f'<!doctype html><meta charset="utf-8"><script>{MEASURE}</script>' + "".join(frames), "frames.html"
        )
        words = [BROWSER, *QUIET.split(), f"--user-data-dir={self.folder / 'profile'}", "--dump-dom", frame.as_uri()]
        page = subprocess.run(words, capture_output=True, text=True, timeout=200, check=True).stdout
        return json.loads(html.unescape(re.search("<body>(.*)</body>", page, re.S)[1]))

    def test_nothing_overflows_or_overlaps(self):
        names = ["<img src=x>", "W" * 90, "outer diameter of the left bearing seat after the second grinding"]
        rows = [
            f"2025-03-{1 + i // 2:02}T{i % 2 * 12:02}:00:00+01:00,{a * 1e-7},{b + 1e6},{c + (i > 40) * 5}"
            for i, (a, b, c) in enumerate(normal_rows(60, 3))
        ]
        awkward = self.file("\n".join([",".join(["time"] + names)] + rows))
        pages = {}
        for name, words in {
            "screened": [DIRTY, "--baseline 50 --location screened"],
            "pair": [awkward, "--value 4 --baseline 5-35 --exclude 9 --watch both"],
            "set": [awkward, "--each --baseline 30"],
            "stages": [INPUTS / "reading/stages.csv", "--value value --stage stage"],
        }.items():
            self.call("monitor", *words, "--report r.html")
            pages[name] = (self.folder / "r.html").read_text()
        pages["faulty"] = '<p style="width:2000px"><svg><text y="20">one</text><text y="20">two</text></svg>'
        faults = self.faults_in(pages)
        self.assertEqual([fault for fault in faults if not fault.startswith("faulty")], [])
        self.assertEqual(len(faults), 4)
