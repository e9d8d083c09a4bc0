"""An output replaces only a file of its own kind, is never written in place, and widens no access."""

import os
import shutil
import struct
import unittest

from program import INPUTS, PROGRAM, ProgramTest

FEEDS = INPUTS / "feeds"
FIT = ["fit", FEEDS / "base.csv", "--model within"]
ACL = "system.posix_acl_access"


class Outputs(ProgramTest):
    def mode(self, name):
        return (self.folder / name).stat().st_mode & 0o777

    def test_only_a_file_of_the_same_kind_is_replaced(self):
        pair = self.file("a,b\n1.5,2.5\n1.7,2.1\n1.2,2.2\n", "pair.csv")
        self.call("fit", pair, "--each --model within --output set.json")
        self.call("monitor", *FIT[1:], "--baseline 50 --state s.json --output c.json --plot p.svg --report r.html")
        self.file('<svg xmlns="http://www.w3.org/2000/svg"/>', "logo.svg")
        self.file("<!DOCTYPE html><p>Home", "index.html")
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        for flag, own in [("--output", "c.json"), ("--plot", "p.svg"), ("--report", "r.html")]:
            for path in before.keys() - {self.folder / own}:
                self.refused("--overwrite", *FIT, flag, path)
        self.refused("--overwrite", "fit", pair, "--each --output c.json")
        self.refused("--overwrite", "design --subgroups 25 --size 5 --plot pair.csv")
        self.assertEqual({path: path.read_bytes() for path in self.folder.iterdir()}, before)
        self.call(*FIT, "--output c.json --plot p.svg --report r.html")
        self.call(*FIT, "--output", self.file("", "empty"))
        self.call(*FIT, "--output pair.csv --overwrite")
        self.assertIn("ewmachart-chart", pair.read_text())

    def test_a_flag_is_never_taken_for_a_path(self):
        for flags in ["--state= --fail-on-signal", "--report --fail-on-signal", "--fail-on-signal --plot="]:
            self.refused("needs a value", "monitor", FEEDS / "step.csv", "--baseline 40", flags)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_full_device_changes_no_file(self):
        self.call(*FIT, "--output keep.json")
        kept = (self.folder / "keep.json").read_text()
        self.refused("/dev/full", "monitor", FEEDS / "step.csv", "--baseline 40 --output keep.json --plot /dev/full")
        self.assertEqual((self.folder / "keep.json").read_text(), kept)

    def test_a_closed_pipe_that_costs_a_file_is_a_failure(self):
        for flags in ["--state s.json", "--report r.html --fail-on-signal"]:
            process = self.start("monitor", self.file("0.5\n9\n" * 30_000), "--mean 0 --sigma 1 --csv", flags)
            self.line_from(process)
            process.stdout.close()
            self.assertEqual(process.wait(60), 2)
            self.assertIn(b"standard output was closed", process.stderr.read())
            self.assertEqual([path.name for path in self.folder.iterdir()], ["data.csv"])

    def test_a_new_file_is_no_more_open_than_the_input(self):
        data = self.file((FEEDS / "base.csv").read_text())
        for mode, expected in [(0o600, 0o600), (0o640, 0o640), (0o444, 0o644)]:
            data.chmod(mode)
            names = [f"{mode}.{kind}" for kind in ["json", "state", "svg", "html"]]
            flags = "--baseline 50 --output {} --state {} --plot {} --report {}".format(*names)
            self.call("monitor", data, flags, umask=0o022)
            self.assertEqual([self.mode(name) for name in names], [expected] * 4)

    def test_an_access_control_list_is_kept(self):
        self.call(*FIT, "--output c.json")
        anyone = 0xFFFFFFFF
        entries = [(0x01, 6, anyone), (0x02, 6, 1234), (0x04, 0, anyone), (0x10, 6, anyone), (0x20, 0, anyone)]
        acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)
        try:
            os.setxattr(self.folder / "c.json", ACL, acl)
        except OSError:
            self.skipTest("the file system has no access control lists")
        self.call(*FIT, "--output c.json")
        self.assertEqual(os.getxattr(self.folder / "c.json", ACL), acl)

    @unittest.skipUnless(os.geteuid() == 0, "only root can act as another user")
    def test_another_users_state_is_not_written_in_place(self):
        self.call("monitor", self.file("x\n0.5\n"), "--mean 0 --sigma 1 --state s.json")
        state = self.folder / "s.json"
        self.folder.chmod(0o777)
        self.file("x\n0.7\n").chmod(0o644)
        shutil.copy(PROGRAM, self.folder / "program")
        for groups, mode, after in [([0], 0o660, (0, 0o660)), ([], 0o676, (1235, 0o666))]:
            os.chown(state, 0, 0)
            state.chmod(mode)
            os.link(state, self.folder / f"old{mode}")
            before = state.read_text()
            other = dict(user=1234, group=1235, extra_groups=groups, executable=self.folder / "program")
            self.call("monitor data.csv --state s.json", **other)
            self.assertEqual((self.folder / f"old{mode}").read_text(), before)
            self.assertNotEqual(state.read_text(), before)
            self.assertEqual((state.stat().st_gid, self.mode("s.json")), after)

    def test_a_report_names_no_folder(self):
        secret = self.folder / "secret"
        secret.mkdir()
        shutil.copy(INPUTS / "doubts/badcell.csv", secret)
        self.call("fit", secret / "badcell.csv", "--each --rows 2-41 --output", secret / "c.json")
        paths = ["--chart", secret / "c.json", "--output", secret / "d.json"]
        self.call("monitor", secret / "badcell.csv", *paths, "--report r.html --plot p.svg")
        page = (self.folder / "r.html").read_text()
        self.assertIn("badcell.csv, line 52", page)
        self.assertNotIn("secret", page + (self.folder / "p.svg").read_text() + (secret / "d.json").read_text())
