"""Bad input is refused by name, and no input gives an impossible answer."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fundsim import InputError
from fundsim.mixed import Beta, Constant, Custom, LogitNormal, Merton, MixedBinomial

N = MixedBinomial(100, Merton(0.1, 0.2))
out_of_range_is_fine = pytest.mark.filterwarnings("ignore:method '")

UNIT = st.floats(0, 1)
SHAPE = st.floats(-29.9, 29.9).map(lambda power: 10**power)
LAWS = st.one_of(
    st.builds(Constant, UNIT),
    st.builds(Merton, UNIT, UNIT),
    st.builds(Beta, SHAPE, SHAPE),
    st.builds(LogitNormal, st.floats(-700, 700), st.floats(0, 1e6)),
)
SCALARS = st.one_of(
    UNIT,
    st.floats(),
    st.integers(-3, 300),
    st.sampled_from([None, True, "", "0.5", "lln", 1j, 10**20, 10**400, b"1", {}, len]),
)
ANYTHING = SCALARS | st.lists(SCALARS | st.lists(UNIT, max_size=2), max_size=3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Constant(1.5), "p must be .* at most 1, not 1.5"),
        (lambda: Merton(0.1, -0.2), "rho must be .* at least 0 .* not -0.2"),
        (lambda: Merton(math.nan, 0.2), "p must be .* not nan"),
        (lambda: Beta(0, 1), "a must be .* at least 1e-30"),
        (lambda: Beta(1, math.inf), "b must be a finite number"),
        (lambda: LogitNormal(1e3, 1), "mu must be .* at most 700"),
        (lambda: LogitNormal(0, -1), "sigma must be"),
        (lambda: MixedBinomial(2.5, Constant(0.1)), "m must be a whole number"),
        (lambda: MixedBinomial(10**16, Constant(0.1)), "m must be .* 1,000,000,000,000,000,"),
        (lambda: MixedBinomial(10, 0.1), r"mixing must be Constant\(p\), .* not 0.1"),
        (lambda: N.pmf([1, math.nan]), "k must be made of numbers, not NaN"),
        (lambda: N.cdf("3"), "k must be made of numbers"),
        (lambda: N.cdf(3, "montecarlo"), "did you mean 'monte-carlo'"),
        (lambda: N.ppf([0.5, 2]), r"q\[1\] must be"),
        (lambda: N.expected_shortfall(99), "level must be .* at most 1, not 99"),
        (lambda: N.rvs(-1), "size must be"),
        (lambda: N.rvs((10**5, 10**5)), "size must be at most 100,000,000 draws"),
        (lambda: N.rvs(1, rng="one"), "rng"),
        (lambda: N.simulate(0), "trials must be a whole number from 1"),
        (lambda: N.simulate(algorithm="latent"), "algorithm must be one of 'uniform', 'normal'"),
        (lambda: MixedBinomial(10**12, Constant(0.1)).simulate(), "trials"),
        (lambda: N.compare([]), "k must be at least one count"),
        (lambda: N.compare(101), "k must be .* at most 100"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


@out_of_range_is_fine
@settings(max_examples=50)
@given(LAWS, st.integers(0, 50) | st.integers(0, 10**15), UNIT)
def test_any_model_gives_probabilities_that_fit_together(mixing, m, share):
    n = MixedBinomial(m, mixing)
    k = np.unique(np.floor([0, n.mean(), share * m, m]))
    for method in ("clt", "clt-corrected", "lln", "exact"):
        cdf, sf = n.cdf(k, method), n.sf(k, method)
        assert (np.minimum(cdf, sf) >= 0).all()
        assert cdf + sf == pytest.approx(1, abs=1e-15)
    pmf = n.pmf(k)
    assert ((pmf >= 0) & (pmf <= 1)).all()
    assert n.cdf(k - 1) + pmf == pytest.approx(cdf, rel=1e-10 + 2e-14 * math.sqrt(m), abs=1e-290)
    assert 0 <= n.correlation() <= 1


@out_of_range_is_fine
@settings(max_examples=100)
@given(ANYTHING, ANYTHING)
def test_arbitrary_values_give_an_answer_or_an_input_error(first, second):
    probabilities = [
        lambda: MixedBinomial(first, second).pmf(1),
        lambda: MixedBinomial(first, Constant(second)).pmf(1),
        *(
            lambda law=law: MixedBinomial(9, law(first, second)).cdf(1)
            for law in (Merton, Beta, LogitNormal, Custom)
        ),
        lambda: N.pmf(first),
        lambda: N.sf(first, second),
        lambda: N.ppf(first) / N.m,
        lambda: N.expected_shortfall(first) / N.m,
        lambda: N.rvs(second, first) / N.m,
        lambda: N.cdf(first, "monte-carlo", trials=9, rng=second),
        lambda: N.simulate(9, algorithm=first).stderr(second),
        lambda: N.compare(first, trials=second).exact,
    ]
    for call in probabilities:
        with suppress(InputError):
            answer = call()
            assert np.all((answer >= 0) & (answer <= 1))
