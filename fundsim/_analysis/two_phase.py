"""Designing and running a sample in two phases. docs/model.md gives the method."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from fundsim._base import limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.running import pool
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options
from fundsim._engine.running.plan import Plan
from fundsim._engine.running.planning import plan_for
from fundsim._engine.running.sampling import WEIGHTS, Odds, Sampler, harmful_direction
from fundsim._model.fund import Fund, terms_of

_DIRECTION_PATHS = 6144
_DESIGN_PATHS = 512  # in each stratum
_CALIBRATION_PATHS = 384
_FEWEST_PATHS = 64
_LEAST_DOUBT = 2e-4  # of the risk: every path keeps some chance of the exact engine
_EAGERNESS = np.geomspace(1e-3, 1e6, 73)
_LEAST_GAIN = 1.4
_TASK_COST = 2e7
# In nanoseconds of one core, roughly: the search for a rare ruin, and the most to spend on one.
SEARCH, PATIENCE = 1e10, 3e11


class Target(NamedTuple):
    rtol: float
    atol: float

    def error(self, risk: float) -> float:
        return max(self.rtol * risk, self.atol, 1e-150)


class Costs(NamedTuple):
    """About how many nanoseconds a path takes, and the set-up. They are reckoned and not timed, so
    that a seed always gives the same answer."""

    exact: float
    guess: float
    set_up: float

    @classmethod
    def of(cls, fund: Fund, plan: Plan) -> Self:
        workload, (ledger,) = plan.workload, plan.ledgers
        rows, claims = len(workload.mean), ledger.claims
        member = terms_of(fund).supply.cost * rows
        exact = member * fund.workers + 40 * rows
        exact += 3 * bool(claims) * fund.workers * plan.horizon / fund.periods_per_year
        guess = rows * (8 + 12 * workload.random + 8 * bool(ledger.volatility) + 8 * bool(claims))
        trending = ledger.premium.spread or (claims and (claims.cost.spread or claims.error))
        shared = workload.random or ledger.volatility or trending
        if not shared or plan.horizon > limits.PILOT_HORIZON:
            return cls(exact, guess, math.inf)
        crew = max(fund.workers * workload.opened, min(2048, 16 * fund.workers))
        return cls(exact, guess, 2048 * crew * member + _CALIBRATION_PATHS * exact + 2e6 * rows)


@dataclass(frozen=True, repr=False, kw_only=True)
class Bounded(Estimate):
    """A risk too small to measure, whose interval reaches at least up to `bound`."""

    bound: float

    def _interval(self, tail: float) -> tuple[float, float]:
        return 0.0, max(super()._interval(tail)[1], self.bound)


def check_work(nanoseconds: float) -> None:
    if nanoseconds > limits.DRAWS:
        raise InputError("so small an error needs more draws than the limit; give a larger rtol")


class TwoPhase:
    def __init__(
        self, fund: Fund, horizon: int, options: Options, target: Target, costs: Costs
    ) -> None:
        self.options, self.target, self.costs, self.reserve = options, target, costs, fund.reserve
        ledger = Ledger.of(fund, horizon)
        expected = replace(ledger, held=frozenset(["claim sizes", "deaths"]))
        exact = plan_for([fund], horizon, options, Detail.RISK, ledgers=[ledger])
        guess = plan_for([fund], horizon, options, Detail.RISK, ledgers=[expected], held="members")
        self.sampler = Sampler(
            guess, exact, harmful_direction(guess, _DIRECTION_PATHS, lambda: None)
        )

    def run(self) -> tuple[Estimate, int] | None:
        """The risk and the exact paths run; None if plain runs would do as well."""
        strata = range(len(WEIGHTS))
        guesses = np.array(
            self._all(partial(self.sampler.guesses, k, 0, _DESIGN_PATHS) for k in strata)
        )
        odds = self._calibrated(guesses)
        risk = float(WEIGHTS @ odds.of(guesses)[0].mean(axis=1))
        odds = odds._replace(least_doubt=_LEAST_DOUBT * max(risk, self.target.atol, 1e-12))
        chances, doubts = odds.of(guesses)
        eagerness, variances, costs = self._best_by_stratum(chances, doubts)
        work = (WEIGHTS @ np.sqrt(variances * costs)) ** 2
        shares = WEIGHTS * np.sqrt(variances * work / costs)  # paths, for a variance of 1
        sampler = replace(self.sampler, odds=odds, eagerness=eagerness)

        # The doubts err high, to be safe. This is the variance to expect in place of that 1.
        going_on = np.minimum(eagerness[:, None] * np.sqrt(doubts), 1)
        likely = chances.var(axis=1) + (chances * (1 - chances) / going_on).mean(axis=1)
        likely = float(WEIGHTS**2 @ (likely / shares))
        measurable = risk > 10 * self.target.atol
        if measurable and _LEAST_GAIN * likely * work > risk * (1 - risk) * self.costs.exact:
            return None
        sums = np.zeros((len(WEIGHTS), 4))
        size = min(max(0.8 * likely, 0.1) / self.target.error(risk) ** 2, SEARCH / work)
        while True:
            wanted = np.maximum(np.ceil(size * shares), _FEWEST_PATHS).astype(np.int64)
            self._extend(sampler, sums, wanted, costs)
            paths, means = sums[:, 0], sums[:, 2] / sums[:, 0]
            spread = (sums[:, 3] / paths - means**2).clip(min=0) / (paths - 1)
            risk, error = float(WEIGHTS @ means), math.sqrt(WEIGHTS**2 @ spread)
            excess = error / self.target.error(risk)
            needed = size * excess**2 * work
            if excess <= 1.01 or (risk < 10 * error and needed > PATIENCE):
                break
            check_work(needed)
            size *= min(1.02 * excess**2, 4)

        exact_paths = int(sums[:, 1].sum())
        if excess <= 1.01 and risk > 3 * max(error, self.target.atol):
            return Estimate(min(risk, 1.0), error), exact_paths
        # A sample with few ruins understates its own error, so the design's stands in for it.
        bound = max(risk + 2 * max(error, size**-0.5), 3 * self.target.atol)
        note = f"too small to measure; under about {bound:.2g}"
        return Bounded(max(risk, 0.0), error, note, bound=bound), exact_paths

    def _calibrated(self, guesses: Floats) -> Odds:
        """How the exact engine differs from the guess, on the paths nearest to ruin."""
        distance = np.abs(guesses - self.reserve)
        chosen = np.zeros(guesses.size, bool)
        chosen[np.argsort(distance, axis=None, kind="stable")[:_CALIBRATION_PATHS]] = True
        by_stratum = enumerate(chosen.reshape(guesses.shape))
        tasks = (partial(self.sampler.misses, k, 0, some) for k, some in by_stratum if some.any())
        misses = np.concatenate(self._all(tasks))
        spread = max(float(misses.std()), 1e-6 * float(guesses.std()), 1e-9)
        return Odds(self.reserve, float(misses.mean()), spread, 0.0)

    def _best_by_stratum(self, chances: Floats, doubts: Floats) -> tuple[Floats, Floats, Floats]:
        """The eagerness with the least variance times cost, and that variance and cost."""
        going_on = np.minimum(_EAGERNESS[:, None, None] * np.sqrt(doubts), 1)
        variances = chances.var(axis=1) + (doubts / going_on).mean(axis=2)
        costs = self.costs.guess + self.costs.exact * going_on.mean(axis=2)
        best, strata = (variances * costs).argmin(axis=0), np.arange(len(chances))
        return _EAGERNESS[best], variances[best, strata], costs[best, strata]

    def _extend(self, sampler: Sampler, sums: Floats, wanted: Any, costs: Floats) -> None:
        """Bring each stratum up to the paths wanted. The design's own paths are not used again."""
        block, pieces = sampler.guess.block_paths, []
        for k, stop in enumerate(_DESIGN_PATHS + wanted):
            step = max(int(_TASK_COST / costs[k]), _FEWEST_PATHS)
            step = step // block * block or step
            starts = range(_DESIGN_PATHS + int(sums[k, 0]), stop, step)
            pieces += [(k, start, int(min(start + step, stop))) for start in starts]
        order, progress = iter(pieces), self.options.progress

        def take(found: Floats) -> None:
            sums[next(order)[0]] += found
            if progress:
                progress(int(sums[:, 0].sum()), int(wanted.sum()))

        tasks = (partial(sampler.sums, *piece) for piece in pieces)
        pool.run_in_order(tasks, take, self.options.threads, self.options.executor)

    def _all(self, tasks: Iterable[pool.Task[Floats]]) -> list[Floats]:
        results: list[Floats] = []
        pool.run_in_order(tasks, results.append, self.options.threads, self.options.executor)
        return results
