"""Other people's files, which are not part of this project: skipped unless they are at hand."""

import os
import unittest
from pathlib import Path

from program import ROOT, ProgramTest

DATA = Path(os.environ.get("EWMACHART_PUBLIC_DATA", ROOT.parent / "shared/data"))


@unittest.skipUnless(DATA.is_dir(), "the public data files are not at hand")
class PublicData(ProgramTest):
    def test_piston_rings(self):
        flags = ["monitor", DATA / "pistonrings.txt", "--value diameter --group sample --baseline 25"]
        self.assertLessEqual({38, 39, 40}, set(self.json(*flags)["signals"]))
        found = self.json(*flags, "--model within")
        self.close(found["mean"], 74.001176)
        self.close(found["sigma"], 0.00986286, 1e-6)
        self.close(found["limit"], 3.68176, 1e-6)
        self.assertEqual(found["signals"], [37, 38, 39, 40])

        self.assertAlmostEqual(self.json(*flags, "--scale range --spec 73.95,74.05")["capability"]["cpk"], 1.663, 3)

        flags.append("--scale range --limits varying --include-baseline --limit")
        as_qcc = self.json(*flags, 3)
        self.assertAlmostEqual(as_qcc["sigma"], 0.009785, 6)
        self.assertAlmostEqual(as_qcc["points"][0]["lower"], 73.99855, 5)
        self.assertAlmostEqual(as_qcc["points"][0]["upper"], 74.00380, 5)
        self.assertEqual(as_qcc["signals"], [37, 38, 39, 40])
        self.assertEqual(self.json(*flags, 2.7)["signals"], [35, 37, 38, 39, 40])

    def test_tennessee_eastman_as_a_plant(self):
        for flags in ["--each --together --distribution any --watch both", "--multivariate"]:
            self.call("fit", DATA / "d00_te.dat", flags, "--model serial --output c.json --overwrite")
            runs = {n: self.json("monitor", DATA / f"d{n:02}_te.dat", "--chart c.json") for n in [4, 5, 10, 19]}
            self.assertLessEqual(sum(t < 161 for run in runs.values() for t in run["signals"]), 4 * 160 / 370)
        for n in [4, 5, 10]:
            self.assertGreaterEqual(sum(t > 160 for t in runs[n]["signals"]), 0.9 * 800)
        self.assertEqual(runs[4]["changes"][0]["causes"][0], "51")

    def test_taxi_rides_with_no_flag_but_the_baseline(self):
        found = self.json("monitor", DATA / "nyc_taxi.csv", "--baseline 2688")
        self.assertEqual(found["cycles"], [48, 336])
        days = {time[:10] for time in found["signal_times"]}
        self.assertLessEqual({"2014-11-02", "2014-11-27", "2014-12-25", "2015-01-01", "2015-01-27"}, days)
        self.assertLess(found["signal_count"], 0.08 * len(found["points"]))

    def test_viscosity(self):
        found = self.json(
            "monitor",
            DATA / "viscosity.txt",
            "--value viscosity --baseline 20 --limit 2.7 --limits varying --include-baseline",
        )
        self.close(found["mean"], 34.088)
        self.close(found["sigma"], 0.50765 * 1.128 / 1.1283792, 1e-5)
        self.assertEqual(found["signals"], [35])

    def test_minitab_example(self):
        found = self.json(
            "monitor",
            DATA / "ewmaChartLong.csv",
            "--value Measurement --size 5 --lambda 0.3 --limit 3 --limits varying --scale sbar",
        )
        self.close(found["mean"], 10.39246, 1e-6)
        self.close(found["sigma"], 0.7608032, 1e-6)
        self.assertEqual(found["signals"], [5])

    def test_wide_subgroups(self):
        found = self.json("fit", DATA / "SPCSubgroups_Wide.csv", "--value dm1,dm2,dm3,dm4,dm5 --scale pooled-unbiased")
        self.close(found["mean"], -7.08)
        self.close(found["sigma"], 1.880072, 1e-6)

    def test_rubber_colour(self):
        found = self.json("fit", DATA / "rubber-colour.csv", "--model within")
        self.close(found["mean"], 238.78)
        self.assertAlmostEqual(found["sigma"], 10.43, 2)

    def test_check_standard(self):
        found = self.json("fit", DATA / "MASS.DAT", "--value 3 --baseline 99 --scale sd")
        self.close(found["mean"], -19.4785099, 1e-8)
        self.close(found["sigma"] * 0.99745227, 0.03065227, 1e-6)  # the factor is c4(99)

    def test_fault_free_plant_sensors(self):
        flagged = [
            chart["signal_count"]
            for chart in self.json("monitor", DATA / "d00_te.dat", "--baseline 480 --model serial --each")["charts"]
        ]
        self.assertEqual(len(flagged), 52)
        self.assertLessEqual(sum(flagged), 0.015 * 480 * 52)
        self.assertLessEqual(sum(count > 0.05 * 480 for count in flagged), 3)

    def test_machine_temperature(self):
        found = self.json("monitor", DATA / "machine_temperature_system_failure.csv", "--baseline 2000 --model serial")
        self.assertLess(len(found["signals"]), 0.02 * len(found["points"]))
        self.assertRegex(" ".join(found["warnings"]), "slow drifts will be missed.*goes back at line 10151")

    def test_hospital_counts(self):
        for name, flags, rate in [
            ("bacteremia.csv", "--count ha_infections --exposure risk_days", 0.000754345),
            ("bacteremia.csv", "--count deaths --trials patients", 0.208861),
            ("emergency_admission.csv", "--count deaths --trials admissions", 0.029082),
        ]:
            self.close(self.json("fit", DATA / name, flags)["rate"], rate, 2e-5)

    def test_hospital_means(self):
        found = self.json("monitor", DATA / "diabetes_hba1c.csv", "--summary avg_hba1c,n --model within")
        self.assertAlmostEqual(found["mean"], 60.310, 3)
        [month] = [p for p in found["points"] if p["size"] == 53]
        self.assertAlmostEqual((month["value"] - found["mean"]) * 53**0.5 / found["sigma"], 2.7, 1)

    def test_stacked_peptides(self):
        flags = "--value Best.RT --by Precursor --baseline 20 --model within --separately"
        charts = self.json("monitor", DATA / "Sampledata_CPTAC_Study_9_1_Site54.csv", flags)["charts"]
        self.assertEqual((len(charts), len(charts[0]["signals"]), len(charts[0]["points"])), (6, 10, 25))
        self.close(charts[0]["mean"], 18.874, 1e-5)
        self.close(charts[0]["sigma"], 0.048509, 1e-5)

    def test_workbook(self):
        found = self.json("fit", DATA / "Validation_Final_Gold_Standard.xlsx", "--value 5,6,7,8,9 --model within")
        self.close(found["mean"], 1.524691, 1e-6)
        self.close(found["sigma"], 0.0027203, 2e-5)
