"""Whatever goes in, what comes out is a valid result or an InputError."""

import json
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fundsim import InputError
from fundsim.mortality import LifeTable, fit_ratio, injured_workers

TABLE = LifeTable([0, 1, 2], [0, 0.2, 0.5])
DATA = dict(zip(("age", "observed", "standard"), injured_workers(), strict=True))
FIT = fit_ratio(**DATA, exposure=np.arange(1, 64))

scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
anything = st.floats(0, 3) | scalars | st.lists(scalars | st.lists(st.floats()), max_size=3)

# Each call with good arguments, of which one at a time is replaced.
CALLS = [
    (LifeTable, {"ages": [1], "qx": [0.5], "name": ""}),
    (LifeTable.builtin, {"name": "us_life_1969_71_total"}),
    (TABLE.survival, {"age": 1, "years": 1}),
    (TABLE.life_expectancy, {"age": 1, "curtate": False}),
    (
        TABLE.annuity,
        {"age": 1, "interest": 0, "escalation": 0, "timing": "due", "term": 2, "per_year": 12},
    ),
    (TABLE.adjust, {"b": 1, "c": 1, "floor": 0}),
    (TABLE.adjust, {"multiple": 1}),
    (fit_ratio, DATA | {"method": "root", "exposure": None}),
    (FIT.ratio, {"age": 40}),
    (FIT.information, {"b": 1, "c": 1, "sigma2": 1}),
    (FIT.confidence_interval, {"age": 40, "level": 0.9}),
    (FIT.prediction_interval, {"age": 40, "level": 0.9, "exposure": 1}),
    (FIT.adjust, {"table": TABLE, "floor": 0}),
]


def assert_valid(result):
    if isinstance(result, LifeTable):
        assert np.all((result.qx >= 0) & (result.qx <= 1))
        assert np.all(result.life_expectancy(result.ages) >= 0.5)
    elif isinstance(result, float | tuple | np.ndarray):
        assert np.isfinite(result).all()
    else:
        assert result.b > 0
        assert np.isfinite([result.c, result.sigma2, *result.stderr]).all()


@pytest.mark.parametrize(("call", "good"), CALLS, ids=[call.__name__ for call, _ in CALLS])
@settings(max_examples=60)
@given(data=st.data(), value=anything)
def test_any_argument(call, good, data, value):
    name = data.draw(st.sampled_from(list(good)))
    with suppress(InputError):
        assert_valid(call(**good | {name: value}))


@settings(max_examples=200)
@given(
    rows=st.lists(
        st.tuples(st.floats(1, 200), st.floats(0, 1), st.floats(1e-9, 1), st.floats(1e-6, 1e15)),
        min_size=3,
        max_size=7,
    ),
    method=st.sampled_from(["additive", "proportional", "root", "likelihood", "gamma"]),
    weighted=st.booleans(),
)
def test_any_rates(rows, method, weighted):
    age, observed, standard, exposure = np.transpose(rows)
    with suppress(InputError):
        fit = fit_ratio(age, observed, standard, method, exposure=exposure if weighted else None)
        assert_valid(fit)
        assert json.loads(json.dumps(fit.to_dict(), allow_nan=False))["b"] == fit.b
        assert not fit.to_frame().isna().any(axis=None)


@settings(max_examples=200)
@given(
    start=st.sampled_from([b"", b"age,qx\n1,", b"x;lx\n1;", b"Row\\Column,1\n1,", b"<XTbML>"]),
    rest=st.binary(max_size=40) | st.text('0123456789.,;e-%" \n', max_size=20).map(str.encode),
)
def test_any_bytes(read, start, rest):
    with suppress(InputError):
        assert_valid(read(start + rest))


@given(name=st.sampled_from(["issue_age", "part", "column"]), value=anything)
def test_any_reading_option(read, name, value):
    with suppress(InputError):
        assert read("age,qx\n1,0.5\n", **{name: value}).qx.tolist() == [0.5]


def test_importing_is_light():
    heavy = {"pandas", "matplotlib", "scipy.optimize", "scipy.stats", "xml.etree", "pyexpat"}
    code = f"import sys, fundsim.mortality; print(sorted(set(sys.modules) & {heavy}))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
