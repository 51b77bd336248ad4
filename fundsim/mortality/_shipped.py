"""The data that ships in the package. data/README.md gives its sources and caveats."""

from importlib import resources

import numpy as np

from fundsim._base import checks
from fundsim._base.arrays import Floats

_LIFE_TABLES = {
    "us_life_1969_71_total": "U.S. 1969-71, total population",
    "us_life_1979_81_white_males": "U.S. 1979-81, white males",
}


def injured_workers() -> tuple[Floats, Floats, Floats]:
    """The ages, observed rates and standard rates of Venter, Schill and Barnett (1990).

    They are in the order that `fit_ratio` takes. The observed rates are those of U.S. workers
    disabled in 1930-35; the standard is the 1930 table for white males. Both come from a scan:
    the standard rates are rebuilt from the paper's fitted columns, and the observed rates at 36
    and 41 are inferred repairs.
    """
    age, standard, observed = _columns("injured_workers_1930s")
    return age, observed, standard


def life_table(name: object) -> tuple[Floats, Floats, str]:
    """The ages, death rates and title of a shipped table."""
    stem = checks.choice("name", name, _LIFE_TABLES)
    ages, qx = _columns(stem)
    return ages, qx, _LIFE_TABLES[stem]


def _columns(stem: str) -> Floats:
    text = (resources.files("fundsim.mortality") / "data" / f"{stem}.csv").read_text("utf-8")
    return np.loadtxt(text.splitlines(), delimiter=",", skiprows=1, unpack=True)
