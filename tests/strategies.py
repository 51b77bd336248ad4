"""Rules and hours for property tests, on a coarse decimal grid so that ties are common."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import fundsim as fs

HOURS = st.sampled_from([0, 0, 0.1, 0.2, 0.3, 0.7, 1.1, 2.2, -0.1])
AMOUNTS = st.integers(0, 30).map(lambda tenths: tenths / 10)
CALENDAR = {"lag": st.integers(0, 3), "every": st.integers(1, 4), "first": st.integers(-3, 6)}
LOOKBACKS = st.builds(fs.Lookback, hours=AMOUNTS, periods=st.integers(1, 7), **CALENDAR)
BANKS = st.builds(
    fs.HourBank,
    charge=AMOUNTS,
    cap=AMOUNTS | st.just(np.inf),
    initial=st.none() | AMOUNTS,
    forfeit_after=st.none() | st.integers(1, 6),
    credit=st.sampled_from([1, 1, 3, 7.5]),
    **CALENDAR,
)
RULES = (
    LOOKBACKS
    | BANKS
    | st.lists(LOOKBACKS | BANKS, min_size=1, max_size=3).map(lambda rules: fs.AnyOf(*rules))
)


def hours_tables(min_periods=1):
    shapes = st.tuples(st.integers(1, 20), st.integers(min_periods, 24))
    return arrays(float, shapes, elements=HOURS)
