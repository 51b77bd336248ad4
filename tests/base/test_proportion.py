"""A probability's interval, against closed forms and mpmath's integral of the beta density."""

import itertools

import mpmath as mp
import pytest

from fundsim._base.estimate import Proportion


def area_below(a, b, x):
    with mp.workdps(35):
        a, b = mp.mpf(a), mp.mpf(b)
        if a + b < 1000:
            return mp.betainc(a, b, 0, x, regularized=True)
        log_beta = mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)
        start = max(0, x - 20 * mp.sqrt(a * b / (a + b) ** 3))
        return mp.quad(
            lambda p: mp.exp((a - 1) * mp.log(p) + (b - 1) * mp.log1p(-p) - log_beta),
            mp.linspace(start, x, 4),
        )


@pytest.mark.parametrize(
    ("count", "trials"),
    [
        (3, 10),
        (0.4, 7.5),
        (6.9, 7.5),
        (999, 10**9),
        (1000, 10**9),
        (1000, 10**8),
        (1000, 10**12),
        (1000.5, 1e9 + 0.25),
        (10**6, 10**9),
    ],
)
def test_each_end_leaves_its_tail(count, trials):
    low, high = Proportion.of(count, trials).interval()
    for end, a, b, area in [
        (low, count, trials - count + 1, 0.025),
        (high, count + 1, trials - count, 0.975),
    ]:
        assert area_below(a, b, end * (1 - 1e-8)) < area < area_below(a, b, end * (1 + 1e-8))


def test_a_thousand_in_a_billion_and_its_mirror_image():
    assert Proportion.of(1000, 10**9).interval()[0] == pytest.approx(9.3897e-7, abs=5e-12)
    assert 1 - Proportion.of(10**9 - 1000, 10**9).interval()[1] == pytest.approx(
        9.3897e-7, abs=5e-12
    )


@pytest.mark.parametrize("trials", [1, 2.5, 10**9])
def test_none_and_all(trials):
    edge = mp.mpf(0.025) ** (1 / mp.mpf(trials))
    assert Proportion.of(0, trials).interval() == pytest.approx((0, float(1 - edge)), abs=1e-15)
    assert Proportion.of(trials, trials).interval() == pytest.approx((float(edge), 1), abs=1e-15)


@pytest.mark.parametrize("trials", [10**4, 10**7, 10**9, 10**12, 10**15])
@pytest.mark.parametrize("level", [0.5, 0.95, 1 - 1e-9])
def test_intervals_hold_the_value_and_rise_with_the_count(trials, level):
    counts = [0, 1e-6, 0.5, 1, 30, 998, 999, 999.5, 1000, 1001, trials / 2, trials - 1000, trials]
    intervals = [Proportion.of(count, trials).interval(level) for count in counts]
    for count, (low, high) in zip(counts, intervals, strict=True):
        assert 0 <= low <= count / trials <= high <= 1
    for before, after in itertools.pairwise(intervals):
        assert before[0] <= after[0]
        assert before[1] <= after[1]
