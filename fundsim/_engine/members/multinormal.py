"""The shortcut in closed form: draws the fund's changes from their multinormal limit."""

import math
from collections.abc import Iterable

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._engine.members.closed_form import USE_EXACT, Amounts, ClosedForm, standardised
from fundsim._engine.members.shocks import Shocks
from fundsim._engine.members.workload import Workload
from fundsim._model.fund import Fund

_NAME = "the asymptotic method"
_STEPS_PER_CALL = 2**25  # multiply-adds: a few milliseconds
_STEPS_PER_DRAW = 12
_STEPS_PER_INTEGRAL = 150
_MOST_STEPS_PER_PATH = 5 * 10**7  # a tile of paths cannot be interrupted
_CELLS_PER_BLOCK = 2**15
_CERTAIN = 12.0  # far enough for a chance under 1e-32, and near enough to avoid subnormals


class Multinormal:
    """Without an economy, all paths share one banded factor for each ledger."""

    def __init__(self, fund: Fund, workload: Workload, ledgers: list[Amounts]) -> None:
        self.form = ClosedForm(fund, workload, _NAME)
        horizon, band = workload.horizon, self.form.band
        self.means = [self.form.change_mean(ledger) for ledger in ledgers]
        self.factors = [np.zeros((horizon, band + 1)) for _ in ledgers]
        for strip in self.form.strips():
            start, stop = strip.now[0, 0], strip.now[-1, 0] + 1
            for ledger, factor in zip(ledgers, self.factors, strict=True):
                factor[start:stop, : strip.then.shape[1]] = strip.of_changes(ledger)
                _kernels.factor_rows(factor, start, stop)
        self.block_paths = _STEPS_PER_CALL // (horizon * (band + _STEPS_PER_DRAW))

    def feed(self, shocks: Shocks, scans: Iterable[_kernels.Scan], other: Floats | None) -> None:
        for mean, factor, scan in zip(self.means, self.factors, scans, strict=True):
            _kernels.scan_multinormal(scan, shocks.key, shocks.first, mean, factor, other)


class Conditional:
    """With an economy, the limit holds given its path, so each path builds a factor of its own."""

    def __init__(self, fund: Fund, workload: Workload, ledgers: list[Amounts]) -> None:
        self.form, self.ledgers = ClosedForm(fund, workload, _NAME), ledgers
        horizon, band = workload.horizon, self.form.band
        steps = horizon * (band + 1) * (band + _STEPS_PER_INTEGRAL)
        if steps > _MOST_STEPS_PER_PATH:
            raise InputError(
                f"with an economy, a look-back of {band:,} periods over a horizon of {horizon:,} "
                f"is too much for {_NAME}; {USE_EXACT}"
            )
        self.block_paths = min(_STEPS_PER_CALL // steps, _CELLS_PER_BLOCK // horizon)

    def feed(self, shocks: Shocks, scans: Iterable[_kernels.Scan], other: Floats | None) -> None:
        form, workload, length = self.form, self.form.workload, self.form.rule.periods
        multiplier = workload.multiplier(shocks)
        assert multiplier is not None
        mean = workload.mean * multiplier
        shortfall = form.rule.shortfall(mean, workload.warm_up)
        z = standardised(shortfall, form.sd * math.sqrt(length), _CERTAIN)
        hours, end = form.workers * mean[:, workload.warm_up :], form.end.astype(np.int32)
        for ledger, scan in zip(self.ledgers, scans, strict=True):
            rate, premium = ledger.contribution_rate, ledger.premium
            _kernels.scan_conditional(
                scan, shocks.key, shocks.first, form.workers, form.sd, length, form.band, end,
                rate, premium, rate * hours - ledger.expenses, z, other,
            )  # fmt: skip
