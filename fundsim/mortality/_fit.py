"""Fitting b·exp(c/age) to the ratio of observed to standard mortality."""

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import checks
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim.mortality._ages import OLDEST
from fundsim.mortality._methods import METHODS, Method, Sample
from fundsim.mortality._ratio_fit import RatioFit, checked_exposure

_FEWEST_AGES, _MOST_ROWS = 3, 10_000
_LOWEST_STANDARD_RATE = 1e-9

# The values tried for log(g at the youngest age / g at the oldest). The paper's data gives 2.5.
_STEEPNESS = np.linspace(-25, 25, 201)

# Data nearer to the curve than this, relatively, lie on it: what is left is rounding.
_ROUNDING = 1e-11


def fit_ratio(
    age: ArrayLike,
    observed: ArrayLike,
    standard: ArrayLike,
    method: str = "gamma",
    *,
    exposure: ArrayLike | None = None,
) -> RatioFit:
    """Fit b·exp(c/age) to the ratio of `observed` to `standard` yearly death rates.

    `method` is "gamma", "likelihood", "additive", "proportional" or "root". `exposure` gives the
    life-years behind each observed rate, whose variance is then inversely proportional to it.
    """
    fitter = METHODS[checks.choice("method", method, METHODS)]
    sample = _checked_sample(age, observed, standard, exposure)
    # Wild data can overflow. Whatever is not finite is refused below.
    with np.errstate(all="ignore"):
        b, c = _minimise(fitter, sample)
        curve = b * np.exp(c / sample.age)
        if np.allclose(sample.ratio, curve, rtol=_ROUNDING, atol=0):
            sigma2, cov = 0.0, np.zeros((3, 3))
        else:
            sigma2 = float(fitter.sigma2(sample, curve))
            cov = _invert(fitter.information(sample, b, curve, sigma2))
    return RatioFit(method, b, c, sigma2, cov, sample)


def _checked_sample(
    age: ArrayLike, observed: ArrayLike, standard: ArrayLike, exposure: ArrayLike | None
) -> Sample:
    columns = {
        "age": checks.array("age", age, 1, OLDEST, ndim=1),
        "observed": checks.array("observed", observed, 0, 1, ndim=1),
        "standard": checks.array("standard", standard, _LOWEST_STANDARD_RATE, 1, ndim=1),
    }
    if exposure is not None:
        columns["exposure"] = checked_exposure(exposure, ndim=1).copy()
    ages = columns["age"]
    for name, values in columns.items():
        if len(values) != len(ages):
            raise InputError(
                f"{name} must have the same length as age, {len(ages):,}, not {len(values):,}"
            )
    if len(ages) > _MOST_ROWS:
        raise InputError(f"age must have at most {_MOST_ROWS:,} values, not {len(ages):,}")
    if (count := len(np.unique(ages))) < _FEWEST_AGES:
        raise InputError(f"age must have at least {_FEWEST_AGES} different ages, not {count}")
    if (count := len(np.unique(ages[columns["observed"] > 0]))) < 2:
        raise InputError(f"observed must be above 0 at 2 or more ages, not at {count}")
    return Sample(ages.copy(), columns["observed"] / columns["standard"], columns.get("exposure"))


def _minimise(fitter: Method, sample: Sample) -> tuple[float, float]:
    """The best b and c.

    With b at its best for each c, the search has one dimension. A scan brackets every local
    minimum, so no starting value is needed, and the zero of the slope gives each to full precision.
    """
    from scipy.optimize import brentq

    inverse_age = 1 / sample.age
    middle, spread = inverse_age.mean(), np.ptp(inverse_age)
    position = (inverse_age - middle) / spread

    def curve(steepness: float | Floats) -> Floats:
        shape: Floats = np.exp(np.multiply.outer(steepness, position))
        return fitter.level(sample, shape)[..., None] * shape

    def slope(steepness: float | Floats) -> Floats:
        total: Floats = fitter.slopes(sample, curve(steepness)) @ position
        return total

    scanned = slope(_STEEPNESS)
    candidates = [_STEEPNESS[0], _STEEPNESS[-1]]
    for turn in np.flatnonzero((scanned[:-1] < 0) & (scanned[1:] >= 0)):
        low, high = _STEEPNESS[turn : turn + 2]
        # A minimum on a scanned point has a slope of 0 there, which rounds to either sign.
        if slope(low) < 0 < slope(high):
            candidates.append(brentq(lambda x: float(slope(x)), low, high, xtol=1e-15, disp=False))
        else:
            candidates += [low, high]
    best = candidates[np.argmin(fitter.criterion(sample, curve(np.array(candidates))))]
    if best in candidates[:2]:
        raise _no_convergence("the criterion keeps falling as the curve gets steeper")
    c = best / spread
    b = curve(best)[0] * np.exp(-c * inverse_age[0])
    if not 1e-100 < b < 1e100:
        raise _no_convergence(f"b runs away to {b:.3g}")
    return float(b), float(c)


def _invert(information: Floats) -> Floats:
    # The parameters differ hugely in size, so the matrix is first given a unit diagonal.
    size = np.sqrt(information.diagonal())
    scale = np.outer(size, size)
    unit = information / scale
    if np.isfinite(unit).all() and np.linalg.eigvalsh(unit)[0] > 1e-12:
        inverse = np.linalg.inv(unit)
        cov: Floats = (inverse + inverse.T) / 2 / scale
        if np.isfinite(cov).all():
            return cov
    raise _no_convergence("the information matrix has no inverse")


def _no_convergence(reason: str) -> InputError:
    return InputError(
        f"the fit did not converge: {reason}. These rates do not determine b and c; "
        "use a wider range of ages, or pool ages with few deaths"
    )
