"""What a reader of a result should know about its assumptions."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from fundsim._base.errors import (
    ApproximationWarning,
    FundsimWarning,
    NegativeHoursWarning,
    warn,
)
from fundsim._base.words import counted, percent, period_word
from fundsim._engine.members.closed_form import ClosedForm, standardised
from fundsim._engine.members.workload import Workload
from fundsim._model.bank import HourBank
from fundsim._model.economy import Stress
from fundsim._model.fund import Fund
from fundsim._model.hours import NormalHours

_MOST_NEGATIVE = 0.05
_FEWEST_IN_DOUBT = 5  # the usual rule for N p (1 - p); see Herbertsson (2012)
_NO_DOUBT = 1e-4  # over the whole horizon: coverage is then as good as fixed, and the limit exact


class Caution(NamedTuple):
    message: str
    category: type[FundsimWarning]


def announce(cautions: Iterable[Caution]) -> None:
    """Warn once for each kind of caution."""
    first = {caution.category: caution for caution in reversed(list(cautions))}
    for caution in first.values():
        warn(*caution)


def negative_hours(fund: Fund, workload: Workload) -> list[Caution]:
    if not isinstance(fund.hours, NormalHours):
        return []
    spread = np.full(workload.horizon, fund.hours.sd)
    if workload.economy:
        spread = np.hypot(spread, workload.economy.sd * workload.mean[workload.warm_up :])
    mean = workload.expected_mean()[workload.warm_up :]
    share = special.ndtr(standardised(-mean, spread)).mean()
    if share <= _MOST_NEGATIVE:
        return []
    message = (
        f"{percent(share)} of the hours drawn are negative, as normal hours are not clipped. "
        "ResampledHours fits such members better."
    )
    return [Caution(message, NegativeHoursWarning)]


def too_few_in_doubt(form: ClosedForm, premium_due: bool) -> list[Caution]:
    doubt = form.workers * form.chance * form.chance_not
    if not premium_due or doubt.sum() < _NO_DOUBT or doubt.mean() >= _FEWEST_IN_DOUBT:
        return []
    message = (
        "Too few workers are in doubt of coverage for the normal limit to hold: N p (1 - p) "
        f'averages {doubt.mean():.2g}, under {_FEWEST_IN_DOUBT}. Use method="exact".'
    )
    return [Caution(message, ApproximationWarning)]


def assumptions(fund: Fund) -> list[str]:
    """Notes that are no cause for a warning."""
    period, economy, notes = period_word(fund.periods_per_year), fund.economy, []
    if isinstance(economy, Stress):
        notes.append(
            f"Hours follow a given stress for {counted(len(economy.levels), period)}, then stay "
            f"at {percent(economy.levels[-1])} of normal."
        )
    elif economy is None or economy.sd == 0:
        notes.append(
            "This assumes independent workers. Real work rises and falls for everyone at once, "
            "which an Economy models, and the risk is then often far higher."
        )
    warm_ups = [part.warm_up for part in fund.rule._parts() if isinstance(part, HourBank)]
    if warm_ups and not fund.opening:
        notes.append(f"Banks start empty {counted(max(warm_ups), period)} before {period} 1.")
    elif warm_ups and fund.opening and fund.opening.balances is None:
        notes.append("Banks are rebuilt from the opening hours, starting empty.")
    return notes
