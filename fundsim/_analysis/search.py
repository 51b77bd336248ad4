"""Finding where the risk crosses a target, as one parameter moves on fixed random numbers."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from scipy import special

from fundsim._analysis import parameters
from fundsim._analysis.sweep import Point, run_groups
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate
from fundsim._base.words import percent
from fundsim._engine.running.options import Options, in_closed_form
from fundsim._model.fund import Fund

_NEAR = (0, 0.25, 0.5, 0.75, 0.9, 1, 1.1, 1.25, 1.5, 2, 4)  # times the fund's own value
_FAR = (16, 256, 1e4, 1e6, 1e8)
_LARGEST = 1e12
_RANGES = {  # of parameters that have no scale of their own
    "interest": (-0.2, 0.3),
    "rate": (-0.2, 0.3),
    "escalation": (-0.2, 0.3),
    "economy.sd": (0, 0.4),
    "economy.start": (-4, 4),
    "headcount": (0, 1),
    "growth": (-0.1, 0.1),
    "persistence": (0, 1),
    "correlation": (-1, 1),
    "interest.mean": (-0.2, 0.3),
    "interest.sd": (0, 0.4),
    "premium.sd": (0, 0.15),
    "claims.cost.sd": (0, 0.15),
    "claims.cv": (0, 10),
    "claims.error": (0, 0.5),
    "policy.contribution": (0, 1),
    "policy.benefits": (0, 0.9),
}
_POINTS_ON_SHARED_DRAWS = 15  # for each crossing, in each round


class Unreachable(InputError):
    """The risk stays on one side of the target."""


class Search:
    def __init__(
        self, fund: Fund, horizon: int, parameter: str, risk: float, options: Options
    ) -> None:
        self.fund, self.horizon, self.parameter = fund, horizon, parameter
        self.error = math.sqrt(risk * (1 - risk) / options.paths)
        # The closed form draws afresh for each ledger, so trying many at once gains nothing.
        draws_hours = options.exact or not in_closed_form(fund)
        self.shared = parameters.is_accounting(parameter) and draws_hours
        self.risk, self.options = risk, options.remembering() if self.shared else options
        self.points: dict[float, Point] = {}
        self.done, self.expected = 0, options.paths * (4 if self.shared else 24)

    def run(self, bounds: tuple[float, float] | None) -> Estimate:
        """The value at the target. Its error is a quarter of the distance between the values at
        two standard errors of risk either side."""
        self._survey(bounds)
        targets = [self.risk + deviations * self.error for deviations in (0, -2, 2)]
        rounds = 0
        while trials := [x for target in targets for x in self._next_trials(target, rounds)]:
            self._evaluate(trials if self.shared else trials[:1])
            rounds += 1
        self._check_monotone()
        if self.options.progress:
            self.options.progress(self.done, self.done)

        value, low, high = map(self._crossing, targets)
        safe, unsafe = sorted(self._bracket(self.risk) or (), key=self._risk_at)
        note = ""
        if self._risk_at(unsafe) - self._risk_at(safe) > 4 * self.error:
            ends = (f"{percent(self._risk_at(x))} at {x:.12g}" for x in (safe, unsafe))
            note = f"the risk jumps from {' to '.join(ends)}"
        elif math.isnan(high - low):
            note = "the risk levels off too near the target to give an error"
        pilot = (self.points[safe].pilot_error + self.points[unsafe].pilot_error) / 2
        return Estimate(value, abs(high - low) / 4 * math.hypot(1, pilot / self.error), note)

    def _survey(self, bounds: tuple[float, float] | None) -> None:
        name = self.parameter
        span = bounds or _RANGES.get(name) or _RANGES.get(name.rpartition(".")[2])
        if span:
            self._evaluate(np.linspace(*span, 11).tolist())
        else:
            own = parameters.value_of(self.fund, name) or 0
            scale, least = own if 0 < own < math.inf else 100, 1e-6 * name.endswith("credit")
            for ladder in (_NEAR, _FAR):
                if not self._bracket(self.risk):
                    largest = 1e6 if least else _LARGEST
                    steps = (min(max(scale * step, least), largest) for step in ladder)
                    self._evaluate(filter(self._allowed, steps))
        self._check_monotone()
        if not self._bracket(self.risk):
            nearest = min(sorted(self.points), key=lambda x: abs(self._risk_at(x) - self.risk))
            searched = f"{name} from {min(self.points):g} to {max(self.points):g}"
            if self._risk_at(nearest) > self.risk:
                finding = f"no value of {searched} brings the risk down to {percent(self.risk)}"
            else:
                finding = f"every value of {searched} keeps the risk below {percent(self.risk)}"
            found = percent(self.points[nearest].risk)
            raise Unreachable(f"{finding}; the nearest is {found}, at {nearest:g}")

    def _allowed(self, value: float) -> bool:
        """Whether the fund can have this value: a projected one has no threshold of 0."""
        try:
            parameters.with_value(self.fund, self.parameter, value)
        except InputError:
            return False
        return True

    def _evaluate(self, values: Iterable[float]) -> None:
        fresh = sorted(set(values) - set(self.points))
        if not fresh:
            return
        funds = [parameters.with_value(self.fund, self.parameter, value) for value in fresh]
        groups = [funds] if self.shared else [[fund] for fund in funds]
        done = self.done + len(groups) * self.options.paths
        self.expected = max(self.expected, done + self.options.paths)
        results, _ = run_groups(groups, self.horizon, self.options.stage(self.done, self.expected))
        self.points.update(zip(fresh, (point for group in results for point in group), strict=True))
        self.done = done

    def _risk_at(self, value: float) -> float:
        return self.points[value].risk.value

    def _bracket(self, target: float) -> tuple[float, float] | None:
        """Neighbouring values tried, of which one meets the target and the other does not."""
        for low, high in pairwise(sorted(self.points)):
            if (self._risk_at(low) <= target) != (self._risk_at(high) <= target):
                return low, high
        return None

    def _next_trials(self, target: float, rounds: int) -> list[float]:
        """Values to try next; none once the bracket is tight enough to interpolate in."""
        if not (bracket := self._bracket(target)):
            return []
        low, high = bracket
        risks = np.array([self._risk_at(low), self._risk_at(high)])
        tight = (1 if target == self.risk else 4) * self.error
        scale = max(abs(low), abs(high), 1e-12 * (max(self.points) - min(self.points)))
        if np.ptp(risks) <= tight or high - low <= 1e-9 * scale:
            return []
        if self.shared:
            return list(np.linspace(low, high, _POINTS_ON_SHARED_DRAWS + 2)[1:-1].tolist())
        # Risk is near straight on the normal scale. Aiming just past the target, on the side that
        # is farther off, closes the bracket from both ends; halving now and then makes sure of it.
        if rounds % 4 == 3 or not (risks.min() > 0 and risks.max() < 1):
            return [(low + high) / 2]
        farther = risks[np.argmax(np.abs(risks - target))]
        aim = np.clip(target + math.copysign(0.3 * tight, farther - target), *sorted(risks))
        start, stop = special.ndtri(risks)
        share = np.clip((special.ndtri(aim) - start) / (stop - start), 0.02, 0.98)
        return [float(low + share * (high - low))]

    def _crossing(self, target: float) -> float:
        if not (bracket := self._bracket(target)):
            return math.nan
        safe, unsafe = sorted(bracket, key=self._risk_at)
        rise = self._risk_at(unsafe) - self._risk_at(safe)
        if rise > 4 * self.error:
            return safe
        return safe + (unsafe - safe) * (target - self._risk_at(safe)) / rise

    def _check_monotone(self) -> None:
        """Refuse a risk that both rises and falls by more than chance explains."""
        values = sorted(self.points)
        risks = np.array([self._risk_at(value) for value in values])
        # On this scale a share's standard error is 1, whatever the share.
        scores = 2 * np.arcsin(np.sqrt(risks)) * math.sqrt(self.options.paths)
        for signed in (scores, -scores):
            before, after = np.minimum.accumulate(signed), np.minimum.accumulate(signed[::-1])[::-1]
            bulge = signed - np.maximum(before, after)
            if bulge.max() > 4 * math.sqrt(2):
                turn = int(bulge.argmax())
                places = (signed[:turn].argmin(), turn, turn + signed[turn:].argmin())
                seen = ", ".join(f"{percent(risks[i])} at {values[i]:g}" for i in places)
                raise InputError(
                    f"the risk is not monotone in {self.parameter}: it is {seen}. "
                    "Look at a sweep, and give bounds between which it moves one way"
                )
