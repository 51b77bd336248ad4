"""Writes hours.csv: five years of a made-up trade, with spells out of work, leavers and joiners."""

from pathlib import Path

import numpy as np

# U.S. construction hours, January to December (Bureau of Labor Statistics, 1990-2019).
SEASONS = [0.886, 0.88, 0.916, 0.963, 1.019, 1.06, 1.077, 1.087, 1.058, 1.063, 1.02, 0.973]


def write_hours(path: Path, jobs: int = 600) -> None:
    rng, rows = np.random.default_rng(1), ["Member ID,Work Month,Hours"]
    holder, at_work = np.arange(jobs), np.ones(jobs, bool)
    pace, unsteady = rng.normal(155, 25, jobs), rng.beta(1, 9, jobs)
    for month in range(-24, 60):  # two years to settle, and then the record
        leaves = rng.random(jobs) < 0.012
        count, luck = leaves.sum(), rng.random(jobs)
        holder[leaves] = holder.max() + 1 + np.arange(count)
        pace[leaves], unsteady[leaves] = rng.normal(155, 25, count), rng.beta(1, 9, count)
        at_work = leaves | np.where(at_work, luck > unsteady, luck < 0.35)
        hours = rng.normal(pace * SEASONS[month % 12], 25).clip(8)
        label = f"{2021 + month // 12}-{month % 12 + 1:02}"
        if month >= 0:
            rows += [f"{holder[i]:05},{label},{hours[i]:.1f}" for i in np.flatnonzero(at_work)]
    path.write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    if Path("hours.csv").exists():
        raise SystemExit("hours.csv exists already, and is left alone")
    write_hours(Path("hours.csv"))
