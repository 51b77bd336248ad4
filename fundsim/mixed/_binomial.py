"""The plain binomial, written so that no huge count, nor a chance near 0 or 1, costs digits."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fundsim._base.arrays import Bools, Floats

_STIRLING_FROM = 15
_STIRLING_SERIES = (-691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


class Chance(NamedTuple):
    """A probability p and q = 1 - p, with their logs, each to its own relative accuracy."""

    p: Floats
    q: Floats
    log_p: Floats
    log_q: Floats

    @classmethod
    def of(cls, p: Floats) -> "Chance":
        return cls(p, 1 - p, np.log(p), np.log1p(-p))

    @classmethod
    def from_probit(cls, x: Floats) -> "Chance":
        return cls._from_smaller(special.log_ndtr(-np.abs(x)), x < 0)

    @classmethod
    def from_logit(cls, x: Floats) -> "Chance":
        return cls._from_smaller(special.log_expit(-np.abs(x)), x < 0)

    @classmethod
    def _from_smaller(cls, log_small: Floats, p_is_small: Bools) -> "Chance":
        small = np.exp(log_small)
        large, log_large = 1 - small, np.log1p(-small)
        return cls(
            np.where(p_is_small, small, large),
            np.where(p_is_small, large, small),
            np.where(p_is_small, log_small, log_large),
            np.where(p_is_small, log_large, log_small),
        )

    def surplus(self, hits: Floats, misses: Floats) -> Floats:
        """The hits expected in hits + misses tries, less `hits`."""
        return self.p * misses - self.q * hits


def log_peak(hits: Floats, misses: Floats) -> Floats:
    """The log binomial probability of these counts at the chance that suits them best.

    Adding `log_fall` gives it at any other chance. Splitting it so (Loader, 2000) keeps the
    factorials from cancelling. The counts need not be whole.
    """
    return _stirling_rest(hits + misses) - _stirling_rest(hits) - _stirling_rest(misses)


def log_fall(hits: Floats, misses: Floats, chance: Chance, surplus: Floats | None = None) -> Floats:
    """How far the log binomial probability at `chance` lies under `log_peak`; at most 0."""
    if surplus is None:
        surplus = chance.surplus(hits, misses)
    tries = hits + misses
    return _weighted_log_ratio(hits, tries, surplus, chance.log_p) + _weighted_log_ratio(
        misses, tries, -surplus, chance.log_q
    )


def _weighted_log_ratio(count: Floats, tries: Floats, surplus: Floats, log_p: Floats) -> Floats:
    """count · log(expected / count), where expected = tries · p = count + surplus."""
    excess = surplus / count
    ratio = np.where(excess > -0.5, np.log1p(excess), log_p + np.log(tries / count))
    return np.where(count > 0, count * ratio, 0.0)


def _stirling_rest(n: Floats) -> Floats:
    """log(n!) - n·log(n) + n."""
    large = np.maximum(n, _STIRLING_FROM)
    series = np.log(2 * np.pi * large) / 2 + np.polyval(_STIRLING_SERIES, large**-2) / large
    return np.where(n < _STIRLING_FROM, special.gammaln(n + 1) - special.xlogy(n, n) + n, series)
