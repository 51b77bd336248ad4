"""What needs a process of its own: import time, peak memory, and reading a large file."""

import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
from hours_file import write_large_file

import fundsim as fs


def python(code):
    return subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout


def peak_megabytes(code):
    """Linux only. Unlike getrusage, this does not inherit the parent's peak."""
    status = python(f"{code}\nprint(open('/proc/self/status').read())").decode()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def test_import(race):
    race.run(
        {
            "fundsim": partial(python, "import fundsim"),
            "base": partial(python, "import numpy, scipy.special, scipy.linalg"),
        },
        rounds=21,
    )
    race.ratio("import: fundsim / NumPy and SciPy", "fundsim", "base", at_most=1.3)


def test_asymptotic_memory(race):
    code = """
import fundsim as fs
fund = fs.Fund(workers=2000, hours=fs.NormalHours(140, 45), rule=fs.Lookback(350, 3),
               contribution_rate=8.39, premium=1440, reserve=5e5)
print(fs.simulate(fund, 120, paths=5_000_000, method="asymptotic"))
"""
    (peak,) = race.run({"fundsim": partial(peak_megabytes, code)}, rounds=1).values()
    race.figure("5 million asymptotic paths: peak MB", peak, at_most=400)


def test_read_hours(race, tmp_path):
    write_large_file(path := tmp_path / "hours.csv")
    history, frame = race.run(
        {"fundsim": partial(fs.read_hours, path), "pandas": partial(pd.read_csv, path)}, rounds=5
    ).values()
    assert history.reading.rows_read == len(frame)
    np.testing.assert_allclose(np.nansum(history.hours), frame.iloc[:, -1].sum())
    race.ratio("5 million rows: read_hours / read_csv", "fundsim", "pandas", at_most=3)
    peak = peak_megabytes(f"import fundsim; fundsim.read_hours({str(path)!r})")
    race.figure("5 million rows: peak MB", peak, at_most=2000)
