"""Where a model of the members is outside its range."""

import numpy as np
from scipy import special

from fundsim._base.arrays import Floats
from fundsim._base.cautions import Caution
from fundsim._base.errors import ApproximationWarning, NegativeHoursWarning
from fundsim._base.words import percent
from fundsim._engine.members.closed_form import standardised
from fundsim._engine.members.workload import Workload
from fundsim._model.supply import Supply

_MOST_NEGATIVE, _CLEAR_OF_ZERO = 0.05, 1.65  # the same, as a share and in standard deviations
_FEWEST_IN_DOUBT = 5  # the usual rule for N p (1 - p); see Herbertsson (2012)
_NO_DOUBT = 1e-4  # over the whole horizon: coverage is then as good as fixed, and the limit exact


def negative_hours(supply: Supply, workload: Workload) -> list[Caution]:
    if not supply.normal:
        return []
    swings, steady = workload.swings, workload.mean[workload.warm_up :]
    if not swings.levels and not swings.sd and steady.min() > _CLEAR_OF_ZERO * supply.sd:
        return []
    spread = np.hypot(supply.sd, swings.sd * (1 - swings.headcount) * steady)
    mean = workload.expected_mean()[workload.warm_up :]
    if swings.headcount:  # those at work bear only a part of the swing
        mean = steady**swings.headcount * mean.clip(min=0) ** (1 - swings.headcount)
    share = special.ndtr(standardised(-mean, spread)).mean()
    if share <= _MOST_NEGATIVE:
        return []
    message = (
        f"{percent(share)} of the hours drawn are negative, as normal hours are not clipped. "
        "ResampledHours fits such members better."
    )
    plainly = (
        "Members' hours are assumed to vary so widely that some come out below zero. A forecast "
        "from the fund's own records would be sounder."
    )
    return [Caution("negative hours", message, NegativeHoursWarning, plainly)]


def too_few_in_doubt(doubt: Floats) -> list[Caution]:
    """`doubt` is by period: N p (1 - p), or the variance of the number covered."""
    if doubt.sum() < _NO_DOUBT or doubt.mean() >= _FEWEST_IN_DOUBT:
        return []
    message = (
        "Too few workers are in doubt of coverage for the normal limit to hold: N p (1 - p) "
        f'averages {doubt.mean():.2g}, under {_FEWEST_IN_DOUBT}. Use method="exact".'
    )
    return [Caution("in doubt", message, ApproximationWarning)]
