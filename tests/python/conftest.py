import json
import os
import subprocess

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Runs the program in a new folder, which is also the test's, and returns its JSON."""
    monkeypatch.chdir(tmp_path)

    def call(words):
        done = subprocess.run([os.environ["EWMACHART"], *words.split(), "--json"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return call


@pytest.fixture
def plant():
    """500 simulated rows, with a shift after the first 400."""
    random = np.random.default_rng(3)
    shift = np.repeat([0, 1], [400, 100])
    frame = pd.DataFrame({name: 10 + random.normal(size=500) + 1.5 * shift for name in "abc"}).round(3)
    frame["lot"] = [f"L{i // 5}" for i in range(500)]
    frame["line"] = ["north", "south"] * 250
    frame["n"] = random.integers(80, 120, size=500)
    frame["k"] = random.binomial(frame["n"], 0.05 + 0.05 * shift)
    frame.loc[[7, 420], "a"] = np.nan
    return frame
