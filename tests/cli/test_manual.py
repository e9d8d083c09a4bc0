"""The manual's commands, and the links between its pages."""

import os
import re
import subprocess

from program import PROGRAM, ROOT, ProgramTest

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


class Manual(ProgramTest):
    def test_every_command_that_needs_no_file_of_the_readers_runs(self):
        (self.folder / "examples").symlink_to(ROOT / "examples")
        path = {"PATH": os.path.dirname(PROGRAM) + os.pathsep + os.environ["PATH"]}
        text = "".join(page.read_text() for page in PAGES).replace("./dev run ", "ewmachart ")
        commands = re.findall(r"^ewmachart (?:arl|plan|design|\w+ examples/).*", text, re.M)
        self.assertGreater(len(commands), 20)
        for line in commands:
            with self.subTest(line):
                done = subprocess.run(line, shell=True, cwd=self.folder, env=path, capture_output=True, text=True)
                self.assertEqual(done.returncode, 0, done.stderr)

    def test_the_summary_that_is_shown_is_the_programs(self):
        page = (ROOT / "docs/program.md").read_text()
        command, shown = re.search(r"```sh\newmachart (.*?)\n```\s*```text\n(.*?)```", page, re.S).groups()
        (self.folder / "examples").symlink_to(ROOT / "examples")
        self.assertEqual(self.call(command).stdout, shown)

    def test_every_link_has_its_target(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
            for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
                with self.subTest(f"{page.name}: {name}#{anchor}"):
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists())
                    headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings])
