"""A large hours file, as a fund office would export it."""

import numpy as np
import pandas as pd

MONTHS = pd.period_range("2015-01", periods=120, freq="M").astype(str)


def write_large_file(path, rows=5_000_000):
    """Write `rows` rows of made-up member, employer, month and hours, a month at a time.

    About one row in ten is a second employer's for the same member and month, and one in a
    hundred is a negative correction of the row before.
    """
    rng = np.random.default_rng(0)
    members = max(1, rows // len(MONTHS))
    ids = [f"{number:09}" for number in rng.choice(10**9, members, replace=False)]
    month, member = np.divmod(np.arange(rows), members)
    member = np.where(rng.random(rows) < 0.1, rng.integers(members, size=rows), member)
    season = 1 - 0.1 * np.cos(2 * np.pi * month / 12)
    hours = np.abs(rng.normal(140 * season, 45))
    corrections = np.flatnonzero(rng.random(rows - 1) < 0.01) + 1
    member[corrections], hours[corrections] = member[corrections - 1], -hours[corrections - 1] / 10
    employers = [f"E{number:03}" for number in range(400)]
    table = {
        "Member ID": pd.Categorical.from_codes(member, ids),
        "Employer": pd.Categorical.from_codes(rng.integers(len(employers), size=rows), employers),
        "Work Month": pd.Categorical.from_codes(np.minimum(month, len(MONTHS) - 1), MONTHS),
        "Hours": hours.round(2),
    }
    pd.DataFrame(table).to_csv(path, index=False)
